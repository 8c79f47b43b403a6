#pragma once

#include "engine/ensemble/blend.hpp"
#include "engine/ensemble/member.hpp"

namespace nowcastd {

/// The models of one forecast, and their calibrated combination. All in clear-sky indices.
class Ensemble {
 public:
  /// Models named in `wanted` run even if they do not join the combination.
  Ensemble(const Layout& layout, std::span<const std::string> wanted);

  void update(const Scene& scene);

  /// Writes the forecast of a wanted model, or of `kEnsemble`.
  void forecast(std::string_view model, const Scene& scene, std::size_t station,
                std::span<Distribution> ahead);

  std::uint64_t resets() const;

 private:
  const Layout* layout_;
  std::vector<Member> members_;  ///< Those that are combined come first.
  std::vector<double> means_;
  std::vector<Blend> blends_;  ///< By station, then horizon.
  Grid<Distribution> forecasts_;
};

}  // namespace nowcastd
