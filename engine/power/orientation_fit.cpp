#include "engine/power/orientation_fit.hpp"

#include <utility>

#include "engine/power/pvwatts.hpp"

namespace nowcastd {
namespace {

constexpr double kFitBlockHours = 0.08;  // Just under 5 min.
constexpr double kLeastDayHours = 3;     // Less shows too little of the sun's path.
constexpr double kReadingsPerHour = 1;   // Independent ones.
constexpr double kMisfitFloor = 0.02;    // The right plane is still this far from the measurements.
constexpr double kScaleWeight = 0.5;     // Two sound sensors differ by a few per cent.
constexpr double kFitMemoryDays = 120;   // Tilt shows best over a change of season.
constexpr double kUsualSurfaceSd = 25;   // Degrees.
constexpr double kTrackerCost = 3;       // About one plant in twenty.
constexpr double kDaysPerTemperature =
    3;  // Errors of the model repeat every day, so more days sharpen no further.
constexpr double kRatedIrradiance = 1000;  // W/m².

struct Mounted {
  Surface surface;
  Mount mount{surface};
};

const std::vector<Mounted>& candidate_mounts() {
  static const std::vector<Mounted> mounts = [] {
    std::vector<Mounted> all{{{.tracker = Tracker{}}}, {{.tracker = Tracker{.backtrack = false}}}, {}};
    for (const double tilt : {10, 20, 30, 40, 50, 65, 85}) {
      for (int azimuth = 0; azimuth<360; azimuth += tilt> 10 ? 15 : 30)
        all.push_back({{tilt, 1.0 * azimuth}});
    }
    return all;
  }();
  return mounts;
}

Direction normal_of(const Surface& surface) { return Direction::from_angles(surface.tilt, surface.azimuth); }

}  // namespace

Surface usual_surface(double latitude) {
  return {std::round(std::clamp(0.7 * std::abs(latitude), 5.0, 35.0)), latitude < 0 ? 0.0 : 180.0};
}

SiteOptions with_assumed_arrays(SiteOptions site) {
  constexpr double kUsualDcPerAc = 1.15;
  for (InverterOptions& inverter : site.inverters) {
    if (!inverter.arrays.empty()) continue;
    inverter.arrays = {{.pdc0 = kUsualDcPerAc * inverter.pac0,
                        .surface = usual_surface(site.location.latitude),
                        .is_assumed = true}};
  }
  return site;
}

OrientationFit::OrientationFit(double latitude, Response response)
    : usual_(usual_surface(latitude)), response_(response), candidates_(candidate_mounts().size()) {}

void OrientationFit::add(const Irradiance& sky, const Sun& sun, const Weather& weather, double measured,
                         Duration length) {
  const std::array values{
      sky.ghi,         sky.dni,        sky.dhi,       sun.apparent.east, sun.apparent.north,
      sun.apparent.up, sun.cos_zenith, sun.dni_extra, weather.temp_air,  weather.wind_speed,
      measured};
  if (!std::ranges::all_of(values, known)) return;
  const double hours = to_seconds(length) / to_seconds(1h);
  for (std::size_t i = 0; i < values.size(); ++i) block_.sums[i] += hours * values[i];
  block_.hours += hours;
  if (block_.hours >= kFitBlockHours) learn_block();
}

void OrientationFit::learn_block() {
  Block block = std::exchange(block_, {});
  for (double& sum : block.sums) sum /= block.hours;
  const auto [ghi, dni, dhi, east, north, up, cos_zenith, dni_extra, temp_air, wind_speed, measured] =
      block.sums;
  const Sun sun{{east, north, up}, cos_zenith, dni_extra};
  for (std::size_t i = 0; i < candidates_.size(); ++i) {
    const Direction normal = candidate_mounts()[i].mount.normal(sun);
    const PlaneIrradiance poa = hay_davies({ghi, dni, dhi}, sun, normal);
    const double modelled =
        response_ != Response::kPower
            ? poa.global() / kRatedIrradiance
            : pvwatts_dc(poa.direct * incidence_modifier(sun.apparent.dot(normal)) + poa.diffuse,
                         faiman(poa.global(), temp_air, wind_speed), 1, ArrayOptions{}.gamma_pdc);
    candidates_[i].modelled_squares += block.hours * square(modelled);
    candidates_[i].products += block.hours * modelled * measured;
  }
  squares_ += block.hours * square(measured);
  hours_ += block.hours;
}

bool OrientationFit::end_day() {
  block_ = {};
  if (hours_ == 0) return false;
  const double hours = std::exchange(hours_, 0);
  const double squares = std::exchange(squares_, 0);
  const auto misfit = [&](const Candidate& one) {
    const double scale = one.products / (one.modelled_squares + 1e-12) / kRatedIrradiance;
    return (response_ == Response::kCalibrated ? kScaleWeight * square(scale - 1) : 0) +
           std::max(1 - square(one.products) / (one.modelled_squares * squares + 1e-12), 0.0) +
           square(kMisfitFloor);
  };
  const bool counts = hours >= kLeastDayHours && squares > 0;
  const double kept = counts ? 1 - 1 / kFitMemoryDays : 1;
  const double certainty = counts ? 1 / misfit(std::ranges::min(candidates_, {}, misfit)) : 0;
  for (Candidate& one : candidates_) {
    one = {.cost = kept * one.cost + (counts ? kReadingsPerHour * hours / 2 * std::log(misfit(one)) : 0),
           .rating = kept * one.rating + certainty * one.products / (one.modelled_squares + 1e-12)};
  }
  certainty_ = kept * certainty_ + certainty;
  days_ = kept * days_ + (counts ? 1 : 0);
  return counts;
}

OrientationFit::Estimate OrientationFit::estimate() const {
  if (days_ == 0) return {usual_};
  const double temperature = std::max(days_ / kDaysPerTemperature, 1.0);
  const auto cost_of = [&](std::size_t i) {
    const Surface& surface = candidate_mounts()[i].surface;
    const double apart = degrees(std::acos(std::min(normal_of(surface).dot(normal_of(usual_)), 1.0)));
    return candidates_[i].cost / temperature +
           (surface.tracker ? kTrackerCost : square(apart / kUsualSurfaceSd) / 2);
  };
  std::size_t best = 0;
  for (std::size_t i = 1; i < candidates_.size(); ++i) best = cost_of(i) < cost_of(best) ? i : best;
  const Surface& likeliest = candidate_mounts()[best].surface;

  // The mean over the candidates of the same kind, each by its probability.
  Direction sum{0, 0, 0};
  double rating = 0;
  double own_kind = 0;
  double all = 0;
  const double least = cost_of(best);
  for (std::size_t i = 0; i < candidates_.size(); ++i) {
    const Surface& surface = candidate_mounts()[i].surface;
    const double weight = std::exp(least - cost_of(i));
    all += weight;
    if (surface.tracker.has_value() != likeliest.tracker.has_value()) continue;
    const Direction normal = normal_of(surface);
    sum = {sum.east + weight * normal.east, sum.north + weight * normal.north, sum.up + weight * normal.up};
    rating += weight * candidates_[i].rating / certainty_;
    own_kind += weight;
  }
  const double length = std::sqrt(sum.dot(sum));
  const Direction mean{sum.east / length, sum.north / length, sum.up / length};
  return {.surface = likeliest.tracker
                         ? likeliest
                         : Surface{std::round(mean.zenith()), std::fmod(std::round(mean.azimuth()), 360)},
          .rating = rating / own_kind,
          .spread = degrees(std::acos(std::min(length / all, 1.0))),
          .days = days_};
}

}  // namespace nowcastd
