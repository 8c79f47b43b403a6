#include "engine/pipeline/power_level.hpp"

namespace nowcastd {
namespace {

SkyCurve course_of(const SiteOptions& site, const ForecastOptions& forecast, Tracks parts, double capacity) {
  auto response = [parts, capacity](const Sun& sun, const Irradiance& clear) {
    const auto power = [&](const InverterTrack& track) {
      return track.model().ac(track.model().dc(clear, sun, {}).total());
    };
    return Sky{.clear = std::min(sum_over(parts, power), capacity), .ceiling = capacity};
  };
  return {site.location, site.atmosphere, response, forecast.step, forecast.horizons.back()};
}

}  // namespace

PowerLevel::PowerLevel(const SiteOptions& site, const ForecastOptions& forecast, const Reporting& reporting,
                       Layout layout, std::vector<Tracks> parts)
    : stage_(std::move(layout), reporting),
      parts_(std::move(parts)),
      ahead_(forecast.horizons.size()),
      ramps_(forecast.horizons.size()) {
  if (!forecast.ramp.any()) return;
  std::vector<SkyCurve> courses;
  for (std::size_t i = 0; i < parts_.size(); ++i)
    courses.push_back(course_of(site, forecast, parts_[i], stage_.layout().stations[i].capacity));
  risk_.emplace(stage_, forecast.ramp, std::move(courses));
}

std::vector<SeriesOutput> PowerLevel::make_outputs(const SiteOptions& site, const ForecastOptions& forecast,
                                                   const Reporting& reporting, std::size_t station,
                                                   std::string_view target) const {
  std::vector<SeriesOutput> outputs;
  for (const std::string& model : reporting.models) {
    Series series = series_of(site, forecast, target, model, Quantity::kPac);
    series.capacity = stage_.layout().stations[station].capacity;
    if (model == kEnsemble) series.ramp = forecast.ramp;
    outputs.emplace_back(station, series, &stage_);
  }
  return outputs;
}

void PowerLevel::predict() {
  stage_.predict();
  if (risk_) risk_->update();
}

void PowerLevel::issue(SeriesOutput& output, const Delivery& delivery, bool wanted,
                       const ForecastSink& sink) {
  const std::size_t station = output.station();
  const StationView& view = stage_.view(station);
  TargetView target{.tick = stage_.inputs().tick,
                    .status = stage_.status(station),
                    .observed = delivery.observed,
                    .truth = delivery.truth,
                    .sky = view.sky,
                    .skies = view.ahead};
  if (!wanted) return output.pass(target, sink);

  stage_.forecast(output.series().model, station, ahead_);
  const Time now = end_of(target.tick, output.series().step);
  for (std::size_t h = 0; delivery.outage > 0 && h < ahead_.size(); ++h) {
    double lasts = 0;
    for (const InverterTrack& track : parts_[station])
      lasts = std::max(lasts, track.availability().still_out(now, now + output.series().horizons[h]));
    ahead_[h] = Distribution::mixture(ahead_[h], ahead_[h].scaled(1 - delivery.outage, kInfinity), lasts);
  }
  target.ahead = ahead_;
  if (output.series().ramp.any()) {
    risk_->assess(station, ahead_, delivery.outage, ramps_);
    target.ramps = ramps_;
  }
  output.pass(target, sink);
}

void PowerLevel::learn_ramps() {
  if (risk_) risk_->learn();
}

void PowerLevel::persist(const Archive& archive) {
  stage_.persist(archive);
  if (risk_) risk_->persist(archive.at("ramp"));
}

}  // namespace nowcastd
