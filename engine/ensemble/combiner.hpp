#pragma once

#include "engine/ensemble/case_description.hpp"
#include "engine/ensemble/learning_pace.hpp"
#include "engine/ensemble/member.hpp"
#include "engine/estimation/recursive_least_squares.hpp"

namespace nowcastd {

class Archive;

/// Combines the members' means for one station and horizon: a small recursive regression on how they
/// differ from the first member's, and on their hints, shrunk toward prior weights.
class Combiner {
 public:
  struct Combination {
    double mean = 0;
    double prior = 0;                      ///< Under the prior weights alone.
    CaseDescription::Opinions opinions{};  ///< The differences and hints.

    void persist(auto& io) { io(mean, prior, opinions); }
  };

  Combiner(const LearningPace& pace, std::size_t station, std::size_t horizon,
           std::span<const Member> members);

  void learn(const Scene& scene);
  Combination predict(const Scene& scene, std::span<const Member> members);

  /// Each member's share in the mean, hints aside. They sum to 1, and may be negative.
  std::vector<double> weights(std::span<const Member> members) const;

  void persist(const Archive& archive, std::span<const Member> members);

 private:
  using Row = std::array<double, std::tuple_size_v<CaseDescription::Opinions>>;
  Values row_of(const Combination& combination, Row& row) const;

  std::size_t station_;
  std::size_t horizon_;
  std::vector<std::uint8_t> places_;  ///< Of the opinions that some member gives.
  RecursiveLeastSquares regression_;
  Backlog<Combination> backlog_;
};

}  // namespace nowcastd
