#pragma once

#include <functional>

#include "adapters/feeds/message.hpp"
#include "adapters/publishers/publisher_options.hpp"

namespace nowcastd {

/// The messages of a Sparkplug B edge node that has a device for each site. It has no connection of its own:
/// see `SparkplugPublisher`. The options and the messages must outlive it.
class EdgeNode {
 public:
  EdgeNode(const SparkplugOutOptions& options, const LatestMessages& latest);

  /// `session` counts the CONNECT packets before the present one, and gives `bdSeq`.
  static Message death(const SparkplugOutOptions& options, int session);
  /// NBIRTH, and every DBIRTH.
  std::vector<Message> births(int session, Time now);
  /// A DDATA for each device whose metrics have changed since they were last sent.
  std::vector<Message> changes(Time now);

 private:
  struct Group {
    const TagGroup* tags;
    TagReader reader;
    std::uint64_t first_alias = 0;
    std::optional<TagValues> sent;
    Time stamp;
  };
  struct Device {
    std::string id;
    std::vector<Group> groups;
  };

  static void add_metrics(Group& group, bool is_birth, Time now, std::vector<std::string>& metrics);
  std::vector<Message> device_messages(bool is_birth, Time now);
  std::string payload(const std::vector<std::string>& metrics, Time now);

  const SparkplugOutOptions* options_;
  std::vector<Device> devices_;
  std::uint8_t sequence_ = 0;
};

/// Whether the payload of an NCMD sets `Node Control/Rebirth`.
bool asks_for_rebirth(std::string_view payload);

}  // namespace nowcastd
