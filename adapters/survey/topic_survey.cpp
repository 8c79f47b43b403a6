#include "adapters/survey/topic_survey.hpp"

#include <fmt/format.h>

#include "adapters/conversion.hpp"
#include "adapters/survey/trace.hpp"
#include "adapters/text/strings.hpp"
#include "adapters/text/times.hpp"
#include "engine/option_text.hpp"
#include "engine/power/orientation_fit.hpp"

namespace nowcastd {
namespace {

constexpr std::size_t kMostHeard = 20'000;
constexpr std::size_t kMostTimes = 200;
constexpr std::size_t kMostListed = 50;
constexpr Duration kUnheardInterval = 1min;
constexpr double kRatingPerPeak =
    3;  // It may be morning, or cloudy. Too low a rating would refuse good readings.
constexpr double kLeastRating = 5'000;

/// The last two parts of a topic and a path that say anything.
std::string short_name(const PayloadField& field) {
  const std::string whole = field.topic + '/' + field.name;
  std::vector<std::string_view> parts = split(whole, '/');
  std::erase_if(parts, [](std::string_view part) {
    return std::ranges::count(split(" + state status value values fields params Body Data object", ' '),
                              part) > 0;
  });
  return fmt::format("{}", fmt::join(std::span(parts).last(std::min<std::size_t>(parts.size(), 2)), "/"));
}

/// The last part decides what it is, and the one before may still rule it out, as in `battery/power`.
Meaning meaning_of_path(const std::string& name) {
  const Meaning last = meaning_of(name.substr(name.rfind('/') + 1));
  const Meaning both = meaning_of(name);
  return last.kind == Meaning::Kind::kUnknown || last.kind == both.kind ||
                 (last.kind == Meaning::Kind::kPower && !both.why.empty())
             ? both
             : last;
}

/// The nearest that loggers use, or 0 if there are too few times.
Duration interval_between(std::vector<Time> times) {
  std::ranges::sort(times);
  std::vector<double> gaps;
  for (std::size_t i = 1; i < times.size(); ++i) {
    if (times[i] > times[i - 1]) gaps.push_back(to_seconds(times[i] - times[i - 1]));
  }
  if (gaps.empty()) return 0ms;
  const double gap = quantile_of(std::move(gaps), 0.5);
  constexpr std::array kSeconds{1, 2, 3, 4, 5, 6, 10, 12, 15, 20, 30, 60, 120, 300, 600, 900, 1800, 3600};
  return 1s * std::ranges::min(kSeconds, {}, [&](int seconds) { return std::abs(std::log(seconds / gap)); });
}

}  // namespace

void TopicSurvey::add(const Message& message) {
  if (option_text::has_control(message.topic)) return;
  for (PayloadField& field : fields_.in(message)) {
    if (heard_.size() == kMostHeard && !heard_.contains({field.topic, field.name})) continue;
    Heard& heard = heard_[{field.topic, field.name}];
    if (heard.name.empty()) {
      heard.name = short_name(field);
      heard.meaning = meaning_of_path(heard.name);
    }
    if ((field.time || !message.retained) && heard.times.size() < kMostTimes)
      heard.times.push_back(field.time.value_or(message.arrival));
    heard.peak = std::max(heard.peak, std::abs(field.value));
    heard.last = std::move(field);
  }
}

std::vector<const TopicSurvey::Heard*> TopicSurvey::wanted(SiteDraft& draft) const {
  const auto rank = [](const Meaning& meaning) {
    return std::tuple(meaning.kind == Meaning::Kind::kPower, meaning.source, !meaning.is_energy);
  };
  Meaning best;
  for (const auto& [key, heard] : heard_) best = std::ranges::max(best, heard.meaning, {}, rank);
  std::vector<const Heard*> found;
  std::size_t unlisted = 0;
  for (const auto& [key, heard] : heard_) {
    const Meaning::Kind kind = heard.meaning.kind;
    if (kind == Meaning::Kind::kIrradiance || kind == Meaning::Kind::kWeather ||
        (kind == Meaning::Kind::kPower && rank(heard.meaning) == rank(best))) {
      found.push_back(&heard);
    } else if (draft.account.lines.size() < kMostListed) {
      const std::string_view why =
          kind == Meaning::Kind::kPower ? "another gives the AC power better" : heard.meaning.why;
      draft.account.lines.push_back(
          {"left out",
           fmt::format("{}{} = {:g}", excerpt(key.first), key.second.empty() ? "" : ' ' + excerpt(key.second),
                       heard.last.value),
           why.empty() ? "its name says nothing that is known" : std::string(why)});
    } else {
      ++unlisted;
    }
  }
  if (unlisted > 0)
    draft.account.lines.push_back({"left out", fmt::format("{} more", unlisted), "the same reasons"});
  return found;
}

JsonObject TopicSurvey::keys_of(const Heard& heard, const std::string& zone, const Surface& surface,
                                const std::string& id, SiteDraft& draft) {
  const auto check = [&](std::string_view text) {
    draft.account.warnings.push_back(fmt::format("{}: {}", id, text));
  };
  const Meaning& meaning = heard.meaning;
  SensorOptions sensor{.quantity = meaning.quantity,
                       .interval = interval_between(heard.times),
                       .counter = meaning.kind == Meaning::Kind::kPower && meaning.is_energy};
  if (sensor.interval == 0ms)
    check(R"(it was heard only once, so its "interval" is a guess; listen for longer with --duration)");
  if (sensor.interval == 0ms) sensor.interval = kUnheardInterval;
  if (sensor.quantity == Quantity::kGhi && meaning.plane == Meaning::Plane::kUnsaid && surface.tilt > 0)
    sensor.quantity = Quantity::kPoaGlobal;

  JsonObject keys;
  keys.text("id", id)
      .text("quantity", info(sensor.quantity).name)
      .text("interval", format_duration(sensor.interval))
      .text("topic", heard.last.topic);
  std::string payload = heard.last.payload;
  if (heard.last.needs_zone) {
    if (zone.empty())
      check(R"(its times name no zone, so their arrival is used; give --timezone to use them)");
    const std::string more = zone.empty() ? R"("stamped":false)" : R"("time_zone":)" + json_string(zone);
    payload = payload.empty() ? '{' + more + '}' : payload.substr(0, payload.size() - 1) + ',' + more + '}';
  }
  if (!payload.empty()) keys.raw("payload", payload);
  if (sensor.counter) keys.raw("counter", "true");
  if (unit_conversion(meaning.unit, sensor).value_or(Linear{}) != Linear{}) keys.text("unit", meaning.unit);
  if (sensor.quantity != Quantity::kPoaGlobal) return keys;
  const Surface plane =
      known(surface.tilt) ? surface : meaning.surface.value_or(usual_surface(draft.location.latitude));
  if (!known(surface.tilt) && !meaning.surface) check("its tilt and azimuth are guesses");
  return keys.number("surface_tilt", plane.tilt).number("surface_azimuth", plane.azimuth);
}

SiteDraft TopicSurvey::draft(const Location& location, const std::string& zone,
                             const Surface& surface) const {
  SiteDraft draft{.location = location, .time_zone = zone};
  bool has_source = false;
  for (const Heard* heard : wanted(draft)) {
    const std::string id = draft.claim_id(heard->name);
    const std::string seen = fmt::format("heard {} times, last as {:g}",
                                         std::max<std::size_t>(heard->times.size(), 1), heard->last.value);
    draft.sensors.push_back({keys_of(*heard, zone, surface, id, draft), "It was " + seen + '.'});
    draft.account.lines.push_back(
        {id, fmt::format("{} on {}", info(heard->meaning.quantity).name, excerpt(heard->last.topic)), seen});
    has_source = has_source || heard->meaning.kind != Meaning::Kind::kWeather;
    if (heard->meaning.kind != Meaning::Kind::kPower) continue;
    const double peak = heard->meaning.is_energy
                            ? 0
                            : unit_conversion(heard->meaning.unit, {.quantity = Quantity::kPac})
                                  .value_or(Linear{})(heard->peak);
    const double pac0 = std::clamp(1000 * std::ceil(kRatingPerPeak * peak / 1000), kLeastRating, 1e10);
    draft.inverters.push_back(
        {JsonObject().text("id", draft.claim_id(id + "_inverter")).number("pac0", pac0).text("meter", id),
         "CHECK pac0, the AC limit in W: it is a guess. The way that the modules face is learned."});
  }
  if (!draft.inverters.empty())
    draft.account.warnings.emplace_back(
        R"(set each inverter's "pac0" from its nameplate, and check that its meter is in W)");
  if (draft.inverters.size() > 1)
    draft.account.warnings.emplace_back(
        "the plant is the sum of the inverters, so remove any that is a total or a part of another");
  if (fields_.missed_birth())
    draft.account.warnings.emplace_back(
        "some Sparkplug metrics have only an alias; restart their node while this listens, to hear their "
        "names");
  if (has_source) return draft;
  std::string text = heard_.empty() ? "no message with a number arrived; listen for longer with --duration"
                                    : "nothing that arrived is named as irradiance or power; add its topic "
                                      "to a copy of example.jsonc. It heard:";
  for (const Account::Line& line : draft.account.lines) text += "\n  " + line.reading;
  throw InputError(text);
}

}  // namespace nowcastd
