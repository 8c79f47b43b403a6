#include "engine/outlook/curve.hpp"

#include <utility>

namespace nowcastd {
namespace {

// What the ensemble knows better than the prior fades over this time, away from the nearest horizon.
constexpr Duration kDepartureLasts = 3h;

/// The prior's forecasts of one station at any time, as indices.
class PriorCurve {
 public:
  explicit PriorCurve(const OutlookSubject& subject)
      : subject_(&subject), stage_(subject.stage), view_(&stage_->inputs().stations[subject.station]) {
    case_.describe_station(stage_->layout(), subject.station, *view_, PriorCase::Help::kNone);
    sums_ = stage_->ensemble().prior().sum_station(case_);
  }

  Distribution at(Time centre, Duration width, const Sky& sky) {
    const Duration step = stage_->layout().step;
    const double ticks = std::max(to_seconds(centre - stage_->inputs().centre) / to_seconds(step), 1.0);
    const Usual usual = stage_->usual(subject_->station, sky.day_phase);
    case_.describe_alone(stage_->layout(), *view_, {ticks, sky, usual, stage_->outside_at(centre, width)});
    return stage_->ensemble().prior().predict(case_, sums_).scaled(1, sky.ceiling / sky.reference);
  }

 private:
  const OutlookSubject* subject_;
  const Stage* stage_;
  const StationView* view_;
  PriorCase case_;
  Prior::StationSums sums_{};
};

/// The ensemble's forecast at one horizon, less the prior's.
struct Departure {
  Time centre = kNever;
  Distribution index;
};

Departure departure_at(const OutlookSubject& subject, std::size_t horizon, PriorCurve& prior) {
  const Layout& layout = subject.stage->layout();
  Departure found{subject.stage->inputs().centre + layout.horizons[horizon] * layout.step};
  const Sky sky = subject.sky(found.centre, layout.step);
  if (sky.reference <= 0 || sky.height < kLowestScoredSun) return found;
  found.index = subject.stage->ensemble().forecasts(subject.station)[horizon];
  found.index.add(prior.at(found.centre, layout.step, sky), -1);
  return found;
}

double fading(Duration apart) { return std::exp(-to_seconds(apart) / to_seconds(kDepartureLasts)); }

}  // namespace

void draw_curve(const OutlookSubject& subject, Duration step, std::span<Outlook::Row> rows) {
  PriorCurve prior(subject);
  const std::size_t horizons = subject.stage->layout().horizons.size();
  std::size_t next = 1;
  Departure after = departure_at(subject, 0, prior);
  Departure before = after;
  for (Outlook::Row& row : rows) {
    const Time centre = row.end - step / 2;
    const Sky sky = subject.sky(centre, step);
    row.clear_sky = sky.clear;
    row.value = {};
    if (sky.reference <= 0) continue;
    for (; after.centre < centre && next < horizons; ++next)
      before = std::exchange(after, departure_at(subject, next, prior));

    const double span = to_seconds(after.centre - before.centre);
    const double share = span > 0 ? std::clamp(to_seconds(centre - before.centre) / span, 0.0, 1.0) : 1;
    const Duration apart =
        std::min(std::chrono::abs(centre - before.centre), std::chrono::abs(after.centre - centre));
    Distribution index = prior.at(centre, step, sky);
    index.add(before.index, (1 - share) * fading(apart));
    index.add(after.index, share * fading(apart));
    std::ranges::sort(index.knots);
    row.value = index.scaled(sky.reference, sky.ceiling).scaled(subject.running(centre), sky.ceiling);
  }
}

}  // namespace nowcastd
