#include "adapters/survey/sun_check.hpp"

#include <complex>

namespace nowcastd {
namespace {

// In W/m².
constexpr double kTwilight = 15;  // Added to both sides of a ratio, for offsets and the light before sunrise.
constexpr double kLeastClear = 60;  // Below it, a ratio says more of the horizon than of the sky.

constexpr double kCloudCost = 1.5;
constexpr double kExcessCost = 6;
constexpr double kMostCost = 8;  // Of one value, which may be a fault.
constexpr Duration kIndependentTime = 30min;
constexpr double kSidewaysCost = 1.05;  // A factor. A plane that faces east or west could hide a wrong hour.

constexpr double kBrightestSky = 1.25;  // Of a clear sky, apart from a cloud's edge.
constexpr double kDarkestSky = 0.04;
constexpr double kNightSun = -0.05;  // Sines of the sun's elevation.
constexpr double kFittedSun = 0.1;

double misfit_on(const Trace& trace, const std::vector<double>& clear) {
  std::vector<double> ratios;
  for (std::size_t i = 0; i < clear.size(); ++i) {
    if (clear[i] > kLeastClear) ratios.push_back(trace.points[i].value / clear[i]);
  }
  // The scale at which the two costs balance. If the sun misses the values, that of their peak.
  const double least = trace.peak().value / 2000 + 1e-12;
  const double scale =
      std::fmax(quantile_of(std::move(ratios), kExcessCost / (kExcessCost + kCloudCost)), least);
  double cost = 0;
  for (std::size_t i = 0; i < clear.size(); ++i) {
    const double u =
        std::log((std::max(trace.points[i].value / scale, 0.0) + kTwilight) / (clear[i] + kTwilight));
    cost += std::min(u > 0 ? kExcessCost * u : -kCloudCost * u, kMostCost);
  }
  return cost * std::min(to_seconds(trace.spacing) / to_seconds(kIndependentTime), 1.0);
}

const Trace::Point* point_at(const Trace& trace, Time stamp) {
  const auto found = std::ranges::lower_bound(trace.points, stamp, {}, &Trace::Point::stamp);
  return found != trace.points.end() && found->stamp == stamp ? &*found : nullptr;
}

}  // namespace

void SunCheck::clear_on(std::span<const Mount> mounts, Time centre, Duration width,
                        std::span<double> clear) const {
  const int instants = width < 20min ? 1 : 3;
  std::ranges::fill(clear, 0);
  for (int i = 0; i < instants; ++i) {
    const Sun sun = sun_at(location_, centre + width * (2 * i + 1 - instants) / (2 * instants));
    if (sun.apparent.up <= 0) continue;
    const Irradiance sky = clear_sky_(sun);
    for (std::size_t m = 0; m < mounts.size(); ++m)
      clear[m] += hay_davies(sky, sun, mounts[m].normal(sun)).global() / instants;
  }
}

double SunCheck::clear_on(const Mount& mount, Time centre, Duration width) const {
  double clear = 0;
  clear_on({&mount, 1}, centre, width, {&clear, 1});
  return clear;
}

double SunCheck::misfit(const Trace& trace, bool horizontal) const {
  if (trace.points.empty()) return 0;
  const Surface usual = usual_surface(location_.latitude);
  const double aside = usual.azimuth > 90 ? 60 : 120;
  const std::array all{Mount({}), Mount(usual), Mount({.tracker = Tracker{}}), Mount({25, 180 - aside}),
                       Mount({25, 180 + aside})};
  constexpr std::size_t kFirstSideways = 3;
  const std::span<const Mount> mounts = std::span(all).first(horizontal ? 1 : all.size());
  std::vector<std::vector<double>> clear(mounts.size());
  for (const Trace::Point& point : trace.points) {
    std::array<double, all.size()> on{};
    clear_on(mounts, point.centre, trace.width, on);
    for (std::size_t m = 0; m < mounts.size(); ++m) clear[m].push_back(on[m]);
  }
  double least = kInfinity;
  for (std::size_t m = 0; m < mounts.size(); ++m)
    least = std::min(least, misfit_on(trace, clear[m]) * (m < kFirstSideways ? 1 : kSidewaysCost));
  return least;
}

double SunCheck::impossible_hours(const Trace& ghi) const {
  const Mount flat({});
  const auto is_impossible = [&](const Trace::Point& point) {
    const double clear = clear_on(flat, point.centre, ghi.width);
    return point.value > kBrightestSky * clear + kTwilight ||
           (clear > kLeastClear && point.value < kDarkestSky * clear);
  };
  return std::ranges::count_if(ghi.points, is_impossible) * to_seconds(ghi.spacing) / to_seconds(1h);
}

double SunCheck::closure_error(const Trace& ghi, const Trace& dni, const Trace& dhi) const {
  double error = 0;
  double total = 0;
  for (const Trace::Point& point : ghi.points) {
    const Trace::Point* direct = point_at(dni, point.stamp);
    const Trace::Point* diffuse = point_at(dhi, point.stamp);
    if (direct == nullptr || diffuse == nullptr || point.value < kLeastClear) continue;
    error += std::abs(point.value - diffuse->value -
                      direct->value * std::max(sun_at(location_, point.centre).cos_zenith, 0.0));
    total += point.value;
  }
  return error / total;
}

double SunCheck::brightness(const Trace& trace, const Surface& surface) const {
  const Mount mount(surface);
  std::vector<double> ratios;
  for (const Trace::Point& point : trace.points) {
    if (const double clear = clear_on(mount, point.centre, trace.width); clear > kLeastClear)
      ratios.push_back(point.value / clear);
  }
  return quantile_of(std::move(ratios), 0.9);
}

double SunCheck::night_share(const Trace& trace) const {
  double sum = 0;
  double count = 0;
  std::vector<double> sizes;
  for (const Trace::Point& point : trace.points) {
    sizes.push_back(std::abs(point.value));
    const auto is_dark = [&](Duration shift) {
      return sun_at(location_, point.centre + shift).apparent.up < kNightSun;
    };
    if (!is_dark(-trace.width / 2) || !is_dark(trace.width / 2)) continue;
    sum += sizes.back();
    count += 1;
  }
  return known_or(sum / count / quantile_of(std::move(sizes), 0.95), 0);
}

OrientationFit::Estimate SunCheck::orientation(const Trace& trace, OrientationFit::Response response,
                                               const Trace* ghi, double limit) const {
  OrientationFit fit(location_.latitude, response);
  const auto day_of = [&](Time time) {
    return tick_ended_by(time + std::lround(location_.longitude) * 4min, 24h);
  };
  TickNumber day = 0;
  for (const Trace::Point& point : trace.points) {
    if (day_of(point.centre) != day) fit.end_day();
    day = day_of(point.centre);
    const Sun sun = sun_at(location_, point.centre);
    const Trace::Point* light = ghi == nullptr ? nullptr : point_at(*ghi, point.stamp);
    if (sun.apparent.up < kFittedSun || point.value <= 0 || point.value >= limit ||
        (ghi != nullptr && light == nullptr))
      continue;
    fit.add(light == nullptr ? clear_sky_(sun) : erbs(light->value, sun), sun, {}, point.value,
            std::min<Duration>(trace.spacing, 1h));
  }
  fit.end_day();
  return fit.estimate();
}

bool follows_day(const Trace& trace) {
  constexpr double kNearZero = 0.02;  // Of the peak.
  constexpr double kLeastDarkShare = 0.1;
  constexpr double kLeastGathering =
      0.5;  // The length of the mean on a clock's face. Half a sine gives 0.79.
  if (trace.points.empty() || trace.peak().value <= 0) return false;
  const double peak = trace.peak().value;
  std::complex<double> resultant;
  double total = 0;
  double dark = 0;
  for (const Trace::Point& point : trace.points) {
    const double size = std::min(std::abs(point.value), peak);
    dark += size < kNearZero * peak ? 1 : 0;
    total += size;
    resultant += std::polar(
        size, 2 * std::numbers::pi * to_seconds(point.stamp.time_since_epoch() % 24h) / to_seconds(24h));
  }
  return dark > kLeastDarkShare * trace.points.size() && std::abs(resultant) > kLeastGathering * total;
}

}  // namespace nowcastd
