#include "adapters/outside/poll_schedule.hpp"

#include <spdlog/spdlog.h>

#include <fstream>
#include <utility>

#include "adapters/storage/atomic_file.hpp"
#include "engine/state/state_scope.hpp"

namespace nowcastd {
namespace {

constexpr std::string_view kPollsFirstLine = "nowcastd polls 1";

constexpr Duration kFirstRetry =
    5min;  // It doubles with each failure. Forecast.Solar allows 12 calls an hour.
constexpr Duration kLongestRetry = 6h;
constexpr int kMostDoublings = 12;
constexpr Duration kLongestWait = 25h;  // A later time is that of a clock which has since been set back.

// Solcast is busiest just after each quarter hour.
constexpr Duration kBusyPeriod = 15min;
constexpr Duration kBusyFor = 90s;

}  // namespace

PollSchedule::PollSchedule(std::filesystem::path file) : file_(std::move(file)) {
  std::ifstream in(file_);
  std::string line;
  if (!std::getline(in, line)) return;
  Entry entry;
  std::int64_t next = 0;
  for (std::string name; line == kPollsFirstLine &&
                         in >> next >> entry.failures >> entry.day >> entry.calls >> entry.request &&
                         std::getline(in.ignore(), name);) {
    entry.next = Time(Duration(std::clamp<std::int64_t>(next, 0, INT64_MAX / 2)));
    entry.failures = std::clamp(entry.failures, 0, kMostDoublings);
    entries_[name] = entry;
  }
  if (line != kPollsFirstLine || !in.eof())
    spdlog::warn("{} cannot be read whole, so some calls may come early", file_.string());
}

PollSchedule::Entry& PollSchedule::entry_of(const OutsideFeed& feed) {
  Entry& entry = entries_[feed.name];
  const std::string request = fingerprint(std::array{feed.poll.url, feed.poll.key_file, feed.poll.ca_file,
                                                     std::to_string(feed.poll.every.count())});
  if (entry.request != request) entry = {.day = entry.day, .calls = entry.calls, .request = request};
  return entry;
}

bool PollSchedule::is_due(const OutsideFeed& feed, Time now) {
  Entry& entry = entry_of(feed);
  entry.next = std::min(entry.next, now + kLongestWait);
  const bool is_spent = entry.day == tick_ended_by(now, 24h) && entry.calls >= feed.poll.calls_per_day;
  return now >= entry.next && !is_spent;
}

void PollSchedule::begin(const OutsideFeed& feed, Time now) {
  Entry& entry = entry_of(feed);
  if (std::exchange(entry.day, tick_ended_by(now, 24h)) != tick_ended_by(now, 24h)) entry.calls = 0;
  ++entry.calls;
  entry.next = now + std::min(std::min(kFirstRetry, feed.poll.every) * (1 << entry.failures),
                              std::max(kLongestRetry, feed.poll.every));
  entry.failures = std::min(entry.failures + 1, kMostDoublings);
  save();
}

void PollSchedule::succeed(const OutsideFeed& feed, Time now) {
  Entry& entry = entry_of(feed);
  entry.failures = 0;
  entry.next = now + feed.poll.every;
  if (feed.poll.every >= kBusyPeriod && entry.next.time_since_epoch() % kBusyPeriod < kBusyFor)
    entry.next += kBusyFor;
  save();
}

void PollSchedule::wait_until(const OutsideFeed& feed, Time time) {
  Entry& entry = entry_of(feed);
  entry.next = std::max(entry.next, time);
  save();
}

void PollSchedule::save() {
  if (file_.empty()) return;
  std::string text = fmt::format("{}\n", kPollsFirstLine);
  for (const auto& [name, entry] : entries_)
    text += fmt::format("{} {} {} {} {} {}\n", entry.next.time_since_epoch().count(), entry.failures,
                        entry.day, entry.calls, entry.request, name);
  try {
    AtomicFile file(file_);
    file.append(text);
    file.commit();
    save_failed_ = false;
  } catch (const std::system_error& error) {
    if (!std::exchange(save_failed_, true))
      spdlog::warn("{}; a restart may ask the services too soon", error.what());
  }
}

}  // namespace nowcastd
