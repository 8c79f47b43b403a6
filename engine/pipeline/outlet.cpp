#include "engine/pipeline/outlet.hpp"

namespace nowcastd {

Outlet::Outlet(const Series& series)
    : series_(std::make_unique<Series>(series)), verifier_(*series_), clear_sky_(series.horizons.size()) {}

void Outlet::pass(const TargetView& target, std::span<const Distribution> ahead, const ForecastSink& sink) {
  verifier_.observe(target.tick, target.observed, target.sky);
  verifier_.expect(target.tick, target.ahead, ahead);
  if (ahead.empty()) return;
  std::ranges::transform(target.ahead, clear_sky_.begin(), &Sky::clear);
  sink({.series = *series_,
        .sequence = ++sequence_,
        .issue_time = end_of(target.tick, series_->step),
        .status = target.status,
        .observed = target.observed,
        .clear_sky = clear_sky_,
        .ahead = ahead});
}

}  // namespace nowcastd
