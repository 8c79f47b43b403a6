#pragma once

#include "adapters/feeds/mqtt/brokers.hpp"
#include "adapters/history/history_recorder.hpp"
#include "adapters/modbus/buses.hpp"
#include "adapters/outside/outside_intake.hpp"
#include "adapters/outside/poller.hpp"
#include "adapters/thread_pool.hpp"
#include "daemon/live/clock_watch.hpp"
#include "daemon/live/idle_window.hpp"
#include "daemon/live/state_keeper.hpp"
#include "daemon/live/status_reporter.hpp"

namespace nowcastd {

/// The live loop: messages from the inbox, through the engine, to the outputs. Transports only enqueue;
/// everything else happens in `poll`, on the caller's thread, which shares out the sites' work.
class Service {
 public:
  /// Locks the state, binds the sockets, and recovers what was learned. `threads` is as for `ThreadPool`.
  explicit Service(Config config, std::size_t threads = 0);

  /// Starts feeding the inbox from the brokers, and polling Modbus devices and outside forecasts.
  void subscribe();
  /// Handles what has arrived, waiting up to `timeout` for anything to. Returns within about 125 ms.
  void poll(Duration timeout);
  /// Takes up a new configuration. If that is bad, it says so in the status and goes on with the old one.
  void reload(const std::function<Config()>& load);
  /// Handles the last messages, and saves.
  void stop();

  Inbox& inbox() { return inbox_; }
  const Engine& engine() const { return engine_; }
  Outputs::Addresses addresses() const { return outputs_.addresses(); }
  bool subscribed() const { return subscribed_; }
  std::string summary() const { return status_.summary(); }

 private:
  using Steady = std::chrono::steady_clock;

  bool on_wall_clock() const { return config_.engine.clock == Clock::kWall; }
  void connect_intake();
  /// Call whenever the engine has built sites anew.
  void attach_outputs();
  void start_polling();
  void stop_polling();
  void take_answers(std::vector<Answer> answers);
  void take_batch();
  void handle_messages();
  void step_clock(Time now, Duration step);
  void advance();
  void learn_if_due();
  void housekeep(TickNumber round);
  void report(Time now, std::size_t queued);
  void record_history(Time now);
  void publish(const Event& event);
  void apply(std::span<const journal::Reset> resets);
  /// Notes how long it took, if it closed a tick.
  template <class Work>
  void timed(Work work);

  Config config_;
  ThreadPool pool_;
  Problems problems_;
  StateKeeper keeper_;
  HistoryStore history_;
  Outputs outputs_;
  HistoryRecorder recorder_;
  std::uint64_t issued_ = 0;
  Engine engine_;
  Intake intake_;
  OutsideIntake outside_;
  TopicRouter router_;
  StatusReporter status_;
  Inbox inbox_;
  std::vector<Message> batch_;
  std::size_t handled_ = 0;  ///< Of the batch.
  Time batch_time_;          ///< Whatever arrived before this is in the batch, or was in an earlier one.
  Time advanced_to_ = kNever;
  ClockWatch steps_;   ///< Checked at each batch.
  ClockWatch pauses_;  ///< Checked at each round of housekeeping, which a backlog does not delay.
  TickNumber housekept_round_ = 0;
  IdleWindow idle_window_;
  TickTimes tick_times_;
  std::optional<Steady::time_point> learning_due_;
  std::uint64_t shed_ = 0;
  bool subscribed_ = true;
  Steady::time_point started_ = Steady::now();
  std::optional<Brokers> brokers_;
  std::optional<Buses> buses_;
  std::optional<Poller> poller_;
};

}  // namespace nowcastd
