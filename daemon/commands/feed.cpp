#include <spdlog/spdlog.h>

#include "adapters/feeds/mqtt_client.hpp"
#include "adapters/feeds/payload.hpp"
#include "adapters/recordings/recording.hpp"
#include "config/config.hpp"
#include "daemon/commands/commands.hpp"
#include "daemon/signals.hpp"
#include "daemon/terminal/progress_bar.hpp"

namespace nowcastd {
namespace {

/// Maps recorded time onto the present, `speed` times faster.
class Pace {
 public:
  explicit Pace(double speed) : speed_(speed) {}

  Duration wait_for(Time recorded) {
    if (first_ == kNever) first_ = recorded;
    if (speed_ == 0) return 0ms;
    const auto due = std::chrono::duration<double>(std::min(to_seconds(recorded - first_) / speed_, 1e9));
    return std::max(0ms, std::chrono::floor<Duration>(due - (std::chrono::steady_clock::now() - start_)));
  }

 private:
  double speed_;
  Time first_ = kNever;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace

void feed(const FeedArguments& arguments) {
  Signals signals;
  const Config config = load_config(arguments.config);
  Recording recording(arguments.files, config.engine.sites);
  if (config.engine.clock == Clock::kWall) {
    spdlog::warn(
        R"(a daemon on the wall clock will find these samples late; set "clock": "data" in its configuration)");
  }

  MqttClient broker(config.mqtt);
  if (!broker.wait_until_ready(3s))
    throw std::runtime_error("no broker answers at " + config.mqtt.url + "; start it, or correct mqtt.url");

  std::uint64_t sent = 0;
  Pace pace(arguments.speed);
  for (ProgressBar progress; const std::optional<Sample> sample = recording.next();) {
    if (!known(sample->value)) continue;
    if (signals.stop_requested(pace.wait_for(sample->time))) break;
    const SensorOptions& sensor = config.engine.sites[sample->source.site].sensors[sample->source.sensor];
    broker.publish(config.topic_of(sample->source),
                   encode_payload(sensor.stamp_for(sample->time), sample->value));
    ++sent;
    if (progress.due()) progress.draw(recording.progress(), sample->time);
  }
  broker.flush();
  fmt::print("Sent {} samples to {}.\n", sent, config.mqtt.url);
}

}  // namespace nowcastd
