#include "config/config.hpp"

#include <algorithm>

#include "adapters/text/json_text.hpp"
#include "config/connection_config.hpp"
#include "config/modbus_config.hpp"
#include "config/route_config.hpp"
#include "config/scada_config.hpp"
#include "config/schema.hpp"
#include "config/site_config.hpp"
#include "engine/validation.hpp"

namespace nowcastd {
namespace {

void declare_megabytes(Keys& keys, std::string_view name, std::uint64_t& bytes,
                       std::string_view description) {
  const auto read = [&](const Node& node) { bytes = static_cast<std::uint64_t>(node.number() * 1e6); };
  keys.optional(name, {Value::Type::kNumber, read, json_number(static_cast<double>(bytes) / 1e6)},
                description)
      .within(1, 1e7, "megabytes");
}

void declare_state(Keys& keys, StorageOptions& storage) {
  keys.optional("save_every", storage.save_every,
                "Shorter means a quicker start after a crash, and more wear.")
      .within(1s, 30 * 24h);
  keys.optional("sync_every", storage.sync_every, "How much of the journal a power cut may lose.")
      .within(1s, 30 * 24h);
  declare_megabytes(keys, "journal_limit_mb", storage.journal_limit,
                    "The most megabytes of journal to keep.");
}

void declare_archive(Keys& keys, ArchiveOptions& archive) {
  keys.optional("every", archive.every, "How often a forecast is kept.").within(1s, 30 * 24h);
  declare_megabytes(keys, "limit_mb", archive.limit, "The most megabytes of forecasts to keep.");
}

void declare_storage(Keys& keys, StorageOptions& storage) {
  keys.optional("state_dir", storage.folder, "The folder that keeps what is learned over a restart.")
      .defaults_to("systemd's, or none");
  keys.optional("state", Value::object([&](Keys& k) { declare_state(k, storage); }),
                "How the state is saved.");
  keys.optional("archive", Value::object([&](Keys& k) { declare_archive(k, storage.archive.emplace()); }),
                "Keep published forecasts, as CSV in the state's folder.");
}

void declare_ramp_warning(Keys& keys, RampWarningOptions& warning) {
  keys.optional("probability", warning.probability, "The chance of a drop from which it warns.")
      .within(0.01, 1);
  keys.optional("within", warning.within, "The longest horizon up to this counts, or else the shortest.")
      .within(1s, 48h);
  keys.optional("hold", warning.hold, "It ends once the chance has been under half that for this long.")
      .within(1s, 24h);
}

void declare_history(Keys& keys, HistoryOptions& history) {
  const auto declare_limit = [&](Keys& k) {
    declare_megabytes(k, "limit_mb", history.limit, "The most megabytes of history to keep.");
  };
  keys.optional("history", Value::object(declare_limit),
                "What was measured and forecast, and events, in the state's folder.");
  keys.optional("ramp_warning",
                Value::object([&](Keys& k) { declare_ramp_warning(k, history.ramp_warning); }),
                "When a plant's forecast with ramp.drop raises an event.");
}

void declare_engine(Keys& keys, Config& config) {
  keys.optional("clock", Value::enumeration(config.engine.clock, {"wall", "data"}),
                "What drives time: the wall clock for live sensors, or the samples' own stamps.");
  keys.required("sites", Value::objects([&](Keys& k) { declare_site(k, config); }),
                "The places to forecast for, each with its sensors.")
      .schema("minItems", "1");
}

void declare_config(Keys& keys, Config& config) {
  keys.optional("$schema", {Value::Type::kText, [](const Node& /*for_editors*/) {}},
                "Where an editor finds this schema.");
  declare_storage(keys, config.storage);
  declare_history(keys, config.history);
  declare_connections(keys, config);
  keys.optional("modbus", Value::objects([&](Keys& k) { declare_bus(k, config.buses); }),
                "The buses that sensors are polled on.");
  keys.optional("files", Value::object([&](Keys& k) { declare_files(k, config.files); }),
                "What recorded files do not say about themselves.");
  declare_engine(keys, config);
  keys.then([&](const Node& /*root*/) { validate(config.engine); });
  keys.optional("mqtt_out", Value::object([&](Keys& k) { declare_mqtt_out(k, config); }),
                "Also publish the messages to a broker.");
  keys.optional("modbus_out", Value::object([&](Keys& k) { declare_modbus_out(k, config); }),
                "Serve forecasts as registers, by Modbus TCP.");
  keys.optional("sparkplug_out", Value::object([&](Keys& k) { declare_sparkplug_out(k, config); }),
                "Publish forecasts as the tags of a Sparkplug B edge node.");
}

}  // namespace

const Route& Config::route_of(SensorRef sensor) const {
  const auto position = [](SensorRef ref) { return std::pair(ref.site, ref.sensor); };
  return *std::ranges::lower_bound(routes, position(sensor), {},
                                   [&](const Route& r) { return position(r.sensor); });
}

Config parse_config(std::string_view json) {
  Config config;
  config.text = json;
  Keys::read(Node::parse(json), [&](Keys& keys) { declare_config(keys, config); });
  return config;
}

EngineOptions parse_stored_config(std::string_view json) {
  const Node root = Node::parse_stored(json);
  if (!root["sites"].is_list()) root["sites"].fail("expected a list in [ ]");
  Config config;
  Keys::read(root, [&](Keys& keys) { declare_engine(keys, config); });
  return std::move(config.engine);
}

std::string config_schema() {
  Config defaults;
  return json_schema("nowcastd's configuration",
                     "For editors. `nowcastd check` also tests what one key means for another.",
                     [&](Keys& keys) { declare_config(keys, defaults); });
}

}  // namespace nowcastd
