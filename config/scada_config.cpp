#include "config/scada_config.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "adapters/modbus/register_map.hpp"
#include "adapters/modbus/registers.hpp"
#include "adapters/publishers/topic_names.hpp"
#include "adapters/text/strings.hpp"
#include "adapters/text/times.hpp"
#include "config/connection_config.hpp"
#include "config/route_config.hpp"

namespace nowcastd {
namespace {

constexpr Duration kWorkMargin = 2s;      // For making and passing on the next message.
constexpr Duration kFeedMargin = 1min;    // On the data clock, the samples may come in bursts.
constexpr Duration kEnergyLifetime = 3h;  // Outlooks come at least hourly.

/// They keep their registers whether or not a forecast has them, so that adding one moves nothing.
const std::vector<std::string> kUsualFigures{"mean",
                                             "p5",
                                             "p10",
                                             "p25",
                                             "p50",
                                             "p75",
                                             "p90",
                                             "p95",
                                             "clear_sky",
                                             "minimum_p10",
                                             "drop_probability",
                                             "energy_wh"};

bool is_power_target(const SiteOptions& site, const std::string& target) {
  return !site.inverters.empty() &&
         (target == "plant" || std::ranges::count(site.inverters, target, &InverterOptions::id) > 0);
}

TagGroup forecast_group(const Config& config, const SiteOptions& site, const ForecastOptions& forecast,
                        const std::string& target) {
  const auto thinned = config.publish_every.find({site.id, forecast.id});
  const Duration period = thinned == config.publish_every.end() ? forecast.step : thinned->second;
  Duration grace{};
  for (const SensorOptions& sensor : site.sensors) grace = std::max(grace, site.grace_for(sensor));
  return {site.id, forecast.id, target, forecast_topic(site.id, forecast.id, target),
          period + grace + (config.engine.clock == Clock::kWall ? kWorkMargin : kFeedMargin)};
}

TagGroup energy_group(const SiteOptions& site) {
  return {.site = site.id,
          .topic = outlook_topic(site.id),
          .lifetime = kEnergyLifetime,
          .tags = energy_tags(!site.inverters.empty())};
}

/// Its position among `ids`.
std::size_t one_of(const Node& node, const std::vector<std::string>& ids, std::string_view kind) {
  const auto found = std::ranges::find(ids, node.text());
  if (found == ids.end())
    node.fail(fmt::format("{} is not among {}{}", excerpt(node.text()), kind,
                          suggestion(node.text(), std::vector<std::string_view>(ids.begin(), ids.end()))));
  return found - ids.begin();
}

template <class Options>
const Options& named_by(const Node& node, const std::vector<Options>& all, std::string_view kind) {
  std::vector<std::string> ids(all.size());
  std::ranges::transform(all, ids.begin(), &Options::id);
  return all[one_of(node, ids, kind)];
}

TagGroup group_of_block(const Node& block, const Config& config) {
  const SiteOptions& site = named_by(block["site"], config.engine.sites, "the sites");
  if (block.has("energy") && block["energy"].boolean()) {
    block.allow(std::array<std::string_view, 3>{"address", "site", "energy"});
    return energy_group(site);
  }
  block.require({"forecast", "target"});
  const ForecastOptions& forecast = named_by(block["forecast"], site.forecasts, "the site's forecasts");
  const std::string target = block["target"].text();
  if (!is_target(target, site))
    block["target"].fail(excerpt(target) +
                         " is not an irradiance sensor, a point, an inverter or the plant of this site");
  const bool is_power = is_power_target(site, target);

  std::vector<Duration> horizons = block.has("horizons") ? std::vector<Duration>{} : forecast.horizons;
  for (const Node& item : block.has("horizons") ? block["horizons"].items() : std::vector<Node>{}) {
    if (std::ranges::count(forecast.horizons, horizons.emplace_back(item.duration())) == 0)
      item.fail("the forecast has no such horizon");
  }
  std::vector<std::string> figures = block.has("figures") ? std::vector<std::string>{} : kUsualFigures;
  const std::vector<std::string> given = figures_of(forecast, is_power);
  for (const Node& item : block.has("figures") ? block["figures"].items() : std::vector<Node>{})
    figures.push_back(given[one_of(item, given, "the figures that this forecast has")]);

  TagGroup group = forecast_group(config, site, forecast, target);
  group.tags = forecast_tags(forecast, is_power, horizons, figures);
  return group;
}

void check_block_fits(const Node& address, std::span<const RegisterBlock> blocks) {
  const auto end_of = [](const RegisterBlock& block) { return block.address + register_count(block); };
  const RegisterBlock& last = blocks.back();
  const std::string takes =
      fmt::format("this block takes registers {} to {}", last.address, end_of(last) - 1);
  if (end_of(last) > kRegisterAddresses) address.fail(takes + ", and the last is 65535");
  for (const RegisterBlock& other : blocks.first(blocks.size() - 1)) {
    if (last.address < end_of(other) && other.address < end_of(last))
      address.fail(
          fmt::format(R"({}, and an earlier one {} to {}; move it, or list fewer "horizons" or "figures")",
                      takes, other.address, end_of(other) - 1));
  }
}

void declare_block(Keys& keys, std::vector<RegisterBlock>& blocks, const Config& config) {
  RegisterBlock& block = blocks.emplace_back();
  const auto read_later = [](Value::Type type, Value::Shape shape = Value::Shape::kOne) {
    Value value(type, [](const Node& /*by group_of_block*/) {});
    value.shape = shape;
    return value;
  };
  keys.required("address", block.address, "Of its first register, from 0.").within(0, kRegisterAddresses - 1);
  keys.required("site", block.group.site, "The site's id.");
  keys.optional("forecast", block.group.forecast, "The forecast's id.");
  keys.optional("target", block.group.target, "A sensor's, a point's or an inverter's id, or plant.");
  keys.optional("horizons", read_later(Value::Type::kDuration, Value::Shape::kList),
                "In the order of their registers. Listing them keeps them in place when the forecast gains a "
                "shorter one.")
      .defaults_to("the forecast's");
  keys.optional("figures", read_later(Value::Type::kText, Value::Shape::kList),
                "For each horizon, in the order of their registers.")
      .defaults_to("mean, p5 to p95, clear_sky, minimum_p10, drop_probability and energy_wh");
  keys.optional("energy", read_later(Value::Type::kBoolean),
                "The block holds the day's energy, and no forecast.");
  keys.then([&](const Node& node) {
    block.group = group_of_block(node, config);
    check_block_fits(node["address"], blocks);
  });
}

void check_sparkplug_id(const Node& node) {
  check_topic_part(node);
  if (node.text().empty() || node.text().find('/') != std::string::npos)
    node.fail("a Sparkplug id is not empty, and holds no '/'");
}

void add_site_groups(const Config& config, const SiteOptions& site, std::vector<std::string> targets,
                     std::vector<TagGroup>& groups) {
  if (targets.empty()) {
    for (const SensorOptions& sensor : site.sensors) targets.push_back(sensor.id);
    for (const PointOptions& point : site.points) targets.push_back(point.id);
    for (const InverterOptions& inverter : site.inverters) targets.push_back(inverter.id);
    targets.emplace_back("plant");
  }
  std::ranges::sort(targets);
  targets.erase(std::unique(targets.begin(), targets.end()), targets.end());
  for (const ForecastOptions& forecast : site.forecasts) {
    for (const std::string& target : targets) {
      if (!is_target(target, site)) continue;
      const bool is_power = is_power_target(site, target);
      groups.push_back(forecast_group(config, site, forecast, target));
      groups.back().tags =
          forecast_tags(forecast, is_power, forecast.horizons, figures_of(forecast, is_power));
    }
  }
  groups.push_back(energy_group(site));
}

}  // namespace

void declare_modbus_out(Keys& keys, Config& config) {
  ModbusOutOptions& out = config.modbus_out.emplace();
  keys.optional("listen", out.listen, "An address and a port.").check([&](const Node& node) {
    if (!is_host_and_port(out.listen)) node.fail("write an address and a port, like 127.0.0.1:5502");
  });
  Value allow(Value::Type::kText, [&](const Node& list) {
    for (const Node& item : list.items()) {
      const std::optional<Subnet> subnet = Subnet::parse(item.text());
      if (!subnet) item.fail("write an IP address like 10.0.0.5, or a subnet like 10.0.0.0/24");
      out.allow.push_back(*subnet);
    }
    if (out.allow.empty()) list.fail("list at least one address, or leave the key out");
  });
  allow.shape = Value::Shape::kList;
  keys.optional("allow", std::move(allow), "The addresses or subnets that may connect.").defaults_to("all");
  keys.required("blocks", Value::objects([&](Keys& k) { declare_block(k, out.blocks, config); }),
                "Runs of registers, each for one target of one forecast.");
}

void declare_sparkplug_out(Keys& keys, Config& config) {
  SparkplugOutOptions& out = config.sparkplug_out.emplace();
  const auto targets =
      std::make_shared<std::vector<std::string>>();  // Shared, since reading outlasts this function.
  keys.then([&](const Node& /*sparkplug_out*/) { out.broker = config.brokers[0]; });
  const auto read_broker = [&](const Node& id) { out.broker = config.brokers[find_broker(id, config)]; };
  keys.optional("broker", {Value::Type::kText, read_broker}, "The id of the broker to publish to.")
      .defaults_to("the first");
  keys.required("group", out.group, "The id of its Sparkplug group.").check(check_sparkplug_id);
  keys.required("node", out.node, "Its id as an edge node, which no other in the group may have.")
      .check(check_sparkplug_id);
  keys.optional("primary_host", out.primary_host, "The id of the host that it waits for.")
      .check(check_sparkplug_id);
  keys.optional("every", out.every, "How often changes are sent, at most.").within(1s, 1h);
  keys.optional("targets", *targets, "The ids that get tags, such as plant.")
      .defaults_to("all")
      .check([&](const Node& node) { check_targets(node, config.engine.sites); });
  keys.then([&, targets](const Node& /*sparkplug_out*/) {
    out.broker.periodic.clear();  // The sensors' client sends them.
    out.broker.qos = 1;           // As Sparkplug demands of the subscription to NCMD.
    for (const SiteOptions& site : config.engine.sites) add_site_groups(config, site, *targets, out.groups);
  });
}

}  // namespace nowcastd
