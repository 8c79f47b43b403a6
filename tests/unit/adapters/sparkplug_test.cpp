#include "adapters/decoders/sparkplug_node.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/scenario.hpp"

namespace nowcastd {
namespace {

struct Edge {
  SparkplugNode node;
  std::vector<double> values;
  SparkplugNode::Emit emit = [this](std::size_t /*sensor*/, Time /*time*/, double value) {
    values.push_back(value);
  };

  Edge() { node.add_sensor("", {.name = "ghi", .rebirth = true}, 1s); }

  void send(const std::string& type, Duration after, std::vector<SparkplugMetric> metrics) {
    node.receive({"group", type, "node"}, {.metrics = std::move(metrics)}, morning() + after, emit);
  }
};

}  // namespace

TEST_CASE_FIXTURE(Edge, "a Sparkplug value stands from its birth until its own death") {
  send("NBIRTH", 0s,
       {{.name = "bdSeq", .integer = 7}, {.name = "ghi", .alias = 3, .datatype = 2, .integer = 800}});
  send("NDATA", 2s, {{.alias = 3, .integer = 65533, .narrow = true}, {.alias = 4, .integer = 1}});
  send("NDEATH", 2500ms, {{.name = "bdSeq", .integer = 6}});
  send("NDEATH", 3500ms, {{.name = "bdSeq", .integer = 7}});
  node.advance(morning() + 9s, emit);
  CHECK(values == std::vector{800.0, 800.0, -3.0, -3.0});
}

TEST_CASE_FIXTURE(Edge, "a late starter asks for a Sparkplug rebirth once a minute, until it comes") {
  send("NDATA", 0s, {{.alias = 3, .real = 800}});
  CHECK(values.empty());
  CHECK(node.should_ask_for_rebirth(morning()));
  CHECK_FALSE(node.should_ask_for_rebirth(morning() + 59s));
  CHECK(node.should_ask_for_rebirth(morning() + 60s));
  send("NBIRTH", 61s, {});
  CHECK_FALSE(node.should_ask_for_rebirth(morning() + 1h));
}

}  // namespace nowcastd
