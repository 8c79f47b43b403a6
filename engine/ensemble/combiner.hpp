#pragma once

#include "engine/ensemble/learning_pace.hpp"
#include "engine/ensemble/member.hpp"
#include "engine/estimation/recursive_least_squares.hpp"

namespace nowcastd {

/// Combines the members' means for one station and horizon: a small recursive regression on how they
/// differ from the first member's, and on their hints, shrunk toward prior weights.
class Combiner {
 public:
  static constexpr std::size_t kMaxOpinions = 18;

  struct Combination {
    double mean = 0;
    double prior = 0;                             ///< Under the prior weights alone.
    std::array<double, kMaxOpinions> opinions{};  ///< The differences and hints.
  };

  Combiner(const LearningPace& pace, std::size_t station, std::size_t horizon,
           std::span<const Member> members);

  void learn(const Scene& scene);
  Combination predict(const Scene& scene, std::span<const Member> members);

 private:
  std::size_t station_;
  std::size_t horizon_;
  std::size_t opinions_;
  RecursiveLeastSquares regression_;
  Backlog<Combination> backlog_;
};

}  // namespace nowcastd
