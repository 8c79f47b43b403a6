// One libFuzzer target per parser: FUZZ_TARGET names the function below that a program runs.

#include <spdlog/spdlog.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>

#include "adapters/decoders/influx.hpp"
#include "adapters/decoders/json_payload.hpp"
#include "adapters/decoders/plain_payload.hpp"
#include "adapters/decoders/sparkplug_node.hpp"
#include "adapters/input_error.hpp"
#include "adapters/modbus/requests.hpp"
#include "adapters/modbus/sunspec.hpp"
#include "adapters/outside/answer.hpp"
#include "adapters/outside/outside_file.hpp"
#include "adapters/recordings/recording.hpp"
#include "adapters/storage/journal_entry.hpp"
#include "adapters/survey/survey.hpp"
#include "adapters/survey/topic_survey.hpp"
#include "adapters/text/numbers.hpp"
#include "adapters/text/times.hpp"
#include "config/config.hpp"
#include "engine/engine.hpp"
#include "engine/validation.hpp"

namespace nowcastd::fuzz {

const Config& site() {
  static const Config config = parse_config(R"({"files": {"time_zone": "Europe/Berlin"},
    "sites": [{"id": "s", "latitude": 48, "longitude": 11, "sensors": [
      {"id": "ghi", "quantity": "ghi", "interval": "1min"},
      {"id": "a", "quantity": "ghi", "interval": "1s", "payload": {"format": "kepware", "field": "ghi"}},
      {"id": "b", "quantity": "ghi", "interval": "1s", "payload": {"format": "csijson", "field": "ghi"}},
      {"id": "c", "quantity": "ghi", "interval": "1s", "payload": {"format": "geojson", "field": "ghi"}},
      {"id": "d", "quantity": "ghi", "interval": "1s", "payload": {"format": "tempest", "field": "1"}}],
      "outside_forecasts": [
        {"id": "m", "quantity": "ghi", "interval": "1h"},
        {"id": "o", "quantity": "ghi", "service": "open_meteo"},
        {"id": "s", "quantity": "dni", "service": "solcast", "topic": "s"},
        {"id": "b", "quantity": "wind_speed", "service": "bright_sky"}]}]})");
  return config;
}

void require(bool holds) {
  if (!holds) std::abort();
}

void json(std::string_view input) {
  const JsonPayload payload(input);
  std::vector<Decoded> found;
  for (const Route& route : site().routes) payload.extract(route.payload, found);
  for (const Decoded& decoded : found) require(!std::isinf(decoded.value));
  if (const std::optional<Decoded> plain = decode_plain_payload(input))
    require(plain->value == found.at(0).value);
}

void influx(std::string_view input) {
  std::vector<Decoded> found;
  extract_influx(input, {.match = {{{"name"}, "east"}}, .name = "ghi"}, found);
  for (const Decoded& decoded : found) require(!std::isinf(decoded.value));
}

void sparkplug(std::string_view input) {
  SparkplugTopic::parse(input);
  const SparkplugPayload payload = decode_sparkplug(input);
  require(payload.fault.empty() || payload.metrics.empty());
  SparkplugNode node;
  node.add_sensor("", {.name = "ghi", .alias = 1}, {.interval = 1s});
  node.add_sensor("", {.name = "met/mast/ghi"}, {.interval = 10s, .wait = 1s, .stamp_to_end = 10s});
  const SparkplugNode::Sink sink{
      [](std::size_t sensor, Time /*time*/, double value) { require(sensor < 2 && !std::isinf(value)); },
      [](std::size_t /*sensor*/, Verdict /*verdict*/, std::string_view reason) {
        require(!reason.empty() && reason.find('\n') == std::string_view::npos);
      }};
  Time now = payload.time.value_or(kNever);
  for (const char* type : {"NDATA", "NBIRTH", "NDATA", "NDEATH", "NDATA"})
    node.receive({"g", type, "n"}, payload, now += 3s, sink);
}

void text(std::string_view input) {
  parse_duration(input);
  parse_cell(input, decimal_mark_of(input).mark == ',' ? ',' : '.');
  StampReader().read(parse_stamp(input), site().files.stamps);
  if (const std::optional<Time> time = parse_time(input)) require(parse_time(format_time(*time)) == time);
}

/// Calls `read` with the path of a file that holds the input.
void as_file(std::string_view input, auto read) {
  const std::string path =
      std::filesystem::temp_directory_path() / ("nowcastd-fuzz-" + std::to_string(getpid()));
  std::ofstream(path, std::ios::binary) << input;
  try {
    read(path);
  } catch (const InputError& refusal) {
    require(*refusal.what() != 0);
  }
  std::filesystem::remove(path);
}

void file(std::string_view input) {
  as_file(input, [](const std::string& path) {
    Recording recording({&path, 1}, site().files, site().engine.sites, site().routes);
    while (const std::optional<Sample> sample = recording.next()) require(!std::isinf(sample->value));
  });
}

/// Whatever the names in it, what is worked out must be JSON.
void check_draft(const SiteDraft& draft) {
  try {
    parse_config(draft.text(true));
  } catch (const OptionError& refusal) {
    require(std::string_view(refusal.what()).find("not valid JSON") == std::string_view::npos);
  }
}

void survey(std::string_view input) {
  as_file(input, [](const std::string& path) {
    check_draft(survey_files({&path, 1}, {.location = {48, 11, 0}}));
  });
}

void topics(std::string_view input) {
  TopicSurvey heard;
  for (const char* topic : {"roof/ghi", "spBv1.0/g/NBIRTH/n", "spBv1.0/g/NDATA/n"})
    heard.add({topic, std::string(input), Time(1s)});
  heard.add({std::string(input.substr(0, 100)), "1", Time(1s)});
  try {
    check_draft(heard.draft({48, 11, 0}, "", {kMissing, kMissing}));
  } catch (const InputError& refusal) {
    require(*refusal.what() != 0);
  }
}

void add_outside(const OutsideRun& run) {
  static Engine engine(site().engine, [](const Forecast& /*forecast*/) {});
  engine.add_outside(run);
}

void answer(std::string_view input) {
  retry_time_in(input, Time(1'781'524'800s));
  for (const OutsideFeed& feed : site().outside_feeds) {
    Answer answer = decode_answer(input, feed, site().engine.sites[0].outside_forecasts[feed.source.source]);
    require(answer.verdict == OutsideVerdict::kAccepted || answer.run.values.empty());
    answer.run.received = Time(1'781'524'800s);
    add_outside(answer.run);
  }
}

void outside(std::string_view input) {
  as_file(input, [](const std::string& path) {
    OutsideFile runs(path, site().engine.sites);
    while (const std::optional<OutsideRun> run = runs.next_by(Time::max())) add_outside(*run);
  });
}

/// However the bytes are cut up on their way, the answers are the same.
void modbus(std::string_view input) {
  const auto source = [](int address, int count) {
    return std::vector<std::uint16_t>(address < 1000 ? count : 0, address);
  };
  std::string whole(input);
  const std::optional<std::string> at_once = answer_requests(whole, source);
  std::string received;
  std::string answers;
  for (const char byte : input) {
    const std::optional<std::string> more = answer_requests(received += byte, source);
    if (!more) return require(!at_once);
    answers += *more;
    require(received.size() < 260);
  }
  require(answers == at_once && received == whole);
}

/// The input is a device's registers, after the marker at 40000.
void sunspec(std::string_view input) {
  const std::string bytes = "SunS" + std::string(input);
  const auto ask = [&](const ReadRequest& request) {
    require(request.count >= 1 && request.count <= kMaxRegistersPerRead);
    ReadReply reply;
    for (int i = 0; i < request.count; ++i) {
      const std::size_t at = 2 * (request.address - 40'000 + i);
      if (at >= bytes.size() - 1) return ReadReply{PollResult::kException};
      reply.registers.push_back(static_cast<std::uint8_t>(bytes[at]) << 8 |
                                static_cast<std::uint8_t>(bytes[at + 1]));
    }
    return reply;
  };
  SunSpecUnit unit;
  for (const QuantityInfo& one : kQuantities) {
    const PollReading reading = unit.read({one.quantity}, ask);
    require(std::isfinite(reading.value) == (reading.result == PollResult::kOk));
  }
}

void entries(std::string_view input) {
  journal::Encoder encoder;
  journal::decode(input, [&](const journal::Entry& entry) { encoder.add(entry); });
  require(journal::decode(encoder.take(), [](const journal::Entry& /*entry*/) {}));
}

void config(std::string_view input) {
  try {
    require(!parse_config(input).routes.empty());
  } catch (const OptionError& refusal) {
    require(*refusal.what() != 0);
  }
}

}  // namespace nowcastd::fuzz

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  spdlog::set_level(spdlog::level::off);
  nowcastd::fuzz::FUZZ_TARGET({data, size});
  return 0;
}
