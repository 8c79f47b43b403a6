#include "daemon/live/outputs.hpp"

#include <spdlog/spdlog.h>

#include <set>

#include "adapters/modbus/modbus_server.hpp"
#include "adapters/publishers/mqtt_publisher.hpp"
#include "adapters/publishers/sparkplug_publisher.hpp"
#include "adapters/publishers/topic_names.hpp"
#include "adapters/storage/forecast_archive.hpp"
#include "adapters/storage/state_folder.hpp"
#include "adapters/web/routes.hpp"
#include "adapters/zeromq/publisher.hpp"

namespace nowcastd {
namespace {

constexpr Duration kTolerableOutage = 5s;  // A broker's restart is no problem yet.

std::unique_ptr<HttpServer> serve_http(const Port& port, const LatestMessages& latest,
                                       HistoryStore& history) {
  try {
    if (!port.address.empty()) return std::make_unique<HttpServer>(port.address, routes_for(latest, history));
  } catch (const std::runtime_error& error) {
    if (!port.is_default) throw;
    spdlog::warn("going without HTTP: {}", error.what());
  }
  return nullptr;
}

}  // namespace

Outputs::Outputs(const Config& config, HistoryStore& history) : history_(&history) {
  open(Sockets::of(config));
}

Outputs::~Outputs() = default;

void Outputs::reconfigure(const Config& config) {
  const Sockets before = open_;
  try {
    open(Sockets::of(config));
  } catch (const std::runtime_error&) {
    open(before);
    throw;
  }
}

/// An old socket goes first, since the new one may want its port.
void Outputs::open(const Sockets& wanted) {
  if (!zeromq_ || wanted.zeromq != open_.zeromq) {
    zeromq_.reset();
    zeromq_ = std::make_unique<ZeroMqPublisher>(open_.zeromq = wanted.zeromq, latest_);
  }
  if (!http_ || wanted.http != open_.http) {
    http_.reset();
    http_ = serve_http((open_.http = wanted.http).listen, latest_, *history_);
  }
  if (!modbus_ || wanted.modbus != open_.modbus) {
    modbus_.reset();
    if ((open_.modbus = wanted.modbus)) modbus_ = std::make_unique<ModbusServer>(*wanted.modbus, latest_);
  }
  if (wanted.sparkplug != open_.sparkplug) {
    const int sessions = sparkplug_ ? sparkplug_->sessions() : 0;
    sparkplug_.reset();
    if ((open_.sparkplug = wanted.sparkplug))
      sparkplug_ = std::make_unique<SparkplugPublisher>(*wanted.sparkplug, latest_, sessions);
    sparkplug_was_up_ = std::chrono::steady_clock::now();
  }
  if (wanted.mqtt != open_.mqtt) {
    mqtt_.reset();
    if ((open_.mqtt = wanted.mqtt)) mqtt_ = std::make_unique<MqttPublisher>(*wanted.mqtt, latest_);
    mqtt_was_up_ = std::chrono::steady_clock::now();
  }
}

void Outputs::attach(const Engine& engine, const Config& config, const StateFolder* folder) {
  channels_.clear();
  std::set<std::string> topics;
  for (const SeriesScores& scores : engine.scores()) {
    const Series& series = *scores.series;
    const std::string topic = forecast_topic(series.site, series.forecast, series.target);
    const auto limit = config.publish_every.find({std::string(series.site), std::string(series.forecast)});
    const Channel channel{topic, ForecastJson(series),
                          limit == config.publish_every.end() ? series.step : limit->second,
                          latest_.slot(topic), &sequences_[topic]};
    if (http_) channel.slot->keep_trend_of(series);
    channels_.emplace(&series, channel);
    topics.insert({topic, status_topic(series.site), outlook_topic(series.site), events_topic(series.site),
                   scores_topic(series.site, series.forecast)});
  }
  latest_.keep_only([&](const std::string& topic) { return topics.contains(topic); });

  if (!config.storage.archive || folder == nullptr) {
    archive_.reset();
  } else if (archive_) {
    archive_->reconfigure(config.storage, engine.options().sites);
  } else {
    archive_ = std::make_unique<ForecastArchive>(folder->archive(), config.storage, engine.options().sites);
  }
}

void Outputs::publish(const Forecast& forecast) {
  const auto found = channels_.find(&forecast.series);
  if (found == channels_.end()) return;  // The engine is catching up on its journal.
  Channel& channel = found->second;
  if (forecast.issue_time.time_since_epoch() % channel.period == 0ms) {
    channel.json.encode(forecast, ++*channel.sequence, json_);
    send(channel.topic, json_, *channel.slot);
    if (archive_) archive_->add(forecast, channel.period);
  }
  if (http_) channel.slot->add_to_trend(forecast);
}

void Outputs::publish(const std::string& topic, std::string_view json) {
  send(topic, json, *latest_.slot(topic));
}

void Outputs::withdraw_forecasts() {
  for (const auto& [series, channel] : channels_) channel.slot->post("");
}

void Outputs::send(const std::string& topic, std::string_view json, LatestMessages::Slot& slot) {
  slot.post(json);  // First, so that whoever has seen a message finds it in a snapshot.
  zeromq_->publish(topic, json);
  if (mqtt_) mqtt_->publish(topic, json);
}

void Outputs::housekeep(Problems& problems) {
  if (zeromq_->take_stall())
    problems.note(
        problem::kSubscriberStalled,
        "a ZeroMQ subscriber has fallen 20,000 messages behind, and misses new ones until it catches up");
  if (archive_) archive_->flush();
  problems.set(problem::kArchiveUnwritable, archive_ ? archive_->failure() : "");

  const auto now = std::chrono::steady_clock::now();
  if (!mqtt_ || mqtt_->gets_through()) mqtt_was_up_ = now;
  problems.set(problem::kMqttOutDown,
               now - mqtt_was_up_ > kTolerableOutage
                   ? "forecasts are not reaching the broker at " + open_.mqtt->broker.url
                   : "");
  problems.set(problem::kPublishDenied, mqtt_ ? mqtt_->denial() : "");

  const std::string hindrance = sparkplug_ ? sparkplug_->hindrance() : "";
  if (hindrance.empty()) sparkplug_was_up_ = now;
  problems.set(problem::kSparkplugOutDown, now - sparkplug_was_up_ > kTolerableOutage ? hindrance : "");
}

Outputs::Addresses Outputs::addresses() const {
  return {zeromq_->endpoint(), zeromq_->snapshot_endpoint(), http_ ? "http://" + http_->address() + '/' : ""};
}

}  // namespace nowcastd
