#include "engine/outlook/outlook_keeper.hpp"

namespace nowcastd {
namespace {

// Two days at a faster step would be thousands of rows, which say no more.
constexpr Duration kFastestStep = 5min;
constexpr Duration kCoarseStep = 15min;

constexpr Duration kIssueEvery = 3h;  // For scores and calibration.
constexpr std::size_t kMostIssued = 3 * Outlook::kReach / kIssueEvery;
constexpr double kLeastLeft = 0.1;      // Of today's energy. The last of a day is not worth a score.
constexpr double kMostUnscored = 0.05;  // Of a day's clear-sky energy.

double hours_in(Duration length) { return to_seconds(length) / to_seconds(1h); }

}  // namespace

Duration OutlookKeeper::step_for(const ForecastOptions& forecast) {
  return forecast.step < kFastestStep ? kCoarseStep : forecast.step;
}

OutlookKeeper::OutlookKeeper(const SiteOptions& site, const ForecastOptions& forecast,
                             const Reporting& reporting, OutlookSubject subject)
    : site_(&site),
      forecast_(&forecast),
      reporting_(&reporting),
      subject_(std::move(subject)),
      days_(site),
      step_(step_for(forecast)),
      scratch_{.rows = std::vector<Outlook::Row>(Outlook::kReach / step_ + 1)} {
  issued_.reserve(kMostIssued);
}

void OutlookKeeper::add_tick(double observed, double truth) {
  const Stage& stage = *subject_.stage;
  if (!stage.has_had_input()) return;
  const StationView& view = stage.inputs().stations[subject_.station];
  const Duration step = forecast_->step;
  const Time end = end_of(stage.inputs().tick, step);
  move_to(days_.day_of(end - step / 2));
  estimate_gap(std::max(last_tick_, days_.start_of(day_.number)), end - step);
  last_tick_ = end;

  const double power = view.sky.reference > 0
                           ? std::max(known_or(observed, view.history.latest() * view.sky.reference), 0.0)
                           : 0;
  day_.total += power * hours_in(step);
  day_.estimated += known(observed) ? 0 : power * hours_in(step);
  day_.clear += view.sky.clear * hours_in(step);
  day_.unscored += known(truth) ? 0 : view.sky.clear * hours_in(step);
  overhang_ = power * hours_in(stage.inputs().centre + step / 2 - end);
}

void OutlookKeeper::estimate_gap(Time from, Time to) {
  for (Time start = from; start < to; start += step_) {
    const Duration length = std::min(step_, to - start);
    const Sky sky = subject_.sky(start + length / 2, length);
    const double usual = subject_.stage->usual(subject_.station, sky.day_phase).mean * sky.reference;
    day_.total += usual * hours_in(length);
    day_.estimated += usual * hours_in(length);
    day_.clear += sky.clear * hours_in(length);
    day_.unscored += sky.clear * hours_in(length);
  }
}

void OutlookKeeper::move_to(std::int64_t day) {
  if (day == day_.number) return;
  if (last_tick_ != kNever) estimate_gap(last_tick_, days_.start_of(day_.number + 1));
  for (const Issued& said : issued_) {
    if (said.day != day_.number || !(day_.unscored < kMostUnscored * day_.clear)) continue;
    sums_[said.period].learn(said.energy, day_.total - said.so_far);
    if (said.reported) scores_[said.period].add(said.energy, day_.total - said.so_far);
  }
  std::erase_if(issued_, [&](const Issued& said) { return said.day < day; });
  day_ = {day};
}

void OutlookKeeper::learn() {
  if (last_tick_ == kNever ||
      tick_ended_by(last_tick_, kIssueEvery) == tick_ended_by(last_issued_, kIssueEvery))
    return;
  last_issued_ = last_tick_;
  if (issued_.size() + kPeriods > kMostIssued) return;
  fill(scratch_);
  const bool reported = last_tick_ >= reporting_->from;
  if (scratch_.rest_of_today.mean > kLeastLeft * scratch_.today().mean)
    issued_.push_back({day_.number, kRestOfToday, scratch_.so_far, scratch_.rest_of_today, reported});
  issued_.push_back({day_.number + 1, kTomorrow, 0, scratch_.tomorrow, reported});
}

void OutlookKeeper::fill(Outlook& outlook) const {
  for (std::size_t i = 0; i < outlook.rows.size(); ++i) outlook.rows[i].end = period() + (i + 1) * step_;
  draw_curve(subject_, step_, outlook.rows);
  auto& [today, tomorrow, end] = outlook.midnights;
  today = days_.start_of(day_.number);
  tomorrow = days_.start_of(day_.number + 1);
  end = days_.start_of(day_.number + 2);
  outlook.so_far = day_.total - overhang_;
  outlook.estimated = std::min(day_.estimated, outlook.so_far);
  outlook.rest_of_today = sums_[kRestOfToday].over(outlook.rows, step_, last_tick_, tomorrow);
  outlook.tomorrow = sums_[kTomorrow].over(outlook.rows, step_, tomorrow, end);
}

Time OutlookKeeper::period() const {
  return last_tick_ == kNever ? kNever : end_of(tick_ended_by(last_tick_, step_), step_);
}

Outlook OutlookKeeper::outlook() const {
  const Station& station = subject_.stage->layout().stations[subject_.station];
  Outlook outlook{.site = site_->id,
                  .target = subject_.target,
                  .quantity = station.quantity,
                  .levels = forecast_->quantiles,
                  .issue_time = last_tick_,
                  .status = subject_.stage->status(subject_.station),
                  .step = step_,
                  .rows = scratch_.rows,
                  .rest_of_today_scores = scores_[kRestOfToday],
                  .tomorrow_scores = scores_[kTomorrow]};
  fill(outlook);
  return outlook;
}

void OutlookKeeper::persist(const Archive& archive) {
  const Archive own = archive.of(subject_.target);
  own.keep("energy", sums_, scores_);
  own.recent().keep("day", last_tick_, last_issued_, day_, overhang_,
                    [&](Fields& io) { io.list(issued_, kMostIssued); });
}

}  // namespace nowcastd
