#include "engine/pipeline/plant_stage.hpp"

namespace nowcastd {
namespace {

// Between the errors of two inverters' estimates from a cloud field. Without one, all rest on the same
// sensors.
constexpr double kFieldErrorCorrelation = 0.4;
constexpr std::size_t kMostSampled =
    32;  // Inverters whose clear sky stands for the plant's, beyond the horizons.

/// Of the estimates that stand in for meters, in W.
double sd_of_sum(std::span<const StationView> views, const Layout& layout) {
  double sum = 0;
  double squares = 0;
  for (const StationView& view : views) {
    sum += view.imputation_sd * view.sky.reference;
    squares += square(view.imputation_sd * view.sky.reference);
  }
  return layout.in_field() ? std::sqrt(mix(squares, square(sum), kFieldErrorCorrelation)) : sum;
}

Layout plant_layout(const SiteOptions& site, const ForecastOptions& forecast, const Layout& inverters) {
  Station plant{.id = "plant", .quantity = Quantity::kPac, .typical = 0, .capacity = 0};
  for (const Station& inverter : inverters.stations) {
    plant.typical += inverter.typical;
    plant.capacity += inverter.capacity;
  }
  const bool is_capped = export_cap(site) < plant.capacity;
  plant.capacity = std::min(plant.capacity, export_cap(site));
  plant.typical = std::min(plant.typical, plant.capacity);
  Layout layout = empty_layout(site, forecast);
  layout.stations = {plant};
  layout.guided = layout.sums_parts = true;
  layout.sum_is_capped = is_capped;
  layout.field_horizons = inverters.field_horizons;
  layout.field_shares = inverters.field_shares;
  return layout;
}

}  // namespace

PlantStage::PlantStage(const SiteOptions& site, const ForecastOptions& forecast, const Reporting& reporting,
                       PowerLevel& inverters, Tracks tracks)
    : inverters_(&inverters.stage()), tracks_(tracks), export_cap_(export_cap(site)), level_(&inverters) {
  Layout layout = plant_layout(site, forecast, inverters_->layout());
  if (tracks.size() > 1 || layout.sum_is_capped)
    level_ = &sum_.emplace(site, forecast, reporting, std::move(layout), std::vector{tracks});
  outputs_ = level_->make_outputs(site, forecast, reporting, 0, "plant");
}

void PlantStage::persist(const Archive& archive) {
  sum_ ? sum_->persist(archive) : archive.retire("a lone inverter's forecast serves for its plant");
}

void PlantStage::update() {
  if (!sum_) return;
  const Stage& inverters = *inverters_;
  const std::vector<StationView>& views = inverters.inputs().stations;
  const double capacity = level_->stage().layout().stations[0].capacity;
  const auto total = [&](auto value) {
    double sum = 0;
    for (std::size_t i = 0; i < views.size(); ++i) sum += value(i);
    return std::min(sum, capacity);
  };
  const auto joint_sky = [&](auto sky_of) {
    Sky sky = sky_of(0);
    sky.clear = total([&](std::size_t i) { return sky_of(i).clear; });
    sky.reference = total([&](std::size_t i) { return sky_of(i).reference; });
    sky.ceiling = capacity;
    return sky;
  };

  level_->stage().begin(inverters.inputs().tick, inverters.inputs().centre);
  StationView& plant = level_->stage().view(0);
  plant.sky = joint_sky([&](std::size_t i) { return views[i].sky; });
  for (std::size_t h = 0; h < plant.ahead.size(); ++h) {
    plant.ahead[h] = joint_sky([&](std::size_t i) { return views[i].ahead[h]; });
    if (plant.ahead[h].reference <= 0) continue;
    Distribution sum;
    for (std::size_t i = 0; i < views.size(); ++i)
      sum.add(inverters.ensemble().forecasts(i)[h], views[i].ahead[h].reference);
    sum = sum.scaled(1 / plant.ahead[h].reference, capacity / plant.ahead[h].reference);
    plant.summed[h] = sum;
    const auto departure = [&](std::size_t knot) { return 0.5 * (sum.knots[knot] - sum.mean); };
    plant.guidance[h] = {
        sum.mean,
        {departure(Distribution::kP10), departure(Distribution::kP90), departure(Distribution::kMedian)}};
  }

  plant.gain_evidence = std::ranges::min_element(views, {}, &StationView::gain_evidence)->gain_evidence;
  const bool is_dark = std::ranges::none_of(views, &History::current, &StationView::history);
  const bool heard = std::ranges::any_of(views, known, &StationView::index) ||
                     (is_dark && std::ranges::any_of(tracks_, known, &InverterTrack::observed));
  const double power =
      total([&](std::size_t i) { return views[i].history.latest() * views[i].sky.reference; });
  const double imputation_sd = std::min(sd_of_sum(views, inverters.layout()), capacity);
  level_->stage().measure(0, {.value = heard ? power : kMissing,
                              .own = std::ranges::all_of(tracks_, &InverterTrack::is_sure),
                              .imputation_sd = known_or(imputation_sd / plant.sky.reference, 0)});
  level_->stage().finish();
  for (std::size_t j = 0; j < plant.field_path.size(); ++j) {
    const double then = total([&](std::size_t i) { return views[i].field_path[j] * views[i].sky.reference; });
    plant.field_path[j] = known_or(then / plant.sky.reference, 0);
  }
  level_->predict();
}

void PlantStage::issue(bool curtailed, bool wanted, const ForecastSink& sink) {
  const auto scorable = [&](const InverterTrack& track) {
    return track.scorable() &&
           (known(export_cap_) || track.availability().state() != InverterState::kCurtailed);
  };
  const double observed =
      std::min(sum_over(tracks_, &InverterTrack::observed), level_->stage().view(0).sky.ceiling);
  delivery_ = {.observed = observed,
               .truth = !curtailed && std::ranges::all_of(tracks_, scorable) ? observed : kMissing,
               .outage = outage_share()};
  for (SeriesOutput& output : outputs_) level_->issue(output, delivery_, wanted, sink);
}

OutlookSubject PlantStage::outlook_subject(const SiteOptions& site, Duration step) const {
  auto sky = [this, moments = MomentCache(site, step, Outlook::kReach / step + 2),
              period = Period{.moments = std::vector<Moment>(Period::kMostMoments)}](Time centre,
                                                                                     Duration width) mutable {
    moments.cover({centre, width, Period::kMostMoments}, period);
    return clear_sky_over(period);
  };
  const auto running = [this](Time then) {
    const Time now = end_of(inverters_->inputs().tick, inverters_->layout().step);
    double lasts = 0;
    for (const InverterTrack& track : tracks_)
      lasts = std::max(lasts, track.availability().still_out(now, std::max(now, then)));
    return lasts > 0 ? 1 - lasts * outage_share() : 1;
  };
  return {"plant", &level_->stage(), 0, sky, running};
}

Sky PlantStage::clear_sky_over(const Period& period) const {
  const double capacity = level_->stage().layout().stations[0].capacity;
  const std::size_t stride = (tracks_.size() + kMostSampled - 1) / kMostSampled;
  Sky sum = tracks_[0].clear_sky(period);
  for (std::size_t i = stride; i < tracks_.size(); i += stride) {
    const Sky own = tracks_[i].clear_sky(period);
    sum.clear += own.clear;
    sum.reference += own.reference;
    sum.ceiling += own.ceiling;
  }
  const double scale = rating(tracks_) / sum.ceiling;
  sum.clear = std::min(scale * sum.clear, capacity);
  sum.reference = std::min(scale * sum.reference, capacity);
  sum.ceiling = capacity;
  return sum;
}

/// Spare inverters make up for a trip under an export limit.
double PlantStage::outage_share() const {
  double available = 0;
  double running = 0;
  for (std::size_t i = 0; i < tracks_.size(); ++i) {
    const StationView& view = inverters_->inputs().stations[i];
    const double power =
        view.history.latest() * view.sky.reference + 1e-9 * tracks_[i].model().options().pac0;
    available += power;
    running += tracks_[i].availability().may_be_out() ? 0 : power;
  }
  return 1 - std::min(running, export_cap_) / std::min(available, export_cap_);
}

}  // namespace nowcastd
