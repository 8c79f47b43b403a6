#include "config/outside_config.hpp"

#include <fmt/core.h>

#include "adapters/feeds/topics.hpp"
#include "adapters/text/strings.hpp"
#include "config/outside_services.hpp"
#include "config/route_config.hpp"
#include "engine/option_text.hpp"

namespace nowcastd {
namespace {

/// What the keys of one source are read into, where that is not the engine's options.
struct OutsideDraft {
  OutsideFeed feed;
  std::optional<std::size_t> service;
  std::string server;
  std::string resource_id;
};

void declare_answer(Keys& keys, AnswerFormat& format) {
  keys.optional("rows", path_value(format.rows),
                "The path to a list of rows, to an object of parallel lists, or to an object keyed by times.")
      .defaults_to("the whole answer");
  keys.optional("time", path_value(format.time), "The path to the time within a row, or its CSV column.")
      .defaults_to("time");
  keys.optional("value", path_value(format.value), "The same for the value.").defaults_to("value");
  keys.optional("p10", path_value(format.p10), "The same for its P10, if there is one.").defaults_to("p10");
  keys.optional("p90", path_value(format.p90), "The same for its P90.").defaults_to("p90");
  declare_stamps(keys, format.stamps);
}

void check_address(const Node& node) {
  const std::string url = node.text();
  if (!(url.starts_with("https://") || url.starts_with("http://")) || option_text::has_control(url) ||
      url.find(' ') != std::string::npos)
    node.fail("write an address that begins with https://, and has no spaces");
}

void declare_polling(Keys& keys, OutsideDraft& draft) {
  PollOptions& poll = draft.feed.poll;
  keys.optional("url", poll.url, "An address to poll. It may hold {key}, {now} and {until}.")
      .check(check_address);
  keys.optional("key_file", poll.key_file,
                "A file with the key. Unless the address has a place for it, it is a bearer token.");
  keys.optional("ca_file", poll.ca_file, "The certificates to trust.").defaults_to("the system's");
  keys.optional("every", poll.every, "How often to poll.")
      .within(1s, 24h)
      .defaults_to("1h, or what suits the service");
  keys.optional("timeout", poll.timeout, "How long one call may take.").within(1s, 5min);
  keys.optional("calls_per_day", poll.calls_per_day, "The most calls in a day of UTC, with retries.")
      .within(1, 100'000)
      .defaults_to("1000, or the service's free quota");
}

void declare_ways_in(Keys& keys, OutsideDraft& draft, const OutsideOptions& source, const Config& config) {
  OutsideFeed& feed = draft.feed;
  declare_polling(keys, draft);
  keys.optional("file", feed.file, "A file that another program writes. It is read whenever it changes.");
  keys.optional("topic", feed.topic, "Where it arrives by MQTT.").check([](const Node& node) {
    if (!is_topic_filter(node.text()) || option_text::has_control(node.text()) ||
        node.text().starts_with("$share/"))
      node.fail("write a topic like weather/ghi, with no control character or $share/");
  });
  keys.optional("broker",
                {Value::Type::kText, [&](const Node& id) { feed.broker = find_broker(id, config); }},
                "The id of that topic's broker.")
      .defaults_to("the first");
  keys.optional("payload", Value::object([&](Keys& k) { declare_answer(k, feed.format); }),
                "Where its values stand in an answer.")
      .defaults_to("rows with a time and a value, or the service's form");
  const auto read_unit = [&](const Node& node) {
    const SensorOptions like{.quantity = source.quantity, .interval = source.interval};
    feed.format.conversion.unit = unit_conversion(node.text(), like);
    if (!feed.format.conversion.unit) node.fail(excerpt(node.text()) + " is not one of " + unit_names(like));
  };
  keys.optional("unit", {Value::Type::kText, read_unit}, "Of its values, such as kW or kWh/m2 per interval.")
      .defaults_to("W/m², W, °C or m/s, or the service's");
}

void check_ways_in(const Node& node, OutsideFeed& feed) {
  if (static_cast<int>(node.has("url")) + static_cast<int>(node.has("file")) +
          static_cast<int>(node.has("topic")) >
      1)
    node.fail(R"(a forecast comes one way: keep one of "url", "file" and "topic")");
  if (node.has("file") || node.has("topic")) feed.poll.url.clear();  // Another program asks the service.
  if (feed.poll.url.find("{key}") != std::string::npos && feed.poll.key_file.empty())
    node.fail(R"(its address has a place for a key; add "key_file")");
  if (node.has("service") && node["service"].text() == "solcast" && !feed.poll.url.empty())
    node.require({"key_file"});
}

}  // namespace

void declare_outside(Keys& keys, SiteOptions& site, Config& config) {
  OutsideOptions& source = site.outside_forecasts.emplace_back();
  const auto draft = std::make_shared<OutsideDraft>();  // Shared, since reading outlasts this function.
  keys.required("id", source.id, "Its name in the status and in files.")
      .schema("pattern", R"("^[^/+#]{1,128}$")");
  const auto set_quantity = [&](std::size_t i) { source.quantity = kOutsideQuantities.at(i); };
  std::vector<std::string_view> quantities;
  for (const Quantity quantity : kOutsideQuantities) quantities.push_back(info(quantity).name);
  keys.required("quantity", Value::choice(quantities, set_quantity),
                "What it forecasts. pac is the whole plant's power.");
  keys.optional("service",
                Value::choice(names_in(outside_services()), [draft](std::size_t i) { draft->service = i; }),
                "A service to poll, whose address and answers are known.");
  keys.optional("resource_id", draft->resource_id, "A roof on Solcast's free plan.");
  keys.optional("server", draft->server,
                "In place of the service's own, such as https://weather.example.org.")
      .check(check_address);
  keys.then([draft, &site, &source](const Node& node) {
    if (!draft->service) return node.require({"interval"});
    outside_services()[*draft->service].apply({node, site, draft->server, draft->resource_id}, source,
                                              draft->feed);
  });
  keys.optional("interval", source.interval, "The time between its values.")
      .engine_limits(1min, 3h)
      .defaults_to("the service's");
  keys.optional("label", Value::enumeration(source.label, {"instant", "end", "start"}),
                "What a time marks: an instant, or one end of the interval that the value is the mean of.");
  if (keys.is_stored()) return;

  declare_ways_in(keys, *draft, source, config);
  keys.then([draft, &site, &source, &config](const Node& node) {
    OutsideFeed& feed = config.outside_feeds.emplace_back(draft->feed);
    check_ways_in(node, feed);
    feed.source = {static_cast<std::uint32_t>(config.engine.sites.size() - 1),
                   static_cast<std::uint32_t>(site.outside_forecasts.size() - 1)};
    feed.name = site.id + '/' + source.id;
  });
}

}  // namespace nowcastd
