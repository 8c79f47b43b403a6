#pragma once

#include "engine/ensemble/calibrator.hpp"
#include "engine/ensemble/climatology.hpp"
#include "engine/ensemble/combiner.hpp"

namespace nowcastd {

/// The models of one layout, and their calibrated combination. All in clear-sky indices.
class Ensemble {
 public:
  /// Models named in `wanted` run even if they do not join the combination.
  Ensemble(const Layout& layout, std::span<const std::string> wanted);

  void update(const Scene& scene);

  /// By horizon. Out of date where a horizon is dark.
  std::span<const Distribution> forecasts(std::size_t station) const { return forecasts_[station]; }

  /// Writes the forecast of a wanted model, or of `kEnsemble`.
  void forecast(std::string_view model, const Scene& scene, std::size_t station,
                std::span<Distribution> ahead);

  /// As the `Model` functions of these names, for the named model or whichever one can.
  bool forecast_point(std::string_view model, std::size_t point, std::span<Distribution> ahead) const;
  double forecast_weather(std::size_t instrument, std::size_t horizon) const;
  void describe(Findings& findings) const;

  std::uint64_t resets() const;

 private:
  /// One horizon of one pool of stations.
  struct Blend {
    std::size_t horizon;
    std::vector<std::size_t> stations;
    std::vector<Combiner> combiners;  ///< By station.
    Calibrator calibrator;
  };

  void update(const Scene& scene, Blend& blend);
  std::span<const Member> combined() const { return std::span(members_).first(combined_); }

  std::vector<Member> members_;  ///< Those that are combined come first.
  std::size_t combined_ = 0;
  std::vector<Blend> blends_;
  std::vector<Climatology> climates_;  ///< By station.
  Grid<Distribution> forecasts_;
};

}  // namespace nowcastd
