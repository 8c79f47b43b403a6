#include <fmt/core.h>

#include <filesystem>
#include <fstream>

#include "adapters/history/history_options.hpp"
#include "adapters/history/history_store.hpp"
#include "adapters/history/past_day.hpp"
#include "tests/benchmarks/measures.hpp"
#include "tests/support/files.hpp"

namespace nowcastd {
namespace {

using history::Tier;

const std::vector<float> kStoredHorizons{5, 15, 30, 60, 120, 300};

double bytes_written_so_far() {
  std::ifstream counters("/proc/self/io");
  std::string name;
  double bytes = kMissing;
  while (counters >> name >> bytes && name != "wchar:") continue;
  return bytes;
}

/// A quarter of an hour of one series, as the recorder hands it over.
void write_quarter(Database& database, const std::string& target, bool is_main, Time end) {
  const std::vector<float> figures(Bin::kFirstHorizon + Bin::kPerHorizon * kStoredHorizons.size(), 500);
  const history::SeriesKey coarse{
      "site", "f", target, "W", is_main ? Tier::kMainTargets : Tier::kOtherTargets, 15min, kStoredHorizons};
  history::put_bin(database, coarse, {end, figures});
  for (int i = 0; is_main && i < 15; ++i)
    history::put_bin(database, {"site", "f", target, "W", Tier::kFine, 1min, kStoredHorizons},
                     {end - i * 1min, figures});
  if (end.time_since_epoch() % 1h != 0ms) return;
  history::add_energy(database, coarse, tick_ended_by(end, 24h), 1);
  for (const float seconds : kStoredHorizons)
    history::add_scores(database, coarse, tick_ended_by(end, 24h), static_cast<int>(seconds) * 1s,
                        {1, 1, 1, 1});
}

/// Twelve hours of daylight. `is_live` commits as often as the daemon does.
void write_day(HistoryStore& store, std::int64_t day, int main_targets, int other_targets, bool is_live) {
  for (Time end = end_of(day, 24h) + 6h + 15min; end <= end_of(day, 24h) + 18h; end += 15min) {
    store.write([=](Database& database) {
      for (int i = 0; i < main_targets + other_targets; ++i)
        write_quarter(database, fmt::format("t{}", i), i < main_targets, end);
    });
    if (is_live) store.commit();
  }
  store.commit();
}

/// Median microseconds, for the last of so many days.
double day_query_time(int days) {
  const TempDir folder;
  HistoryStore store(folder.path("history.sqlite"), HistoryOptions{}.limit);
  for (int day = 0; day < days; ++day) write_day(store, day, 1, 10, false);
  std::vector<double> times;
  for (int i = 0; i < 101; ++i) {
    const std::int64_t day = days - 1 - i % 7;
    const auto start = std::chrono::steady_clock::now();
    store.read([&](Database& database) {
      if (PastDay::read(database, {"site", "t0", "f", day, end_of(day, 24h), end_of(day + 1, 24h)}, true)
              .rows.size() < 720)
        throw std::runtime_error("the day is not whole");
    });
    times.push_back(
        std::chrono::duration<double, std::micro>(std::chrono::steady_clock::now() - start).count());
  }
  std::ranges::sort(times);
  return times[times.size() / 2];
}

}  // namespace

void measure_history() {
  print({.name = "A day's query, with a year of history",
         .unit = "µs",
         .ours = day_query_time(365),
         .against = "with a week",
         .yardstick = day_query_time(7),
         .target = 2});
  for (const auto& [main_targets, other_targets] : {std::pair(3, 0), {2, 50}, {2, 500}}) {
    const TempDir folder;
    const std::string path = folder.path("history.sqlite");
    constexpr int kDays = 3;
    const double before = bytes_written_so_far();
    {
      HistoryStore store(path, HistoryOptions{}.limit);
      for (int day = 0; day < kDays; ++day) write_day(store, day, main_targets, other_targets, true);
    }
    print({.name = fmt::format("Written to the history a day, {} targets", main_targets + other_targets),
           .unit = "kB",
           .ours = (bytes_written_so_far() - before) / kDays / 1e3,
           .against = "its growth",
           .yardstick = static_cast<double>(std::filesystem::file_size(path)) / kDays / 1e3});
  }
}

}  // namespace nowcastd
