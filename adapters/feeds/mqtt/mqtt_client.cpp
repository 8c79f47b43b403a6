#include "adapters/feeds/mqtt/mqtt_client.hpp"

#include <mqtt/async_client.h>
#include <spdlog/spdlog.h>

#include <atomic>
#include <condition_variable>
#include <deque>
#include <random>
#include <set>
#include <thread>

#include "adapters/feeds/mqtt/nudge_schedule.hpp"
#include "adapters/feeds/mqtt/subscriptions.hpp"
#include "adapters/secret_file.hpp"
#include "adapters/text/strings.hpp"
#include "adapters/text/times.hpp"

namespace nowcastd {
namespace {

constexpr int kWillQos = 1;
constexpr auto kPatience = 5s;
constexpr auto kGlance = 50ms;
constexpr std::size_t kMaxUnanswered = 200;
constexpr auto kUsualKeepAlive = 20s;
constexpr auto kRetryRefusedEvery = 5s;
constexpr const char* kUnusedFilter = "nowcastd/nudge";

/// A broker drops the older of two clients with one id, so each gets its own.
std::string unique_client_id() { return fmt::format("nowcastd-{:08x}", std::random_device{}()); }

mqtt::ssl_options tls_for(const MqttOptions& options) {
  mqtt::ssl_options tls;
  tls.set_enable_server_cert_auth(true);
  tls.set_verify(true);  // Without this, Paho takes a good certificate for any host.
  if (!options.ca_file.empty()) tls.set_trust_store(options.ca_file);
  if (!options.cert_file.empty()) tls.set_key_store(options.cert_file);
  if (!options.key_file.empty()) tls.set_private_key(options.key_file);
  tls.set_private_key_password("-");  // Or an encrypted key would make OpenSSL ask on the terminal.
  return tls;
}

bool is_refused_login(const std::exception& error) {
  constexpr std::array kRefusals{4, 5, 134, 135};  // Of CONNACK, in MQTT 3.1.1 and in 5.
  const auto* refusal = dynamic_cast<const mqtt::exception*>(&error);
  return refusal != nullptr && std::ranges::count(kRefusals, refusal->get_return_code()) > 0;
}

/// Every value of a numeric MQTT 5 property.
std::vector<int> numbers_in(const mqtt::properties& properties, MQTTPropertyCodes code) {
  MQTTProperties list = properties.c_struct();  // A shallow copy, since Paho's getters are not const.
  std::vector<int> numbers(MQTTProperties_propertyCount(&list, code));
  for (int i = 0; int& number : numbers)
    number = static_cast<int>(MQTTProperties_getNumericValueAt(&list, code, i++));
  return numbers;
}

/// Such as `"a/b" and 2 more`.
std::string first_of(const std::string& topic, std::size_t count) {
  return json_string(topic) + (count > 1 ? fmt::format(" and {} more", count - 1) : "");
}

}  // namespace

/// Reconnects from a thread of its own, since Paho hangs if a callback waits for anything.
class MqttClient::Link {
 public:
  Link(MqttOptions options, const std::vector<std::string>& topics, Receiver receiver, Will will,
       const std::string& client_id)
      : options_(std::move(options)),
        receiver_(std::move(receiver)),
        will_(std::move(will)),
        client_(replaced(options_.url, "mqtts://", "ssl://"),
                client_id.empty() ? unique_client_id() : client_id,
                mqtt::create_options(version(), 2 * kMaxUnanswered), nullptr) {
    set_topics(topics);
    if (receiver_)
      client_.set_message_callback([this](const mqtt::const_message_ptr& message) { receive(*message); });
    keeper_ = std::jthread([this](const std::stop_token& stop) { keep_connected(stop); });
  }

  bool connected() const { return subscribed_ && client_.is_connected(); }

  std::string refusal() const {
    const std::vector<std::string> refused = subscriptions_.refused();
    if (refused.empty() || !connected()) return {};
    return fmt::format("the broker at {} refuses a subscription to {}; check its access rules", options_.url,
                       first_of(refused[0], refused.size()));
  }

  std::string denial() const {
    const std::lock_guard lock(mutex_);
    if (denied_.empty()) return {};
    return fmt::format("the broker at {} denies messages on {}; check its access rules", options_.url,
                       first_of(*denied_.begin(), denied_.size()));
  }

  int connections() const { return connections_; }

  void set_topics(const std::vector<std::string>& topics) {
    subscriptions_.want(topics);
    topics_changed_ = true;
  }

  void reconnect() { reconnect_ = true; }

  void publish(const std::string& topic, const std::string& payload, bool retained, int qos) {
    settle(kMaxUnanswered);
    guarded([&] {
      unanswered_.push_back(client_.publish(topic, payload.data(), payload.size(), qos, retained));
    });
  }

  /// Takes the answers that have come, and waits until no more than `allowed` messages lack one.
  void settle(std::size_t allowed) {
    for (; !unanswered_.empty() && (unanswered_.size() > allowed || unanswered_.front()->is_complete());
         unanswered_.pop_front())
      guarded([&] { take_answer(*unanswered_.front()); });
  }

  void offer(const std::string& topic, const std::string& payload) {
    try {
      client_.publish(topic, payload.data(), payload.size(), 0, false);
    } catch (const mqtt::exception& error) {
      spdlog::debug("could not send to {}: {}", topic, error.what());
    }
  }

 private:
  using Steady = std::chrono::steady_clock;

  int version() const { return options_.version_5 ? MQTTVERSION_5 : MQTTVERSION_3_1_1; }

  template <class Action>
  void guarded(Action action) {
    try {
      action();
    } catch (const mqtt::exception& error) {
      unanswered_.clear();
      throw std::runtime_error(
          fmt::format("cannot send to the broker at {}: {}", options_.url, error.what()));
    }
  }

  void take_answer(mqtt::delivery_token& token) {
    bool denied = false;
    try {
      if (!token.wait_for(kPatience)) throw mqtt::timeout_error();
    } catch (const mqtt::exception& error) {
      denied = error.get_reason_code() >= mqtt::UNSPECIFIED_ERROR &&
               error.get_reason_code() != mqtt::MQTTPP_V3_CODE;
      if (!denied) throw;
    }
    const std::lock_guard lock(mutex_);
    if (denied) {
      denied_.insert(token.get_message()->get_topic());
    } else {
      denied_.erase(token.get_message()->get_topic());
    }
  }

  void receive(const mqtt::message& message) noexcept {
    ++received_;
    try {
      // A retained message comes only for the filter that has just been subscribed to.
      if (!message.is_retained() &&
          subscriptions_.is_extra_copy(
              message.get_topic(),
              numbers_in(message.get_properties(), MQTTPROPERTY_CODE_SUBSCRIPTION_IDENTIFIER)))
        return;
      receiver_({message.get_topic(), message.get_payload(), wall_time(), message.is_retained()});
    } catch (const std::exception& error) {  // Escaping into Paho would end the process.
      spdlog::error("dropped a message: {}", error.what());
    }
  }

  void keep_connected(const std::stop_token& stop) {
    for (int failures = 0; !stop.stop_requested();) {
      try {
        connect(stop);
        spdlog::info("connected to the broker at {}{}", options_.url,
                     receiver_ && !will_ ? "" : ", to publish");
        failures = 0;
        for (; client_.is_connected() && !reconnect_ && !stop.stop_requested();
             pause(stop, NudgeSchedule::kRound)) {
          follow_topics(stop);
          send_periodic();
          if (nudges_.is_due(received_) && takes_nudges_) nudge(stop);
        }
        if (!reconnect_.exchange(false) && !stop.stop_requested())
          spdlog::warn("lost the broker at {}; reconnecting", options_.url);
      } catch (const std::exception& error) {
        if (is_refused_login(error)) ++connections_;
        if (failures++ % 300 == 0 && !stop.stop_requested()) explain(error);
      }
      disconnect();
      pause(stop, failures < 10 ? 250ms : 1000ms);
    }
  }

  void explain(const std::exception& error) const {
    if (is_refused_login(error))
      return spdlog::warn(
          "the broker at {} refuses the login; check username and password_file. Will keep trying",
          options_.url);
    spdlog::warn("cannot reach the broker at {}: {}; will keep trying{}", options_.url, error.what(),
                 options_.uses_tls()
                     ? ". A certificate that is not trusted, or is for another host name, looks the same"
                     : "");
  }

  /// Returns the properties of the broker's answer.
  mqtt::properties open_session(std::chrono::seconds keep_alive, const std::stop_token& stop) {
    mqtt::connect_options options;
    options.set_mqtt_version(version());
    options_.version_5 ? options.set_clean_start(true) : options.set_clean_session(true);
    options.set_keep_alive_interval(keep_alive);
    options.set_connect_timeout(kPatience);
    if (!options_.username.empty()) options.set_user_name(options_.username);
    if (!options_.password_file.empty()) options.set_password(read_secret(options_.password_file));
    if (options_.uses_tls()) options.set_ssl(tls_for(options_));
    if (will_) {
      const Message will = will_(connections_);
      options.set_will(mqtt::will_options(will.topic, will.payload, kWillQos, will.retained));
    }
    const mqtt::token_ptr token = client_.connect(options);
    await(*token, stop);
    ++connections_;
    return options_.version_5 ? token->get_connect_response().get_properties() : mqtt::properties();
  }

  void connect(const std::stop_token& stop) {
    const mqtt::properties answer = open_session(kUsualKeepAlive, stop);
    // Paho ignores a Server Keep Alive (MQTT 5.0, 3.2.2.3.14), so it takes a new session to heed it.
    for (const int seconds : numbers_in(answer, MQTTPROPERTY_CODE_SERVER_KEEP_ALIVE)) {
      if (seconds == 0 || seconds * 1s >= kUsualKeepAlive) continue;
      disconnect();
      open_session(seconds * 1s, stop);
    }
    subscriptions_.forget(options_.version_5 &&
                          numbers_in(answer, MQTTPROPERTY_CODE_SUBSCRIPTION_IDENTIFIERS_AVAILABLE) !=
                              std::vector{0});
    follow_topics(stop);
  }

  void follow_topics(const std::stop_token& stop) {
    const bool retry = !subscribed_ || (Steady::now() >= retry_due_ && !subscriptions_.refused().empty());
    if (!topics_changed_.exchange(false) && !retry) return;
    for (const std::string& filter : subscriptions_.withdraw_unwanted())
      await(*client_.unsubscribe(filter), stop);
    subscribe(subscriptions_.requests(retry), stop);
    if (retry) retry_due_ = Steady::now() + kRetryRefusedEvery;
    subscribed_ = true;
  }

  /// Sends all the requests before it waits, so that thousands of filters cost one round trip.
  void subscribe(const std::vector<Subscriptions::Request>& requests, const std::stop_token& stop) {
    std::vector<mqtt::token_ptr> tokens;
    for (const auto& [filters, identifier] : requests) {
      mqtt::properties properties;
      if (identifier != 0) properties.add({mqtt::property::SUBSCRIPTION_IDENTIFIER, identifier});
      tokens.push_back(client_.subscribe(mqtt::string_collection::create(filters),
                                         std::vector(filters.size(), options_.qos), {}, properties));
    }
    for (std::size_t i = 0; i < requests.size(); ++i) take_answer(requests[i], *tokens[i], stop);
  }

  void take_answer(const Subscriptions::Request& request, mqtt::token& token, const std::stop_token& stop) {
    std::vector<mqtt::ReasonCode> answers;
    try {
      await(token, stop);
      answers = token.get_subscribe_response().get_reason_codes();
    } catch (const mqtt::exception&) {
      if (!client_.is_connected()) throw;
      // If the first filter is refused, Paho withholds the answers to the others.
      for (std::size_t i = 1; i < request.filters.size(); ++i)
        subscribe({{{request.filters[i]}, request.identifier}}, stop);
      answers = {mqtt::UNSPECIFIED_ERROR};
    }
    for (std::size_t i = 0; i < std::min(answers.size(), request.filters.size()); ++i) {
      if (answers[i] >= mqtt::UNSPECIFIED_ERROR) {
        subscriptions_.refuse(request.filters[i]);
      } else {
        subscriptions_.grant(request.filters[i], request.identifier);
        periodic_due_.assign(options_.periodic.size(), std::nullopt);
      }
    }
  }

  /// A broker must answer the withdrawal of a filter that it does not have (MQTT 3.1.1, 3.10.4). One that
  /// objects is not asked again.
  void nudge(const std::stop_token& stop) {
    try {
      await(*client_.unsubscribe(kUnusedFilter), stop);
    } catch (const std::exception& error) {
      takes_nudges_ = false;
      spdlog::debug("no answer to a nudge: {}", error.what());
    }
  }

  void send_periodic() {
    for (std::size_t i = 0; i < periodic_due_.size(); ++i) {
      const PeriodicMessage& message = options_.periodic[i];
      std::optional<Steady::time_point>& due = periodic_due_[i];
      if (due && Steady::now() < *due) continue;
      offer(message.topic, due ? message.payload : message.first_payload.value_or(message.payload));
      due = Steady::now() + message.every;
    }
  }

  void disconnect() noexcept {
    subscribed_ = false;
    try {
      if (client_.is_connected()) client_.disconnect(0)->wait_for(1s);
    } catch (const std::exception& error) {
      spdlog::debug("while disconnecting: {}", error.what());
    }
  }

  static void await(mqtt::token& token, const std::stop_token& stop) {
    for (auto waited = 0ms; !token.wait_for(kGlance); waited += kGlance) {
      if (stop.stop_requested() || waited > 2 * kPatience) throw std::runtime_error("no answer");
    }
  }

  static void pause(const std::stop_token& stop, Duration duration) {
    std::mutex mutex;
    std::unique_lock lock(mutex);
    std::condition_variable_any().wait_for(lock, stop, duration, [] { return false; });
  }

  MqttOptions options_;
  Receiver receiver_;
  Will will_;
  Subscriptions subscriptions_;
  Steady::time_point retry_due_;
  std::vector<std::optional<Steady::time_point>> periodic_due_;  ///< Each is empty after a new subscription.
  NudgeSchedule nudges_;
  bool takes_nudges_ = true;
  std::atomic<std::uint64_t> received_ = 0;
  mutable std::mutex mutex_;
  std::set<std::string> denied_;  ///< Topics whose last message was denied. Under the mutex.
  std::atomic<bool> topics_changed_ = false;
  std::atomic<bool> reconnect_ = false;
  std::atomic<int> connections_ = 0;
  mqtt::async_client client_;
  std::deque<mqtt::delivery_token_ptr> unanswered_;
  std::atomic<bool> subscribed_ = false;
  std::jthread keeper_;  ///< Last, so that it stops first.
};

MqttClient::MqttClient(const MqttOptions& options, const std::vector<std::string>& topics, Receiver receiver,
                       Will will, const std::string& client_id)
    : link_(std::make_unique<Link>(options, topics, std::move(receiver), std::move(will), client_id)) {}

MqttClient::~MqttClient() = default;

void MqttClient::set_topics(const std::vector<std::string>& topics) { link_->set_topics(topics); }

void MqttClient::reconnect() { link_->reconnect(); }

int MqttClient::connections() const { return link_->connections(); }

bool MqttClient::connected() const { return link_->connected(); }

bool MqttClient::ready() const { return connected() && refusal().empty(); }

std::string MqttClient::refusal() const { return link_->refusal(); }

std::string MqttClient::denial() const { return link_->denial(); }

bool MqttClient::wait_until_ready(Duration timeout) const {
  for (auto waited = 0ms; !ready() && waited < timeout; waited += 10ms) std::this_thread::sleep_for(10ms);
  return ready();
}

void MqttClient::publish(const std::string& topic, const std::string& payload, bool retained, int qos) {
  link_->publish(topic, payload, retained, qos);
}

void MqttClient::take_answers() { link_->settle(kMaxUnanswered); }

void MqttClient::flush() { link_->settle(0); }

void MqttClient::offer(const std::string& topic, const std::string& payload) { link_->offer(topic, payload); }

}  // namespace nowcastd
