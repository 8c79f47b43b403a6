#include "engine/power/inverter_track.hpp"

namespace nowcastd {
namespace {

// Metered over modelled energy. Soiling and a data sheet's errors stay within these.
constexpr double kLowestPerformance = 0.6;
constexpr double kHighestPerformance = 1.4;

// m. The field's few readings cannot average a wider one, for which the sensors' smoothed light stands.
constexpr double kWidestArray = 400;
constexpr double kMostLevelSd = 0.5;  // A share, while a step of the level is in doubt.
constexpr double kLeastLight = 0.05;  // An index, which keeps ratios to it finite.
// Of pac0. Below it, a meter shows the inverter's losses and not the light.
constexpr double kLeastProbePower = 0.02;

}  // namespace

InverterTrack::InverterTrack(const SiteOptions& site, const InverterOptions& inverter, Duration step,
                             const Stage* sensors, SiteField* field)
    : site_(&site),
      light_(site, inverter, sensors),
      physics_(site, inverter, step, sensors),
      meter_(site, inverter, step),
      link_(field, inverter.id) {}

void InverterTrack::observe(const Tick& tick, const Periods& periods, bool plant_at_limit,
                            StationView& view) {
  const Period& now = periods.now();
  light_.update();
  dc_ = physics_.update(tick, now, light_);
  const bool stepped = meter_.update(tick, {dc_, view.sky, now.middle()}, plant_at_limit, physics_);
  view.sky = physics_.clear_sky(now);
  if (view.sky.height <= 0) {
    meter_.rest();
    physics_.settle();
  }
  for (std::size_t h = 0; h < view.ahead.size(); ++h) view.ahead[h] = physics_.clear_sky(periods.ahead(h));

  view.light_is_measured = known(dc_.total());
  view.gain_evidence = meter() ? physics_.correction().evidence() : kInfinity;

  const bool dark = view.sky.height < kLowestModelledSun;
  const double modelled = physics_.expected(dc_, now.middle());
  const double metered = meter_.power(tick, view.sky.height);
  const bool heard = known(metered) && !under_maintenance();
  slept_ = heard && tick.readings[*meter()].empty();
  observed_ = meter_keeps_pace() ? metered : modelled;
  metered_ = meter_keeps_pace() && heard && (meter_.shows_available_power() || dark || slept_);
  surplus_ = metered_ && !dark && !slept_
                 ? meter_.compare(known_or((metered - modelled) / view.sky.reference, 0))
                 : 0;
  if (metered_) {
    const Reading& reading = tick.readings[*meter()];
    const bool in_doubt = physics_.level().in_doubt() && !dark;
    // The level's error is a share of the power, so it is smaller under cloud.
    const double light = std::min(std::fmax(metered, modelled) / view.sky.reference, 1.0);
    measurement_ = {
        .value = delivered(),
        .own = !in_doubt,
        .imputation_sd = dark ? 0 : known_or(light, 1) * std::min(physics_.level().sd(), kMostLevelSd),
        .newest = reading.newest_value() / view.sky.reference,
        .roughness = reading.roughness()};
  } else if (meter_keeps_pace()) {
    const bool is_explained = !meter_.is_unexplained() && scorable();
    measurement_ = {.value = modelled, .own = heard && is_explained, .imputation_sd = meter_.model_sd()};
  } else {
    measurement_ = {.value = modelled};
  }
  measurement_.rescaled = stepped;

  using Limit = ProbeReading::Limit;
  const double pac0 = model().options().pac0;
  const bool curtailed = plant_at_limit || availability().state() == InverterState::kCurtailed;
  const bool clipped = known_or(metered, modelled) >= kNearLimit * pac0;
  limit_ = clipped ? Limit::kClipped : (curtailed ? Limit::kCurtailed : Limit::kNone);
  const bool lit = !dark && view.sky.reference > kLeastProbePower * pac0;
  if (heard && lit && limit_ == Limit::kNone && meter_.shows_available_power())
    physics_.learn_orientation(now, light_, metered, meter_.span());
  if (heard && lit && (curtailed || meter_.shows_available_power())) {
    link_.observe(metered / (view.sky.reference * view.sky.headroom), limit_, site_->sensors[*meter()],
                  tick.readings[*meter()]);
  }
}

/// The field knows better than the nearest sensors what light has reached the arrays.
void InverterTrack::estimate_from_field(const Sun& sun, const Sky& sky) {
  if (known(dc_.total())) {
    DcPower dc;
    const double ratio = link_.index() / std::max(light_.arrays()[0].now().index, kLeastLight);
    dc.add(dc_, mix(1, ratio, 1 / (1 + square(square(side_of(model().options()) / kWidestArray)))));
    measurement_.value = physics_.expected(dc, sun);
  } else if (known(link_.gain())) {
    measurement_.value = std::min(link_.gain() * link_.index() * sky.reference * sky.headroom, sky.ceiling);
  } else {
    return;
  }
  measurement_.imputation_sd = link_.sd();
  if (!meter_keeps_pace()) observed_ = measurement_.value;
}

Measurement InverterTrack::measure(const Periods& periods, StationView& view) {
  if (!metered_ && link_.current() && view.sky.height >= kLowestModelledSun)
    estimate_from_field(periods.now().middle(), view.sky);
  for (std::size_t h = 0; h < view.ahead.size(); ++h) {
    const double reference = view.ahead[h].reference;
    view.guidance[h] = guided() && reference > 0 ? physics_.forecast(light_, h, periods.ahead(h), reference)
                                                 : Prediction{view.history.latest()};
    view.guidance[h].covariates[2] = std::clamp(surplus_, -1.0, 1.0);
    view.guidance[h].abstains = metered_ && view.history.current() && !view.light_is_measured;
  }
  return measurement_;
}

void InverterTrack::read_field(const Layout& layout, StationView& view) const {
  double scale = kMissing;
  if (link_.current()) {
    // Without a gain of its own, it keeps its present ratio to the field. Clipping hides all above 1.
    scale = view.history.latest() / view.sky.headroom / std::max(link_.index(), kLeastLight);
    if (view.history.latest() * view.sky.reference >= kNearLimit * view.sky.ceiling)
      scale = std::max(scale, 1.0);
    if (metered_) scale = known_or(link_.gain(), scale);
  }
  link_.forecast(layout, scale, 0, view);
}

double InverterTrack::delivered() const {
  const double pac0 = model().options().pac0;
  return observed_ > pac0 && kNearLimit * observed_ <= pac0 ? pac0 : observed_;
}

bool InverterTrack::scorable() const {
  const bool stray_zero = availability().may_be_out() && availability().state() != InverterState::kTripped;
  const bool frozen = meter_.is_unexplained() && availability().state() != InverterState::kCurtailed;
  return !under_maintenance() && !stray_zero && !frozen && !slept_;
}

InverterStatus InverterTrack::status() const {
  const double level = physics_.level().level();
  InverterStatus status{.id = model().options().id,
                        .state = availability().state(),
                        .performance = guided() && meter() ? level * physics_.correction().gain() : kMissing,
                        .shortfall = 1 - level,
                        .fitted_array = physics_.fitted_array()};
  if (under_maintenance()) {
    status.state = InverterState::kMaintenance;
    status.reason = "it is marked as under maintenance, so nothing is learned from its meter";
  } else if (status.state == InverterState::kTripped) {
    status.reason = "the meter shows no power, though there is light";
  } else if (status.state == InverterState::kCurtailed && meter_.is_unexplained()) {
    status.reason =
        "its power does not follow the light, so something holds it back, such as zero export or a full "
        "battery; forecasts are of the available power";
  } else if (status.state == InverterState::kCurtailed) {
    status.reason = "a limit holds it back; forecasts are of the available power";
  } else if (level < 1) {
    status.state = InverterState::kUnderperforming;
    status.reason =
        "it gives less than it did in the same light: look for snow, dirt or lost strings, or reset it if "
        "this is to last";
  } else if (meter_.ignores_limit()) {
    status.reason =
        R"(the meter reads far above its limit: if that is in per cent or kW, set the limit's "unit" to "%" or "kW")";
  } else if (meter_.over_rating()) {
    status.reason = "the meter reads more than pac0: check pac0, and that both are in W";
  } else if (!model().options().arrays[0].is_assumed &&
             (status.performance < kLowestPerformance || status.performance > kHighestPerformance)) {
    status.reason =
        "the meter is far from the model: check pdc0, the orientation and the meter's unit, or look for snow";
  }
  return status;
}

void InverterTrack::persist(const Archive& archive) {
  archive.recent().keep("now", light_, observed_);
  physics_.persist(archive, *site_);
  meter_.persist(archive, physics_);
}

}  // namespace nowcastd
