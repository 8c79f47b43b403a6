#include "adapters/outside/answer.hpp"

#include <fmt/format.h>

#include <charconv>
#include <nlohmann/json.hpp>

#include "adapters/text/numbers.hpp"
#include "adapters/text/strings.hpp"
#include "adapters/text/times.hpp"

namespace nowcastd {
namespace {

using Json = nlohmann::json;

constexpr int kDeepestAnswer = 32;
constexpr std::size_t kValuesToTellStep = 6;
constexpr Duration kRegularTimes = 15min;  // Every zone's hours begin on a multiple of it.

struct Malformed : std::runtime_error {
  using std::runtime_error::runtime_error;
};

Json parse_json(std::string_view text) {
  const auto shallow = [](int depth, Json::parse_event_t /*event*/, Json& /*value*/) {
    if (depth > kDeepestAnswer) throw Malformed("its JSON is nested too deeply");
    return true;
  };
  try {
    return Json::parse(text, shallow);
  } catch (const Json::parse_error& error) {
    throw Malformed(fmt::format("its JSON is {} at byte {}", error.byte > text.size() ? "cut off" : "broken",
                                error.byte));
  } catch (const Json::exception&) {
    throw Malformed("it holds a number that is too large");
  }
}

/// Null if there is nothing at the path.
const Json* find_at(const Json& root, const Path& path) {
  const Json* node = &root;
  for (const std::string& key : path) {
    std::size_t position = 0;
    const bool is_position = std::from_chars(key.data(), key.data() + key.size(), position).ec == std::errc();
    if (node->is_object() && node->contains(key)) {
      node = &(*node)[key];
    } else if (node->is_array() && is_position && position < node->size()) {
      node = &(*node)[position];
    } else {
      return nullptr;
    }
  }
  return node;
}

std::string text_of(const Json* node) {
  if (node == nullptr || node->is_null()) return {};
  return node->is_string() ? node->get<std::string>()
                           : node->dump(-1, ' ', false, Json::error_handler_t::replace);
}

/// Turns the texts of each row into a value of the run.
class RowReader {
 public:
  RowReader(const AnswerFormat& format, const OutsideOptions& source) : format_(&format), source_(&source) {}

  void add(std::string_view time, std::string_view value, std::string_view p10, std::string_view p90) {
    const auto [stamp, fault] =
        stamps_.read(parse_stamp(time, format_->stamps.epoch_per_second), format_->stamps);
    if (fault == StampReader::Fault::kSkippedHour) return;
    if (fault == StampReader::Fault::kNeedsZone) fail(time, R"(has no zone; set "time_zone" in "payload")");
    if (fault != StampReader::Fault::kNone) fail(time, R"(is not a time; check "time" in "payload")");
    ++rows_;
    if (format_->adds_sunrise && stamp.time_since_epoch() % kRegularTimes != 0ms) return;
    values_.push_back({source_->end_for(stamp), number(value), number(p10), number(p90)});
  }

  std::vector<OutsideRun::Value> finish() {
    std::ranges::stable_sort(values_, {}, &OutsideRun::Value::time);
    std::vector<Duration> steps;
    for (std::size_t i = 1; i < values_.size(); ++i) {
      if (values_[i].time > values_[i - 1].time) steps.push_back(values_[i].time - values_[i - 1].time);
    }
    // Some services thin their later days.
    const Duration step = steps.size() < kValuesToTellStep ? source_->interval : std::ranges::min(steps);
    if (step != source_->interval)
      throw Malformed(fmt::format(R"(its values are {} apart, and "interval" is {})", format_duration(step),
                                  format_duration(source_->interval)));
    return std::move(values_);
  }

 private:
  [[noreturn]] void fail(std::string_view text, std::string_view problem) const {
    throw Malformed(fmt::format("row {}: {} {}", rows_ + 1, excerpt(text), problem));
  }

  double number(std::string_view text) const {
    const std::optional<double> raw = parse_reading(text);
    if (!raw) throw Malformed(fmt::format("row {}: {} is not a number", rows_, excerpt(text)));
    return format_->conversion(*raw, source_->quantity);
  }

  const AnswerFormat* format_;
  const OutsideOptions* source_;
  StampReader stamps_;
  std::size_t rows_ = 0;
  std::vector<OutsideRun::Value> values_;
};

void read_parallel_lists(const Json& block, const Json& times, const AnswerFormat& format,
                         RowReader& reader) {
  const Json* values = find_at(block, format.value);
  if (values == nullptr || !values->is_array() || values->size() != times.size())
    throw Malformed(fmt::format(R"("{}" is not a list as long as the times)", fmt::join(format.value, ".")));
  const auto item = [&](const Path& path, std::size_t i) {
    const Json* list = find_at(block, path);
    return list != nullptr && list->is_array() && i < list->size() ? text_of(&(*list)[i]) : "";
  };
  for (std::size_t i = 0; i < times.size(); ++i)
    reader.add(text_of(&times[i]), item(format.value, i), item(format.p10, i), item(format.p90, i));
}

void read_json(std::string_view text, const AnswerFormat& format, RowReader& reader) {
  const Json root = parse_json(text);
  const Json* rows = find_at(root, format.rows);
  if (rows == nullptr || !rows->is_structured())
    throw Malformed(fmt::format(R"(it has no rows at "{}": {})", fmt::join(format.rows, "."), excerpt(text)));
  if (const Json* times = rows->is_object() ? find_at(*rows, format.time) : nullptr) {
    if (times->is_array()) return read_parallel_lists(*rows, *times, format, reader);
    return reader.add(text_of(times), text_of(find_at(*rows, format.value)),
                      text_of(find_at(*rows, format.p10)), text_of(find_at(*rows, format.p90)));
  }
  for (const auto& [key, row] : rows->items()) {
    reader.add(rows->is_array() ? text_of(find_at(row, format.time)) : key,
               text_of(row.is_structured() ? find_at(row, format.value) : &row),
               text_of(find_at(row, format.p10)), text_of(find_at(row, format.p90)));
  }
}

void read_csv(std::string_view text, const AnswerFormat& format, RowReader& reader) {
  const std::vector<std::string_view> lines = split(text, '\n');
  const std::vector<std::string_view> heading = split(lines[0], ',');
  const auto column = [&](const Path& path) -> std::size_t {
    return std::ranges::find(heading, path.empty() ? "" : path.back(), trim) - heading.begin();
  };
  if (column(format.time) == heading.size() || column(format.value) == heading.size())
    throw Malformed("it is neither JSON nor CSV with columns for the time and the value: " + excerpt(text));
  if (!text.ends_with('\n')) throw Malformed("its last line has no end, and may be cut off");
  for (const std::string_view line : std::span(lines).subspan(1)) {
    if (trim(line).empty()) continue;
    const std::vector<std::string_view> cells = split(line, ',');
    const auto cell = [&](const Path& path) {
      return column(path) < std::min(cells.size(), heading.size()) ? trim(cells[column(path)]) : "";
    };
    reader.add(cell(format.time), cell(format.value), cell(format.p10), cell(format.p90));
  }
}

}  // namespace

Answer decode_answer(std::string_view text, const OutsideFeed& feed, const OutsideOptions& source) {
  Answer answer{{feed.source}};
  if (text.size() > OutsideFeed::kMaxAnswer) return {answer.run, OutsideVerdict::kTooLarge};
  if (trim(text).empty()) return {answer.run, OutsideVerdict::kNoValues};
  try {
    RowReader reader(feed.format, source);
    const bool is_json = std::string_view("[{").find(trim(text).front()) != std::string_view::npos;
    (is_json ? read_json : read_csv)(text, feed.format, reader);
    answer.run.values = reader.finish();
    return answer;
  } catch (const Malformed& fault) {
    return {answer.run, OutsideVerdict::kMalformed, fault.what()};
  }
}

std::optional<Time> retry_time_in(std::string_view text, Time now) {
  try {
    const Json root = parse_json(text);
    // Solcast's day ends at midnight UTC. Its other 429 only says that it is busy.
    if (text_of(find_at(root, {"response_status", "error_code"})) == "TooManyRequests")
      return end_of(tick_ended_by(now, 24h) + 1, 24h);
    return parse_time(text_of(find_at(root, {"message", "ratelimit", "retry-at"})));
  } catch (const Malformed&) {
    return std::nullopt;
  }
}

}  // namespace nowcastd
