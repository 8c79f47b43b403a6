#pragma once

#include <unordered_map>

#include "adapters/publishers/forecast_json.hpp"
#include "adapters/publishers/latest_messages.hpp"
#include "config/config.hpp"
#include "daemon/live/problems.hpp"
#include "engine/engine.hpp"

namespace nowcastd {

class ForecastArchive;
class HistoryStore;
class HttpServer;
class ModbusServer;
class MqttPublisher;
class SparkplugPublisher;
class StateFolder;
class ZeroMqPublisher;

/// Everything that forecasts, status and scores go out through.
class Outputs {
 public:
  /// Throws if a socket cannot be bound. The history must outlive it.
  Outputs(const Config& config, HistoryStore& history);
  ~Outputs();

  /// Replaces the sockets whose options have changed. If one cannot be bound, it restores them all and
  /// throws.
  void reconfigure(const Config& config);
  /// Call before the first forecast, and whenever the engine's series have been replaced.
  void attach(const Engine& engine, const Config& config, const StateFolder* folder);

  void publish(const Forecast& forecast);
  void publish(const std::string& topic, std::string_view json);
  /// Takes the forecasts out of snapshots and the API, until their next ticks.
  void withdraw_forecasts();
  /// Call a few times a second.
  void housekeep(Problems& problems);

  bool can_publish() const { return zeromq_ != nullptr; }
  LatestMessages& latest() { return latest_; }
  /// Each is empty if there is no such socket.
  struct Addresses {
    std::string publish;
    std::string snapshot;
    std::string dashboard;
  };
  Addresses addresses() const;

 private:
  struct Sockets {
    ZeroMqOptions zeromq;
    HttpOptions http;
    std::optional<MqttOutOptions> mqtt;
    std::optional<ModbusOutOptions> modbus;
    std::optional<SparkplugOutOptions> sparkplug;

    static Sockets of(const Config& config) {
      return {config.zeromq, config.http, config.mqtt_out, config.modbus_out, config.sparkplug_out};
    }
  };
  struct Channel {
    std::string topic;
    ForecastJson json;
    Duration period;
    std::shared_ptr<LatestMessages::Slot> slot;
    std::uint64_t* sequence;
  };

  void open(const Sockets& wanted);
  void send(const std::string& topic, std::string_view json, LatestMessages::Slot& slot);

  HistoryStore* history_;
  LatestMessages latest_;
  Sockets open_;
  std::unique_ptr<ZeroMqPublisher> zeromq_;
  std::unique_ptr<HttpServer> http_;
  std::unique_ptr<MqttPublisher> mqtt_;
  std::chrono::steady_clock::time_point mqtt_was_up_;
  std::unique_ptr<ModbusServer> modbus_;
  std::unique_ptr<SparkplugPublisher> sparkplug_;
  std::chrono::steady_clock::time_point sparkplug_was_up_;
  std::unique_ptr<ForecastArchive> archive_;
  std::unordered_map<const Series*, Channel> channels_;
  std::unordered_map<std::string, std::uint64_t> sequences_;  ///< By topic, since the start.
  std::string json_;
};

}  // namespace nowcastd
