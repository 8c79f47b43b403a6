#include "adapters/publishers/sparkplug_publisher.hpp"

#include <spdlog/spdlog.h>

#include <nlohmann/json.hpp>

#include "adapters/text/strings.hpp"
#include "adapters/text/times.hpp"

namespace nowcastd {
namespace {

constexpr Duration kEdgeNodeLook = 100ms;
constexpr std::size_t kMaxStateBytes = 4096;

std::vector<std::string> edge_node_filters(const SparkplugOutOptions& options) {
  std::vector filters{options.topic("NCMD")};
  if (!options.primary_host.empty()) filters.push_back("spBv1.0/STATE/" + options.primary_host);
  return filters;
}

/// The same at each start, so that the broker ends a crashed run's session, and sends its will, before the
/// new birth. It has the 23 characters that every broker must take.
std::string edge_node_client_id(const SparkplugOutOptions& options) {
  return fmt::format("nowcastd{:015x}", std::hash<std::string>{}(options.topic("")) >> 4);
}

}  // namespace

SparkplugPublisher::SparkplugPublisher(SparkplugOutOptions options, const LatestMessages& latest,
                                       int earlier_sessions)
    : options_(std::move(options)),
      earlier_sessions_(earlier_sessions),
      node_(options_, latest),
      client_(
          options_.broker, edge_node_filters(options_), [this](const Message& message) { receive(message); },
          [this](int connections) { return will_for(connections); }, edge_node_client_id(options_)),
      thread_([this](const std::stop_token& stop) { run(stop); }) {}

std::string SparkplugPublisher::hindrance() const {
  if (!client_.connected()) return "the Sparkplug node cannot reach the broker at " + options_.broker.url;
  if (!client_.ready()) return client_.refusal();
  if (!options_.primary_host.empty() && !host_online_)
    return "the Sparkplug node waits for its primary host " + excerpt(options_.primary_host);
  return client_.denial();
}

Message SparkplugPublisher::will_for(int connections) {
  host_online_ = false;  // Each session hears the retained STATE anew.
  return EdgeNode::death(options_, earlier_sessions_ + connections);
}

void SparkplugPublisher::receive(const Message& message) {
  if (message.topic == options_.topic("NCMD")) {
    if (!message.retained && asks_for_rebirth(message.payload)) rebirth_asked_ = true;
    return;
  }
  const auto state = nlohmann::json::parse(message.payload.substr(0, kMaxStateBytes), nullptr, false);
  if (!state.contains("online") || !state["online"].is_boolean() || !state.contains("timestamp") ||
      !state["timestamp"].is_number())
    return spdlog::warn(R"(ignored {} on {}, which lacks "online" or "timestamp")", excerpt(message.payload),
                        message.topic);
  if (state["timestamp"].get<double>() < host_stamp_) return;  // The will of the host's earlier session.
  host_stamp_ = state["timestamp"].get<double>();
  host_online_ = state["online"].get<bool>();
}

void SparkplugPublisher::run(const std::stop_token& stop) {
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any sleeper;
  for (bool is_last = false; !is_last;) {
    is_last = sleeper.wait_for(lock, stop, kEdgeNodeLook, [&] { return stop.stop_requested(); });
    try {
      step(is_last);
    } catch (const std::exception& error) {
      spdlog::debug("{}", error.what());
      rebirth_asked_ = true;  // A message is missing from the sequence.
    }
  }
}

void SparkplugPublisher::step(bool is_last) {
  const int session = sessions();
  if (!client_.connected() || session != sessions() || session == died_in_) return;
  if (is_last || (!options_.primary_host.empty() && !host_online_)) {
    if (born_in_ != session) return;
    // A clean goodbye voids the will.
    const Message death = EdgeNode::death(options_, session - 1);
    client_.publish(death.topic, death.payload);
    client_.flush();
    died_in_ = session;
    if (!is_last) client_.reconnect();
  } else if (rebirth_asked_.exchange(false) || born_in_ != session) {
    born_in_ = session;
    send(node_.births(session - 1, wall_time()));
  } else if (Steady::now() >= data_due_) {
    const std::vector<Message> changes = node_.changes(wall_time());
    if (!changes.empty()) data_due_ = Steady::now() + options_.every - 2 * kEdgeNodeLook;
    send(changes);
  }
}

void SparkplugPublisher::send(const std::vector<Message>& messages) {
  for (const Message& message : messages) client_.publish(message.topic, message.payload, false, 0);
  client_.flush();
}

}  // namespace nowcastd
