#include "adapters/zeromq/subscriber.hpp"

#include <nlohmann/json.hpp>
#include <zmq_addon.hpp>

#include "adapters/publishers/topic_names.hpp"
#include "adapters/text/strings.hpp"
#include "adapters/zeromq/peer.hpp"

namespace nowcastd {
namespace {

std::optional<std::string> topic_of(std::string_view text) {
  const nlohmann::json message = nlohmann::json::parse(text, nullptr, false);
  const auto has = [&](const char* key) { return message.contains(key) && message[key].is_string(); };
  const auto field = [&](const char* key) { return message[key].get<std::string>(); };
  if (!has("site")) return std::nullopt;
  if (!has("forecast")) return has("target") ? outlook_topic(field("site")) : status_topic(field("site"));
  return has("target") ? forecast_topic(field("site"), field("forecast"), field("target"))
                       : scores_topic(field("site"), field("forecast"));
}

}  // namespace

struct ZeroMqSubscriber::Sockets {
  explicit Sockets(const CurveOptions& curve) : peer(curve) {}

  ZeroMqPeer peer;
  zmq::socket_t live;
  zmq::socket_t snapshot;
};

ZeroMqSubscriber::ZeroMqSubscriber(const std::string& endpoint, const std::string& prefix,
                                   const CurveOptions& curve, const std::string& snapshot)
    : sockets_(std::make_unique<Sockets>(curve)) {
  sockets_->live = sockets_->peer.client(zmq::socket_type::sub);
  ZeroMqPeer::connect(sockets_->live, endpoint);
  sockets_->live.set(zmq::sockopt::subscribe, prefix);
  if (snapshot.empty()) return;
  sockets_->snapshot = sockets_->peer.client(zmq::socket_type::req);
  ZeroMqPeer::connect(sockets_->snapshot, snapshot);
  sockets_->snapshot.send(zmq::buffer(prefix), zmq::send_flags::dontwait);
}

ZeroMqSubscriber& ZeroMqSubscriber::operator=(ZeroMqSubscriber&& other) noexcept = default;
ZeroMqSubscriber::~ZeroMqSubscriber() = default;

std::optional<ZeroMqSubscriber::Received> ZeroMqSubscriber::receive(Duration timeout) {
  try {
    std::array<zmq::pollitem_t, 2> items{
        {{sockets_->live.handle(), 0, ZMQ_POLLIN}, {sockets_->snapshot.handle(), 0, ZMQ_POLLIN}}};
    if (from_snapshot_.empty()) zmq::poll(items.data(), sockets_->snapshot ? 2 : 1, timeout);
    if (items[1].revents != 0) take_snapshot();
    if (from_snapshot_.empty()) return receive_live();
  } catch (const zmq::error_t& error) {
    if (error.num() != EINTR) throw;
    return std::nullopt;
  }
  Received oldest = std::move(from_snapshot_.front());
  from_snapshot_.pop_front();
  return oldest;
}

std::optional<ZeroMqSubscriber::Received> ZeroMqSubscriber::receive_live() {
  std::vector<zmq::message_t> frames;
  if (!zmq::recv_multipart(sockets_->live, std::back_inserter(frames), zmq::recv_flags::dontwait) ||
      frames.size() != 2)
    return std::nullopt;
  Received message{frames[0].to_string(), frames[1].to_string()};
  if (sockets_->snapshot) first_.try_emplace(message.topic);
  const auto first = first_.find(message.topic);
  return first != first_.end() && first->second == message.json ? std::nullopt
                                                                : std::optional(std::move(message));
}

void ZeroMqSubscriber::take_snapshot() {
  zmq::message_t reply;
  if (!sockets_->snapshot.recv(reply, zmq::recv_flags::dontwait)) return;
  sockets_->snapshot.close();
  for (std::string_view line : split(reply.to_string_view(), '\n')) {
    if (line.ends_with(',')) line.remove_suffix(1);
    const std::optional<std::string> topic = topic_of(line);
    if (topic && first_.try_emplace(*topic, line).second)
      from_snapshot_.push_back({*topic, std::string(line)});
  }
}

}  // namespace nowcastd
