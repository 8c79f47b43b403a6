#include "adapters/history/bin_averager.hpp"

namespace nowcastd {

void BinAverager::Cell::add(TickNumber to_bin, double value) {
  if (to_bin != bin) *this = {.bin = to_bin, .earlier = mean_of(to_bin - 1)};
  if (!known(value)) return;
  sum += value;
  ++count;
}

float BinAverager::Cell::mean_of(TickNumber wanted) const {
  if (wanted == bin - 1) return earlier;
  return wanted == bin && count > 0 ? static_cast<float>(sum / count) : NAN;
}

BinAverager::BinAverager(const Series& series, Duration length)
    : length_(length), cells_(Bin::kFirstHorizon + Bin::kPerHorizon * series.horizons.size()) {}

std::optional<Bin> BinAverager::add(const Forecast& forecast) {
  const Time now = forecast.issue_time;
  const std::span<const Duration> horizons = forecast.series.horizons;
  auto cell = cells_.begin();
  for (const double value : {forecast.observed, forecast.clear_sky_now})
    (cell++)->add(tick_holding(now, length_), value);
  for (std::size_t h = 0; h < horizons.size(); ++h) {
    const Distribution& then = forecast.ahead[h];
    const TickNumber bin = tick_holding(now + horizons[h], length_);
    for (const double value : {then.mean, then.knots[Distribution::kP10], then.knots[Distribution::kP90]})
      (cell++)->add(bin, value);
  }
  if (now.time_since_epoch() % length_ != 0ms) return std::nullopt;

  Bin bin{now};
  for (std::size_t i = 0; i < cells_.size(); ++i) {
    const Duration horizon =
        i < Bin::kFirstHorizon ? 0ms : horizons[(i - Bin::kFirstHorizon) / Bin::kPerHorizon];
    bin.figures.push_back(cells_[i].mean_of(tick_ended_by(now + horizon, length_)));
  }
  if (std::ranges::none_of(bin.figures, [](float figure) { return figure > 0; })) return std::nullopt;
  return bin;
}

}  // namespace nowcastd
