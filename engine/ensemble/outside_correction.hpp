#pragma once

#include "engine/ensemble/learning_pace.hpp"
#include "engine/estimation/recursive_least_squares.hpp"
#include "engine/features/model_inputs.hpp"

namespace nowcastd {

/// Corrects the members' mean by the outside forecasts, for one horizon and one pool of stations. It is model
/// output statistics (Glahn and Lowry 1972), with a regression of its own for each source s:
///
///     mean + Σₛ wₛ trustₛ βₛᵀxₛ
///
/// x holds what the source says, less the mean, and its errors so far. Some terms also go with its age. The
/// weights w go with each source's worth, and sum to 1. No member knows of any source, so without one the
/// forecast is what it would have been.
class OutsideCorrection {
 public:
  /// Of what it tells the calibrator.
  static constexpr std::size_t kTerms = 7;
  static std::vector<std::string> term_names();

  OutsideCorrection(const LearningPace& pace, std::size_t horizon, std::size_t sources);

  /// `member` counts the pool's stations. Returns the corrected mean, and writes its `terms`.
  double correct(const ModelInputs& inputs, std::size_t member, const StationView& view, double mean,
                 std::span<float, kTerms> terms);
  void learn(TickNumber tick, std::size_t member, const StationView& view);

  void persist(const StateScope& scope, std::span<const std::size_t> stations,
               std::span<const std::string> sources);

 private:
  struct Issued {
    std::array<double, 17> row{};
    double mean = 0;
    double trust = 0;
    bool current = false;

    void persist(auto& io) { io(row, mean, trust, current); }
  };

  struct Source {
    RecursiveLeastSquares day;
    RecursiveLeastSquares dawn;             ///< For forecasts issued in the dark.
    std::vector<Backlog<Issued>> backlogs;  ///< By member.
  };

  Issued describe(const OutsideView& said, const StationView& view, double mean) const;

  Quantity quantity_;
  std::size_t horizon_;
  std::vector<Source> sources_;
};

}  // namespace nowcastd
