#include "daemon/live/service.hpp"

#include <malloc.h>
#include <spdlog/spdlog.h>

#include "adapters/input_error.hpp"
#include "adapters/publishers/topic_names.hpp"
#include "adapters/text/strings.hpp"
#include "adapters/text/times.hpp"
#include "daemon/journal_player.hpp"

namespace nowcastd {
namespace {

// The clock advances just after each period, which keeps the journal small. Housekeeping falls halfway
// through, where it is out of the way of samples that come on the second.
constexpr Duration kClockPeriod = 250ms;

// Learning takes longer than forecasting. On a small host it would keep the sockets' threads from sending.
constexpr Duration kLearningDelay = 2ms;

constexpr std::size_t kMessagesAtOnce =
    512;  // About 10 ms of forecasting, by which the first waits for the last.

constexpr std::size_t kFewSensors =
    200;  // With more, the status is taken about once a second, and not in each round.

Time last_advance_time(Time now) {
  return end_of(tick_ended_by(now - 1ms, kClockPeriod), kClockPeriod) + 1ms;
}

Duration until_next_wakeup(Time now) {
  return end_of(tick_holding(now, kClockPeriod / 2), kClockPeriod / 2) + 1ms - now;
}

}  // namespace

Service::Service(Config config, std::size_t threads)
    : config_(std::move(config)),
      pool_(threads),
      keeper_(config_, problems_),
      history_(keeper_.folder() != nullptr ? keeper_.folder()->history() : "", config_.history.limit),
      outputs_(config_, history_),
      recorder_(history_, HistoryRecorder::KnownDays::kAddTo, [this](const Event& event) { publish(event); }),
      engine_(keeper_.recover(config_,
                              [this](const Forecast& forecast) {
                                ++issued_;
                                outputs_.publish(forecast);
                                keeper_.note(forecast);
                                recorder_.add(forecast);
                              })),
      intake_(engine_),
      outside_(engine_),
      router_(intake_, config_.routes),
      status_(engine_, outputs_),
      inbox_(on_wall_clock() ? Inbox::WhenFull::kShed : Inbox::WhenFull::kWait),
      idle_window_(kClockPeriod) {
  engine_.defer_learning();
  pool_.lend_to(engine_);
  for (const auto& [topic, forecast] : keeper_.standing(on_wall_clock() ? wall_time() : engine_.now()))
    outputs_.latest().slot(topic)->post(forecast.json);
  attach_outputs();
  connect_intake();
  outside_.listen(router_, config_.outside_feeds);
}

void Service::attach_outputs() {
  outputs_.attach(engine_, config_, keeper_.folder());
  recorder_.attach(engine_, config_.history);
  malloc_trim(0);  // The sites that were replaced would otherwise stay resident.
}

void Service::connect_intake() {
  intake_.on_sample = [this](const Sample& sample, Time arrival) {
    keeper_.record(journal::Arrival{sample, arrival});
  };
  outside_.on_run = [this](const OutsideRun& run) { keeper_.record(run); };
}

void Service::subscribe() {
  subscribed_ = false;
  brokers_.emplace(config_.brokers, router_, inbox_);
  buses_.emplace(inbox_);
  start_polling();
}

void Service::start_polling() {
  buses_->follow(config_.buses, config_.routes, intake_);
  poller_.emplace(config_.outside_feeds, config_.engine.sites,
                  keeper_.folder() != nullptr ? keeper_.folder()->polls() : "");
}

void Service::stop_polling() {
  if (buses_) buses_->deliver();
  if (poller_) take_answers(poller_->finish());
  poller_.reset();
}

void Service::take_answers(std::vector<Answer> answers) {
  for (Answer& answer : answers) outside_.receive(std::move(answer), wall_time());
}

template <class Work>
void Service::timed(Work work) {
  const Steady::time_point start = Steady::now();
  const std::uint64_t before = issued_;
  work();
  if (issued_ == before) return;
  const Steady::time_point end = Steady::now();
  tick_times_.add(std::chrono::duration<double>(end - start).count());
  learning_due_ = learning_due_.value_or(end + kLearningDelay);
  learn_if_due();
}

void Service::learn_if_due() {
  if (!learning_due_ || Steady::now() < *learning_due_) return;
  learning_due_.reset();
  engine_.learn();
}

void Service::poll(Duration timeout) {
  if (handled_ == batch_.size()) {
    inbox_.wait(std::min(timeout, learning_due_ ? kLearningDelay : until_next_wakeup(wall_time())));
    take_batch();
  }
  // A long backlog must not starve the journal, the status or the watchdog.
  for (const auto limit = Steady::now() + kClockPeriod / 4;
       handled_ < batch_.size() && Steady::now() < limit;)
    timed([&] { handle_messages(); });
  if (handled_ == batch_.size() && on_wall_clock()) {
    if (buses_) timed([&] { buses_->deliver(); });
    advance();
  }
  learn_if_due();

  const TickNumber round = tick_ended_by(wall_time() + kClockPeriod / 2, kClockPeriod);
  if (std::exchange(housekept_round_, round) != round) housekeep(round);
}

/// With one site or one thread there is nothing to share out, so no message waits for the next.
void Service::handle_messages() {
  const bool shares = pool_.threads() > 1 && config_.engine.sites.size() > 1;
  const std::size_t end = std::min(batch_.size(), handled_ + (shares ? kMessagesAtOnce : 1));
  intake_.hold();
  while (handled_ < end) router_.receive(batch_[handled_++]);
  intake_.release();
}

void Service::take_batch() {
  batch_time_ = wall_time();
  inbox_.take(batch_);
  handled_ = 0;
  if (!on_wall_clock()) return;
  if (const Duration step = steps_.check(batch_time_).step; step != 0ms) step_clock(batch_time_, step);
}

void Service::step_clock(Time now, Duration step) {
  problems_.note(problem::kClockStepped,
                 fmt::format("the host's clock stepped {} by {:.0f} s; forecasts go on from the new time",
                             step < 0ms ? "back" : "forward", std::abs(to_seconds(step))));
  keeper_.record(journal::ClockStep{now});
  if (std::chrono::abs(step) > 1min) outputs_.withdraw_forecasts();  // They were dated by a wrong clock.
  recorder_.flush();
  engine_.step_clock(now);
  attach_outputs();
}

void Service::advance() {
  const Time due = last_advance_time(batch_time_);
  if (std::exchange(advanced_to_, due) == due) return;
  timed([&] {
    router_.advance(due);
    keeper_.record(journal::Advance{due});
    engine_.advance(due);
  });
}

void Service::housekeep(TickNumber round) {
  const Time now = wall_time();
  if (const Duration pause = pauses_.check(now).pause; pause != 0ms)
    problems_.note(problem::kPaused,
                   fmt::format("the daemon was held up for {:.0f} s; forecasts go on from the present",
                               to_seconds(pause)));
  // A host may boot behind the time that its state has reached.
  if (on_wall_clock() && engine_.now() > now + ClockWatch::kLeastStep) step_clock(now, now - engine_.now());
  if (brokers_) {
    subscribed_ = brokers_->check_connections(now);
    problems_.set(problem::kSubscriptionRefused, brokers_->refusal());
  }
  if (const std::uint64_t shed = inbox_.shed(); std::exchange(shed_, shed) < shed)
    problems_.note(problem::kOverloaded,
                   "messages arrive faster than they can be handled, and some are dropped", 1min);

  if (poller_) take_answers(poller_->take());
  apply(keeper_.take_requests());
  engine_.learn();  // So that the scores are whole.
  const std::size_t queued = inbox_.size() + batch_.size() - handled_;
  const bool is_idle = idle_window_.opens(round, issued_, queued > 0);
  if (is_idle) keeper_.continue_save(engine_);
  keeper_.housekeep();
  outputs_.housekeep(problems_);
  if (is_idle || config_.routes.size() <= kFewSensors) report(now, queued);
}

void Service::report(Time now, std::size_t queued) {
  status_.update({.daemon = {.broker_connected = subscribed_,
                             .shed = shed_,
                             .queued = queued,
                             .last_saved = keeper_.last_saved(),
                             .problems = problems_.current(),
                             .polls = buses_ ? buses_->status() : std::vector<PollStatus>{}},
                  .events = recorder_.events().open(),
                  .tick_times = tick_times_,
                  .simulated = config_.simulated,
                  .time = now,
                  .started = started_,
                  .taken = Steady::now()});
  record_history(now);
}

void Service::record_history(Time now) {
  const auto overview = outputs_.latest().overview();
  for (std::size_t site = 0; site < overview->sites.size(); ++site)
    recorder_.look(site, overview->sites[site].status);
  recorder_.events().look(overview->daemon, now);
  recorder_.events().end_all_but(
      [&](const std::string& id) {
        return std::ranges::count(config_.engine.sites, id, &SiteOptions::id) > 0;
      },
      now);
  problems_.set(problem::kHistoryUnwritable, history_.failure());
  if (std::string damage = history_.take_damage(); !damage.empty())
    problems_.note(problem::kHistoryDamaged, std::move(damage));
}

/// The daemon's own go to every site's topic, as its problems go into every status.
void Service::publish(const Event& event) {
  for (const SiteOptions& site : config_.engine.sites) {
    if (event.site.empty() || event.site == site.id)
      outputs_.publish(events_topic(site.id), event_json(event, !event.is_open()));
  }
}

void Service::apply(std::span<const journal::Reset> resets) {
  for (const journal::Reset& reset : resets) {
    const std::string name = reset.id == journal::Reset::kClock
                                 ? "the clock of " + excerpt(reset.site)
                                 : excerpt(reset.id.empty() ? reset.site : reset.site + '/' + reset.id);
    recorder_.flush();
    if (!apply_reset(reset, engine_)) {
      spdlog::warn("cannot reset {}, which is not in the running configuration", name);
      continue;
    }
    keeper_.record(reset);
    attach_outputs();
    spdlog::info("reset {}", name);
  }
}

void Service::reload(const std::function<Config()>& load) {
  try {
    Config next = load();
    if (next.storage.folder != config_.storage.folder || next.engine.clock != config_.engine.clock)
      throw InputError("a change of state_dir or clock takes a restart");
    outputs_.reconfigure(next);
    config_ = std::move(next);
  } catch (const std::exception& error) {
    if (!outputs_.can_publish()) throw;  // Its old port was taken meanwhile.
    return problems_.set(
        problem::kReloadRefused,
        std::string("the new configuration was refused, and the old one goes on: ") + error.what());
  }
  stop_polling();  // Its answers are numbered by the old configuration.
  recorder_.flush();
  keeper_.reconfigure(config_);
  engine_.reconfigure(config_.engine);
  attach_outputs();
  status_ = StatusReporter(engine_, outputs_);
  intake_ = Intake(engine_);
  connect_intake();
  const TopicRouter earlier = std::exchange(router_, TopicRouter(intake_, config_.routes));
  router_.inherit(earlier);
  outside_.listen(router_, config_.outside_feeds);
  if (brokers_) {
    brokers_->follow(config_.brokers);
    start_polling();
  }
  problems_.set(problem::kReloadRefused, "");
  spdlog::info("reloaded the configuration: {} sensors", config_.routes.size());
}

void Service::stop() {
  brokers_.reset();
  stop_polling();
  buses_.reset();
  do poll(0ms);
  while (handled_ < batch_.size() || inbox_.size() > 0);
  apply(keeper_.take_requests(10s));
  engine_.learn();
  recorder_.flush();
  keeper_.close(engine_);
}

}  // namespace nowcastd
