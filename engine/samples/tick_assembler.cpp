#include "engine/samples/tick_assembler.hpp"

#include <algorithm>

#include "engine/state/archive.hpp"

namespace nowcastd {
namespace {

constexpr int kMissesUntilDead = 3;   // Ticks in a row. After them a sensor no longer delays the forecasts.
constexpr int kIntervalsCurrent = 3;  // How long a slow sensor's last sample stands.

}  // namespace

TickAssembler::TickAssembler(const SiteOptions& site, Duration step)
    : step_(step), closed_(site.sensors.size()) {
  for (const SensorOptions& sensor : site.sensors) {
    const Source& source = sources_.emplace_back(Source{&sensor, site.grace_for(sensor)});
    if (!is_slow(source)) longest_grace_ = std::max(longest_grace_, source.grace);
  }
  open_ = Grid<Reading>((longest_grace_ + kMaxLead) / step + 3, sources_.size());
}

bool TickAssembler::add(std::size_t sensor, Time time, double value, Time now) {
  Source& source = sources_[sensor];
  const TickNumber tick = tick_holding(time, step_);
  if (!oldest_open_) oldest_open_ = tick_holding(now, step_);
  // When input comes back after a silence, it probably does so for all.
  if (!is_slow(source) && tick >= *oldest_open_ && newest_filled_ < tick - kMissesUntilDead) expect_all();
  if (now <= end_of(tick, step_) + source.grace) source.misses = 0;
  if (source.options->on_change && time >= source.standing_since) {
    repeat_standing(sensor, time - source.options->interval / 2);
    source.standing = value;
    source.standing_since = time;
  }
  const bool is_newest = time >= source.reported_through;
  source.reported_through = std::max(source.reported_through, time);

  if (tick < *oldest_open_ && is_limit(source.options->quantity) && is_newest) {
    open(*oldest_open_)[sensor].add(time, value, source.options->quantity);
    return true;
  }
  if (tick >= *oldest_open_) {
    open(tick)[sensor].add(time, value, source.options->quantity);
    newest_filled_ = std::max(newest_filled_, tick);
    return true;
  }
  if (is_slow(source) && time > closed_[sensor].newest_time()) {
    closed_[sensor] = {};
    closed_[sensor].add(time, value, source.options->quantity);
  }
  return is_slow(source) || source.options->on_change;
}

void TickAssembler::excuse(std::size_t sensor, Time time) {
  if (!oldest_open_) return;
  Source& source = sources_[sensor];
  source.misses = 0;
  source.reported_through = std::max(source.reported_through, std::min(time, end_of(*oldest_open_, step_)));
}

void TickAssembler::repeat_standing(std::size_t sensor, Time through) {
  Source& source = sources_[sensor];
  if (!known(source.standing)) return;
  const Duration interval = source.options->interval;
  through = std::min(
      {through, source.standing_since + kLongestStanding, end_of(*oldest_open_ + open_.rows() - 1, step_)});
  const Time after = std::max(source.reported_through, end_of(*oldest_open_ - 1, step_));
  for (Time time = end_of(tick_ended_by(after, interval) + 1, interval); time <= through; time += interval) {
    // A sample stands for the whole of its own interval.
    if (tick_holding(source.standing_since, interval) == tick_holding(time, interval)) continue;
    open(tick_holding(time, step_))[sensor].add(time, source.standing, source.options->quantity);
    source.reported_through = time;
  }
}

std::optional<Tick> TickAssembler::next(Time now, bool input_ended) {
  if (!oldest_open_) oldest_open_ = tick_holding(now, step_);
  skip_empty_ticks(now);
  const bool due = input_ended ? end_of(*oldest_open_, step_) <= now : complete(now);
  return due ? std::optional(close()) : std::nullopt;
}

void TickAssembler::expect_all() {
  for (Source& source : sources_) source.misses = 0;
}

bool TickAssembler::complete(Time now) {
  const Time end = end_of(*oldest_open_, step_);
  if (now > end + longest_grace_) return true;
  if (newest_filled_ < *oldest_open_) return false;  // Any sensor may yet come back.

  const auto settled = [&](const Source& s) { return is_slow(s) || s.reported_through >= end; };
  while (awaited_ < sources_.size() && settled(sources_[awaited_])) ++awaited_;
  return std::all_of(sources_.begin() + awaited_, sources_.end(), [&](const Source& source) {
    if (settled(source)) return true;
    const bool due = source.reported_through + source.options->interval <= end;
    const bool live = source.misses < kMissesUntilDead && !source.options->maintenance;
    return live ? now > end + (due ? source.grace : 0ms) : now >= end;
  });
}

void TickAssembler::skip_empty_ticks(Time now) {
  const TickNumber overdue = tick_ended_by(now - longest_grace_ - 1ms, step_);
  if (newest_filled_ >= *oldest_open_ || overdue - *oldest_open_ < kMaxCatchUp) return;
  oldest_open_ = overdue + 1;
  awaited_ = 0;
  expect_all();
}

Tick TickAssembler::close() {
  for (std::size_t i = 0; i < sources_.size(); ++i) repeat_standing(i, end_of(*oldest_open_, step_));
  const TickNumber number = (*oldest_open_)++;
  const std::span<Reading> readings = open(number);
  for (std::size_t i = 0; i < sources_.size(); ++i) {
    Source& source = sources_[i];
    const Duration age = end_of(number, step_) - closed_[i].newest_time();
    const bool stands =
        is_slow(source) && readings[i].empty() && age < kIntervalsCurrent * source.options->interval;
    if (!stands) closed_[i] = readings[i];
    if (readings[i].empty()) source.misses = std::min(source.misses + 1, kMissesUntilDead);
    readings[i] = {};
  }
  awaited_ = 0;
  return {number, closed_};
}

void TickAssembler::persist(const Archive& archive) {
  if (!archive.keep("ticks", oldest_open_, newest_filled_) || !oldest_open_) return;
  for (std::size_t sensor = 0; sensor < sources_.size(); ++sensor) {
    Source& source = sources_[sensor];
    // A list, since the ring's length changes with the grace.
    std::vector<Reading> open_readings;
    for (std::size_t i = 0; i < open_.rows(); ++i) open_readings.push_back(open(*oldest_open_ + i)[sensor]);
    while (!open_readings.empty() && open_readings.back().empty()) open_readings.pop_back();
    if (source.options->on_change)
      archive.of(source.options->id).keep("standing", source.standing, source.standing_since);
    archive.of(source.options->id)
        .keep("readings", source.reported_through, source.misses, closed_[sensor],
              [&](Fields& io) { io.list(open_readings, open_.rows()); });
    for (std::size_t i = 0; i < open_readings.size(); ++i) open(*oldest_open_ + i)[sensor] = open_readings[i];
  }
}

}  // namespace nowcastd
