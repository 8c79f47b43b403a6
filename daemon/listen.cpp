#include "daemon/listen.hpp"

#include <spdlog/spdlog.h>

#include "adapters/feeds/mqtt/brokers.hpp"
#include "adapters/modbus/buses.hpp"
#include "adapters/outside/outside_intake.hpp"
#include "adapters/text/strings.hpp"
#include "adapters/text/times.hpp"
#include "daemon/diagnoses.hpp"
#include "daemon/signals.hpp"
#include "daemon/terminal/table.hpp"

namespace nowcastd {
namespace {

constexpr std::size_t kMaxUnmatched = 40;
constexpr std::size_t kMaxKept = 10'000;

using Payloads = std::map<std::string, std::string>;  ///< The last on each topic.

/// What one sensor has sent.
struct Received {
  std::size_t count = 0;
  std::string payload;
  std::string fault;
  Intake::Outcome last;  ///< Its view of the fault does not last.
  std::vector<Time> times;
  std::vector<Duration> delays;

  void add(const Delivery& delivery, const Intake::Outcome& outcome) {
    ++count;
    payload = excerpt(delivery.payload);
    fault = outcome.fault;
    last = outcome;
    if (!has_sample() || times.size() == kMaxKept) return;
    times.push_back(outcome.sample.time);
    if (outcome.stamped) delays.push_back(delivery.arrival - outcome.sample.time);
  }

  bool has_sample() const {
    return count > 0 && fault.empty() && known(last.sample.value) && last.verdict != Verdict::kUnstamped;
  }
};

std::string median(std::vector<Duration> values) {
  if (values.empty()) return "-";
  std::ranges::sort(values);
  return fmt::format("{:.1f} s", to_seconds(values[values.size() / 2]));
}

std::string real_interval(std::vector<Time> times) {
  std::ranges::sort(times);
  std::vector<Duration> steps;
  for (std::size_t i = 1; i < times.size(); ++i) {
    if (times[i] > times[i - 1]) steps.push_back(times[i] - times[i - 1]);
  }
  return median(steps);
}

std::string report(const Config& config, const std::map<const Route*, Received>& received) {
  Table table({"sensor", "result", "values", "read as", "at", "every", "configured", "delay"}, 2);
  std::string notes;
  for (const Route& route : config.routes) {
    const SiteOptions& site = config.engine.sites[route.sensor.site];
    const SensorOptions& sensor = site.sensors[route.sensor.sensor];
    const std::string name = site.id + "/" + sensor.id;
    const Received one = received.contains(&route) ? received.at(&route) : Received{};
    const Verdict verdict = one.last.verdict.value_or(Verdict::kAccepted);
    table.add(
        {name, one.count == 0 ? "nothing" : std::string(name_of(verdict)), std::to_string(one.count),
         one.has_sample() ? fmt::format("{:.1f} {}", one.last.sample.value, info(sensor.quantity).unit) : "-",
         one.has_sample() ? format_time(one.last.sample.time) : "-", real_interval(one.times),
         format_duration(sensor.interval), median(one.delays)});
    notes += one.count == 0 ? fmt::format("  {}: nothing for it on {}\n", name,
                                          route.modbus ? config.buses[route.modbus->bus].id : route.topic)
                            : fmt::format("  {}: {}\n", name, one.payload);
    if (verdict != Verdict::kAccepted && verdict != Verdict::kHeld)
      notes += fmt::format("    {}\n", one.fault.empty() ? explain(verdict) : one.fault);
  }
  return table.render("  ") + "\nThe last payloads\n" + notes;
}

std::string listing(std::string_view title, const Payloads& payloads) {
  std::string text = payloads.empty() ? "" : fmt::format("\n{}\n", title);
  for (const auto& [topic, payload] : payloads) text += fmt::format("  {}: {}\n", topic, payload);
  return text;
}

/// Servers are not asked, since that would spend their quota.
std::string outside_report(const Config& config, const Engine& engine) {
  std::string text;
  for (const OutsideFeed& feed : config.outside_feeds) {
    if (feed.topic.empty()) continue;
    const OutsideStatus source = engine.status(feed.source.site).outside_forecasts[feed.source.source];
    text += fmt::format(
        "  {}: {}\n", feed.name,
        source.reason.empty() ? "reaches " + format_time(source.reaches) : std::string(source.reason));
  }
  return text.empty() ? "" : "\nOutside forecasts\n" + text;
}

std::string poll_report(const std::vector<PollStatus>& polls) {
  std::string text = polls.empty() ? "" : "\nModbus polls\n";
  for (const PollStatus& poll : polls) {
    text += fmt::format("  {}/{}, unit {} on {}", poll.site, poll.sensor, poll.unit, poll.bus);
    for (std::size_t i = 0; i < poll.counts.size(); ++i)
      text += poll.counts[i] == 0 ? "" : fmt::format(", {} {}", poll.counts[i], kPollResultNames[i]);
    text += '\n';
  }
  return text;
}

/// For all other topics, in case a broker refuses to show them to the sensors' client. A broker that nothing
/// is on gets none, if the sensors are polled.
std::vector<std::unique_ptr<MqttClient>> catch_all_clients(const Config& config, const TopicRouter& router,
                                                           Inbox& inbox) {
  std::vector<std::unique_ptr<MqttClient>> clients;
  for (std::size_t i = 0; i < config.brokers.size(); ++i) {
    if (router.topics(i).empty() && !config.buses.empty()) continue;
    clients.push_back(std::make_unique<MqttClient>(config.brokers[i], std::vector<std::string>{"#"},
                                                   [i, &inbox](Message message) {
                                                     message.broker = i;
                                                     inbox.push(std::move(message));
                                                   }));
  }
  return clients;
}

/// Empty if all is well.
std::string findings(const Engine& engine, const Brokers& brokers) {
  std::string text;
  if (const std::string refusal = brokers.refusal(); !refusal.empty()) text += "  " + refusal + '\n';
  for (std::size_t site = 0; site < engine.options().sites.size(); ++site) {
    for (const std::string& line : diagnoses(engine.status(site))) text += "  " + line + '\n';
  }
  return text.empty() ? "" : "\nWhat looks wrong\n" + text;
}

}  // namespace

std::string listen(const Config& config, Duration duration) {
  Signals signals;
  Engine engine(config.engine, [](const Forecast& /*forecast*/) {});
  Intake intake(engine);
  OutsideIntake outside(engine);
  TopicRouter router(intake, config.routes);
  outside.listen(router, config.outside_feeds);
  std::map<const Route*, Received> received;
  std::size_t outcomes = 0;
  intake.on_outcome = [&](const Delivery& delivery, const Intake::Outcome& outcome) {
    ++outcomes;
    received[&config.route_of(outcome.sample.source)].add(delivery, outcome);
  };

  outside.on_run = [&](const OutsideRun& /*run*/) { ++outcomes; };

  // As in `run`, the clock goes without samples. Started by the first, it would find that one late.
  const auto advance = [&](Time now) {
    if (config.engine.clock != Clock::kWall) return;
    router.advance(now);
    engine.advance(now);
  };
  advance(wall_time());

  Inbox inbox(Inbox::WhenFull::kShed);
  Inbox everything(Inbox::WhenFull::kShed);
  Brokers brokers(config.brokers, router, inbox);
  const auto catch_all = catch_all_clients(config, router, everything);
  Buses buses(inbox);
  buses.follow(config.buses, config.routes, intake);

  Payloads unmatched;
  Payloads unused;
  std::vector<Message> batch;
  bool connected = false;
  for (const auto end = std::chrono::steady_clock::now() + duration;
       std::chrono::steady_clock::now() < end && !signals.stop_requested();) {
    connected = brokers.check_connections(wall_time()) || connected;
    inbox.wait(50ms);
    const Time taken = wall_time();
    inbox.take(batch);
    for (const Message& message : batch) {
      const std::size_t before = outcomes;
      router.receive(message);
      if (outcomes == before && unused.size() < kMaxUnmatched)
        unused[excerpt(message.topic)] = excerpt(message.payload);
    }
    buses.deliver();
    advance(taken);
    everything.take(batch);
    for (const Message& message : batch) {
      if (unmatched.size() < kMaxUnmatched && !router.listens_to(message.broker, message.topic))
        unmatched[excerpt(message.topic)] = excerpt(message.payload);
    }
  }
  if (!connected && received.empty() && brokers.refusal().empty())
    throw std::runtime_error("a broker did not answer; start it, or correct mqtt.url");

  return report(config, received) + poll_report(buses.status()) + outside_report(config, engine) +
         findings(engine, brokers) + listing("Messages that held no sensor's field", unused) +
         listing("Topics that match no sensor", unmatched);
}

}  // namespace nowcastd
