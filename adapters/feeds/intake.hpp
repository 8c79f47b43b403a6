#pragma once

#include "adapters/conversion.hpp"
#include "adapters/feeds/arrival_stamper.hpp"
#include "adapters/feeds/raw_value.hpp"
#include "adapters/log_throttle.hpp"
#include "engine/engine.hpp"

namespace nowcastd {

/// The way into the engine for every live source, whatever its transport. It converts raw values to the
/// engine's units and dates them. What cannot be used is counted in the status, logged at a limited rate, and
/// dropped.
class Intake {
 public:
  /// What became of one raw value.
  struct Outcome {
    Sample sample;
    std::optional<Verdict> verdict;  ///< Empty until the engine has judged it.
    std::string_view fault;
    bool stamped = false;  ///< Its time is the source's, and not that of its arrival.
    ChannelId channel = 0;
  };

  /// Both may be left empty.
  std::function<void(const Sample&, Time arrival)> on_sample;  ///< Before it goes to the engine.
  std::function<void(const Delivery&, const Outcome&)> on_outcome;

  /// The engine must outlive it.
  explicit Intake(Engine& engine) : engine_(&engine) {}

  /// A sensor has a channel for each way in which its values come.
  ChannelId add_channel(SensorRef sensor, Conversion conversion = {}, StampFormat stamp_format = {});

  /// Hands the values to the engine in the order of time, since a burst may list one sensor's rows after
  /// another's.
  void receive(const Delivery& delivery, std::span<const RawValue> values);

  /// From `hold` until `release`, values wait, so that the engine can take several sites' at once. The
  /// payloads of their deliveries must last until then.
  void hold() { holds_ = true; }
  void release();
  /// Hands over those that wait. Call before the engine is given anything by another way.
  void flush();

  const EngineOptions& options() const { return engine_->options(); }
  const SensorOptions& options_of(SensorRef sensor) const {
    return options().sites[sensor.site].sensors[sensor.sensor];
  }
  bool on_wall_clock() const { return options().clock == Clock::kWall; }

 private:
  struct Channel {
    SensorRef sensor;
    Conversion conversion;
    StampFormat stamp_format;
    StampReader stamps;
    ArrivalStamper arrivals;
    LogThrottle log;
  };

  Outcome interpret(const Delivery& delivery, const RawValue& raw);
  void submit(Outcome& outcome, Time arrival);
  void log_if_faulty(const Delivery& delivery, const Outcome& outcome, Verdict verdict);

  Engine* engine_;
  std::vector<Channel> channels_;
  bool holds_ = false;
  std::vector<Outcome> outcomes_;     ///< Those that wait.
  std::vector<Delivery> deliveries_;  ///< By outcome, as is the next.
  std::vector<std::uint32_t> sites_;
};

}  // namespace nowcastd
