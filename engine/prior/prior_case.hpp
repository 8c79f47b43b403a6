#pragma once

#include "engine/features/model_inputs.hpp"

namespace nowcastd {

/// What the site's own models say of one forecast, and how they have done.
struct LocalForecast {
  double mean = 0;          ///< Their combination.
  double lead = 0;          ///< The first member's mean.
  double cases = 0;         ///< Outcomes that they have learned from, at this station and horizon.
  double bias = 0;          ///< The mean of the last few errors,
  double recent_error = 0;  ///< the mean of their sizes,
  double usual_error = 0;   ///< and that over many more.
};

/// What the prior is shown of one forecast. Nothing in it tells the place or the season, so that all it can
/// learn is what skies have in common.
struct PriorCase {
  static constexpr std::size_t kStationInputs = 64;
  static constexpr std::size_t kHorizonInputs = 38;
  static constexpr std::size_t kAnchors = 16;

  /// The last of each kind change only over days. Training blurs them, or the prior would know days by them.
  static constexpr std::size_t kSlowStationInputs = 18;
  static constexpr std::size_t kSlowHorizonInputs = 6;

  /// Between and beyond its horizons, a site's models have nothing to say.
  enum class Help { kModels, kNone };

  /// The time that is forecast.
  struct Target {
    double ticks;  ///< Ahead.
    Sky sky;
    Usual usual;
    OutsideView outside;
  };

  /// Writes the inputs that serve every horizon.
  void describe_station(const Layout& layout, std::size_t station, const StationView& view, Help help);
  /// Each of these writes all else.
  void describe_horizon(const Layout& layout, std::size_t horizon, const StationView& view,
                        const Target& target, const LocalForecast& local);
  void describe_alone(const Layout& layout, const StationView& view, const Target& target);

  std::array<float, kStationInputs> station_inputs{};
  std::array<float, kHorizonInputs> horizon_inputs{};
  float start = 0;  ///< The latest index, or the last day's in the dark.
  /// Other guesses, each less `start`.
  std::array<float, kAnchors> anchors{};

 private:
  void describe(const Layout& layout, const StationView& view, const Target& target,
                const LocalForecast& local, const Prediction& upstream);
};

}  // namespace nowcastd
