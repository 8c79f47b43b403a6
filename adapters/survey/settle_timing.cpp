#include <fmt/format.h>

#include "adapters/survey/file_survey.hpp"
#include "adapters/text/strings.hpp"
#include "adapters/text/times.hpp"

namespace nowcastd {
namespace {

constexpr std::size_t kPointsForTiming = 2'000;
constexpr std::size_t kMostZonesListed = 6;
constexpr std::array kLabelWords{"an instant", "the end of a mean", "the start of a mean"};

// One reading of the times beats another if its misfit is lower by both of these. The share is for long
// files, in which a hill or a habit of morning fog repeats every day.
constexpr double kDecisiveMisfit = 2;
constexpr double kDecisiveShare = 0.06;
constexpr double kGrossShare = 0.5;  // Enough to refuse a zone that was given.

// What a reading costs before the sun has spoken.
constexpr double kStandardTimeCost = 0.2;
constexpr double kUtcCost = 0.4;
constexpr double kForeignZoneCost = 1;
constexpr double kOtherLabelCost = 0.1;

constexpr Duration kLongestNight =
    18h;  // A longer darkness may be a dead sensor, and says little of the time.
constexpr Duration kOutlastsWeather =
    3 * 24h;  // In a shorter file, one dull morning can pass for another zone.

constexpr Duration kSameHour = 45min;  // Readings that lie closer differ by a label, and not by a zone.
constexpr double kMostDiffering =
    0.05;  // Of the points, such as those between two countries' dates of summer time.
// The shortest intervals whose label the sun can show. An array's azimuth hides as much as a quarter of an
// hour.
constexpr Duration kLabelShowsInGhi = 10min;
constexpr Duration kLabelShowsInPower = 30min;

constexpr Duration kJumpOfMonth = 20 * 24h;
constexpr double kDecisiveHours = 1;
constexpr double kMostClosureError = 0.05;
constexpr double kDecisiveRatio = 3;

/// One zone for each rule of summer time and offset, and roughly where it is kept.
struct Region {
  std::string_view zone;
  double south, north, west, east;
};

constexpr std::array kRegions{
    Region{"Europe/London", 27, 62, -19, 2},         Region{"Europe/Berlin", 35, 72, -10, 31},
    Region{"Europe/Athens", 30, 71, 19, 41},         Region{"America/Halifax", 42, 61, -69, -52},
    Region{"America/New_York", 22, 63, -91, -66},    Region{"America/Chicago", 25, 63, -105, -84},
    Region{"America/Denver", 28, 69, -118, -100},    Region{"America/Los_Angeles", 28, 62, -139, -114},
    Region{"America/Anchorage", 52, 72, -170, -130}, Region{"America/Santiago", -56, -17, -76, -67},
    Region{"Australia/Sydney", -44, -28, 140, 154},  Region{"Australia/Adelaide", -39, -26, 129, 142},
    Region{"Pacific/Auckland", -48, -34, 166, 179},  Region{"Asia/Kolkata", 5, 36, 68, 98},
    Region{"Asia/Tehran", 25, 40, 44, 64},           Region{"Australia/Darwin", -26, -10, 129, 138}};

struct Trial {
  Timing timing;
  double cost = 0;
};

void drop_long_darkness(std::vector<Trace::Point>& points) {
  const auto is_lit = [](const Trace::Point& point) { return point.value > 0; };
  for (auto dark = points.begin(); (dark = std::find_if_not(dark, points.end(), is_lit)) != points.end();) {
    const auto lit = std::find_if(dark, points.end(), is_lit);
    dark = lit[-1].stamp - dark->stamp > kLongestNight ? points.erase(dark, lit) : lit;
  }
}

class TimingTrials {
 public:
  TimingTrials(const FileSurvey& survey, const Chosen& witness) : survey_(&survey), witness_(&witness) {}

  Trace trace(const Timing& timing) const {
    Trace whole(*witness_->column, witness_->reading, timing, kPointsForTiming);
    drop_long_darkness(whole.points);
    return whole;
  }

  bool is_brief(const Timing& timing) const {
    const std::vector<Trace::Point> points = trace(timing).points;
    return points.empty() || points.back().stamp - points.front().stamp < kOutlastsWeather;
  }

  bool is_foreign(const Timing& timing) const {
    return std::ranges::count(candidate_zones(), std::pair(timing.zone_name, kForeignZoneCost)) > 0;
  }

  Trial tried(const Timing& timing, double cost) const {
    return {timing, cost + survey_->sun->misfit(trace(timing), is_horizontal())};
  }

  /// With east and west exchanged, which is the commonest slip in a position.
  Trial mirrored(const Timing& timing) const {
    Location place = survey_->sun->location();
    place.longitude = -place.longitude;
    return {timing, SunCheck(place).misfit(trace(timing), is_horizontal())};
  }

  /// `usual` first.
  std::vector<Label> labels(Label usual) const {
    const Duration shortest = is_horizontal() ? kLabelShowsInGhi : kLabelShowsInPower;
    std::vector labels{usual};
    if (survey_->hints->label || survey_->file->heading.facts.label || witness_->reading.is_counter ||
        witness_->reading.interval < shortest)
      return labels;
    for (const Label other : {Label::kStart, Label::kEnd, Label::kInstant}) {
      if (other != usual && (other != Label::kInstant || !witness_->meaning.is_energy))
        labels.push_back(other);
    }
    return labels;
  }

  /// Each zone that the stamps might be in, from the best on.
  std::vector<Trial> zones(const Timing& timing) const {
    std::vector<Trial> trials;
    const std::vector<Label> possible = labels(timing.label);
    for (const auto& [name, cost] : candidate_zones()) {
      const std::optional<TimeZone> zone = TimeZone::parse(name);
      if (!zone) continue;
      for (const Label label : possible)
        trials.push_back(
            tried({timing.order, name, *zone, label}, cost + (label == timing.label ? 0 : kOtherLabelCost)));
    }
    std::ranges::stable_sort(trials, {}, &Trial::cost);
    return trials;
  }

  /// The share of the points that two readings put in different hours.
  double differing(const Timing& a, const Timing& b) const {
    const auto centre = [&](const Timing& timing, Time written) {
      const Duration half = timing.label == Label::kInstant ? 0ms : witness_->reading.interval / 2;
      return timing.zone.instants(written).value_or(std::pair(written, written)).first +
             (timing.label == Label::kStart ? half : -half);
    };
    const std::vector<Trace::Point> written = trace({a.order}).points;
    const auto differs = [&](const Trace::Point& point) {
      return std::chrono::abs(centre(a, point.stamp) - centre(b, point.stamp)) >= kSameHour;
    };
    return std::ranges::count_if(written, differs) / (written.size() + 1e-9);
  }

 private:
  bool is_horizontal() const {
    return witness_->meaning.quantity == Quantity::kGhi && witness_->meaning.plane != Meaning::Plane::kUnsaid;
  }

  std::vector<std::pair<std::string, double>> candidate_zones() const {
    const Location& place = survey_->sun->location();
    std::vector<std::pair<std::string, double>> zones;
    for (const auto& [zone, south, north, west, east] : kRegions) {
      if (place.latitude > south && place.latitude < north && place.longitude > west &&
          place.longitude < east)
        zones.emplace_back(zone, 0);
    }
    const long solar = std::lround(place.longitude / 15);
    for (long hours = solar - 12; hours < solar + 12; ++hours) {
      const bool is_local = hours >= solar - 1 && hours <= solar + 2;
      zones.emplace_back(offset_name(hours * 1h), is_local ? kStandardTimeCost : kForeignZoneCost);
      if (hours == 0 && !is_local) zones.back().second = kUtcCost;
    }
    return zones;
  }

  const FileSurvey* survey_;
  const Chosen* witness_;
};

bool beats(const Trial& best, const Trial& other, double share = kDecisiveShare) {
  return other.cost - best.cost > std::max(kDecisiveMisfit, share * other.cost);
}

/// The column that shows the sun best.
const Chosen& witness_of(const FileSurvey& survey) {
  for (const Quantity quantity : {Quantity::kGhi, Quantity::kPoaGlobal, Quantity::kPac}) {
    if (const Chosen* found = survey.first_of(quantity)) return *found;
  }
  return survey.chosen[0];
}

/// Under the wrong order, midnight leaps by a month.
DateOrder order_by_rows(const DateEvidence& dates) {
  const auto leaps = [](const RowOrder& rows) {
    std::size_t count = 0;
    for (auto step = rows.steps.lower_bound(kJumpOfMonth); step != rows.steps.end(); ++step)
      count += step->second;
    return count;
  };
  // One row a day or less often would leap either way.
  const auto is_clean = [&](const RowOrder& rows, const RowOrder& other) {
    return leaps(rows) == 0 && leaps(other) > 0;
  };
  if (is_clean(dates.day_first, dates.month_first)) return DateOrder::kDayFirst;
  return is_clean(dates.month_first, dates.day_first) ? DateOrder::kMonthFirst : DateOrder::kUnknown;
}

/// Clouds can make any day look like winter, so only what is impossible counts.
DateOrder order_by_sun(const FileSurvey& survey, const std::array<Timing, 2>& both) {
  const Chosen* ghi = survey.first_of(Quantity::kGhi);
  const Chosen* dni = survey.first_of(Quantity::kDni);
  const Chosen* dhi = survey.first_of(Quantity::kDhi);
  if (ghi == nullptr) return DateOrder::kUnknown;
  std::array<double, 2> closure{kMissing, kMissing};
  std::array<double, 2> hours{};
  for (std::size_t i = 0; i < 2; ++i) {
    const auto trace = [&](const Chosen* one) { return Trace(*one->column, one->reading, both[i]); };
    hours[i] = survey.sun->impossible_hours(trace(ghi));
    if (dni != nullptr && dhi != nullptr)
      closure[i] = survey.sun->closure_error(trace(ghi), trace(dni), trace(dhi));
  }
  for (std::size_t i = 0; i < 2; ++i) {
    if (closure[i] < kMostClosureError && closure[1 - i] > kDecisiveRatio * closure[i]) return both[i].order;
  }
  for (std::size_t i = 0; i < 2 && ghi->meaning.plane != Meaning::Plane::kUnsaid; ++i) {
    if (hours[1 - i] > kDecisiveHours + kDecisiveRatio * hours[i]) return both[i].order;
  }
  return DateOrder::kUnknown;
}

void settle_order(FileSurvey& survey, const TimingTrials* trials, bool knows_zone) {
  const FileColumns& file = *survey.file;
  if (file.dates.doubtful_date.empty()) return;
  DateOrder order = survey.hints->files.stamps.order;
  std::string grounds = "--date-order";
  const auto consult = [&](const auto& evidence, const char* name) {
    if (order != DateOrder::kUnknown) return;
    order = evidence();
    grounds = name;
  };
  consult([&] { return file.dates.order(file.heading); }, "the file");
  consult([&] { return order_by_rows(file.dates); }, "only so do the days follow each other");
  const auto by_sun = [&] {
    std::array both{survey.timing, survey.timing};
    both[0].order = DateOrder::kDayFirst;
    both[1].order = DateOrder::kMonthFirst;
    for (Timing& one : both) one = knows_zone ? one : trials->zones(one)[0].timing;
    return order_by_sun(survey, both);
  };
  if (trials != nullptr) consult(by_sun, "the sun's height");
  if (order == DateOrder::kUnknown) {
    const bool is_american =
        survey.sun && survey.sun->location().longitude < -60 && survey.sun->location().latitude > 24;
    survey.questions.push_back(
        {file.dates.doubtful_date + " could have the day or the month first: say day-first or month-first.",
         is_american ? "--date-order month-first" : "--date-order day-first"});
    return;
  }
  survey.timing.order = order;
  const char* name = order == DateOrder::kDayFirst ? "day-first" : "month-first";
  survey.draft.files.text("date_order", name);
  survey.say("dates", name, grounds);
}

/// Returns the grounds, or nothing if it has asked.
std::string find_zone(FileSurvey& survey, const TimingTrials* trials) {
  const std::string question = "Its times name no zone. Give one such as UTC, UTC-7 or Europe/Berlin.";
  if (trials == nullptr) {
    survey.questions.push_back({question, "--timezone ZONE"});
    return {};
  }
  const std::vector<Trial> all = trials->zones(survey.timing);
  std::vector<std::string> possible{all[0].timing.zone_name};
  for (const Trial& other : all) {
    const bool is_rival =
        !beats(all[0], other) && trials->differing(all[0].timing, other.timing) >= kMostDiffering;
    if (is_rival && std::ranges::count(possible, other.timing.zone_name) == 0)
      possible.push_back(other.timing.zone_name);
  }
  survey.timing = {survey.timing.order, all[0].timing.zone_name, all[0].timing.zone, survey.timing.label};
  const bool is_brief = trials->is_brief(survey.timing);
  const bool is_credible = !is_brief || !trials->is_foreign(survey.timing);
  if (possible.size() == 1 && is_credible) {
    if (is_brief)
      survey.warn(
          fmt::format("the zone {} rests on little sun, so clouds may have shifted it; --timezone changes it",
                      possible[0]));
    return "the sun";
  }
  const bool are_few = possible.size() <= kMostZonesListed && is_credible;
  survey.questions.push_back(
      {question + (are_few ? fmt::format(" The sun allows {}.", fmt::join(possible, ", ")) : ""),
       "--timezone ZONE"});
  return {};
}

/// Returns whether it changed.
bool find_label(FileSurvey& survey, const TimingTrials& trials) {
  const Trial usual = trials.tried(survey.timing, 0);
  Trial best = usual;
  for (const Label label : trials.labels(usual.timing.label)) {
    const Trial other =
        trials.tried({usual.timing.order, usual.timing.zone_name, usual.timing.zone, label}, 0);
    if (other.cost < best.cost && beats(other, usual)) best = other;
  }
  survey.timing = best.timing;
  return best.timing.label != usual.timing.label;
}

/// For a zone that the user or the file has given.
void check_zone(FileSurvey& survey, const TimingTrials& trials) {
  const Trial given = trials.tried(survey.timing, 0);
  const Trial best = trials.zones(survey.timing)[0];
  if (!beats(best, given, 3 * kDecisiveShare) || trials.differing(best.timing, given.timing) < kMostDiffering)
    return;
  const std::string cause = beats(best, trials.mirrored(survey.timing))
                                ? fmt::format("in {}", best.timing.zone_name)
                                : fmt::format("at longitude {:g}, or in {}",
                                              -survey.sun->location().longitude, best.timing.zone_name);
  const std::string text = fmt::format(
      "the values do not follow the sun at this position in {}, and would {}: check the {}, and the signs of "
      "the position",
      survey.file->has_local_times ? given.timing.zone_name : "the zone that their times name", cause,
      survey.file->has_local_times ? "zone" : "logger's clock");
  if (!beats(best, given, kGrossShare) || survey.hints->label) return survey.warn(text);
  throw InputError(fmt::format("{}: {}. To go on all the same, add --label end", survey.file->name, text));
}

}  // namespace

void settle_timing(FileSurvey& survey) {
  const FileColumns& file = *survey.file;
  const FileFacts& facts = file.heading.facts;
  Timing& timing = survey.timing;
  const bool is_given = !survey.hints->zone_name.empty();
  if (file.has_local_times) timing.zone_name = is_given ? survey.hints->zone_name : facts.zone;
  timing.zone = TimeZone::parse(timing.zone_name).value_or(TimeZone{});
  const bool knows_zone = !timing.zone_name.empty();

  std::optional<TimingTrials> trials;
  if (!survey.chosen.empty()) {
    const Chosen& witness = witness_of(survey);
    const bool is_mean = witness.column->heading.statistic == "Avg" || witness.meaning.is_energy ||
                         witness.reading.interval > 1min;
    timing.label =
        survey.hints->label.value_or(facts.label.value_or(is_mean ? Label::kEnd : Label::kInstant));
    if (survey.sun) trials.emplace(survey, witness);
  }
  settle_order(survey, trials ? &*trials : nullptr, knows_zone);
  std::string zone_grounds = is_given ? "--timezone" : "the file";
  if (!knows_zone) zone_grounds = find_zone(survey, trials ? &*trials : nullptr);
  if (!trials || !survey.questions.empty()) return;

  const bool by_sun = find_label(survey, *trials);
  if (knows_zone) check_zone(survey, *trials);
  if (file.has_local_times) survey.draft.files.text("time_zone", timing.zone_name);
  const std::string local = file.has_local_times ? timing.zone_name : offset_name(file.first_offset);
  if (local != "UTC") survey.draft.time_zone = local;
  survey.say("time zone", local, file.has_local_times ? zone_grounds : "the file");
  const char* stated =
      survey.hints->label ? "--label" : (facts.label ? "the file" : "assumed; --label changes it");
  survey.say("a time marks", kLabelWords.at(static_cast<std::size_t>(timing.label)),
             by_sun ? "the sun: otherwise the days are off-centre" : stated);
}

}  // namespace nowcastd
