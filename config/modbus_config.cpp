#include "config/modbus_config.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "adapters/modbus/device_maps.hpp"
#include "adapters/modbus/sunspec.hpp"
#include "adapters/text/strings.hpp"
#include "config/connection_config.hpp"
#include "engine/option_text.hpp"

namespace nowcastd {
namespace {

constexpr std::size_t kMaxBuses = 500;  // Each has a thread, and a descriptor that must be below 1024.
constexpr int kLastUnit = 247;
constexpr int kDirectUnit = 255;  // Over TCP, the device itself.
// libmodbus would take any other for 9600.
constexpr std::array kBaudRates{1200, 2400, 4800, 9600, 19'200, 38'400, 57'600, 115'200, 230'400};
constexpr std::array kPointKeys{"register", "type", "scale", "scale_register", "word_order"};

void read_bus_url(const Node& node, BusOptions& bus) {
  const std::string url = node.text();
  const std::size_t scheme_end = url.find("://");
  const std::string scheme = url.substr(0, scheme_end);
  bus.address = scheme_end == std::string::npos ? "" : url.substr(scheme_end + 3);
  if (scheme == "rtu") bus.kind = BusOptions::Kind::kRtu;
  if (scheme == "rtu+tcp") bus.kind = BusOptions::Kind::kRtuOverTcp;
  if (scheme == "tcp" && (bus.address.ends_with(']') || bus.address.find(':') == std::string::npos))
    bus.address += ":502";
  const bool is_socket = (scheme == "tcp" || scheme == "rtu+tcp") && is_host_and_port(bus.address) &&
                         bus.address.find('/') == std::string::npos;
  if (option_text::has_control(url) || !(is_socket || (scheme == "rtu" && bus.address.starts_with('/'))))
    node.fail(
        "write it like tcp://10.0.0.5:502, rtu:///dev/ttyUSB0 for a serial port, or rtu+tcp://10.0.0.5:4001");
}

void declare_serial_line(Keys& keys, BusOptions& bus) {
  keys.optional("baud", bus.baud, "Of a serial port.").check([&](const Node& node) {
    if (std::ranges::count(kBaudRates, bus.baud) == 0)
      node.fail(fmt::format("use one of {}", fmt::join(kBaudRates, ", ")));
  });
  keys.optional("parity", Value::enumeration(bus.parity, {"none", "even", "odd"}), "Of a serial port.");
  keys.optional("stop_bits", bus.stop_bits, "Of a serial port.").within(1, 2);
  keys.then([&](const Node& node) {
    for (const char* key : {"baud", "parity", "stop_bits"}) {
      if (node.has(key) && bus.kind != BusOptions::Kind::kRtu)
        node[key].fail("only a serial port has this; set it in the gateway, and leave it out");
    }
  });
}

void declare_register_point(Keys& keys, RegisterPoint& point) {
  keys.optional("register", point.address, "Its address as on the wire, from 0: a manual's 40001 is often 0.")
      .within(0, kRegisterAddresses - 1)
      .defaults_to("the device's");
  keys.optional("type",
                Value::enumeration(point.type, {"int16", "uint16", "int32", "uint32", "float32", "uint64"}),
                "Of the register.")
      .defaults_to("the device's");
  keys.optional("scale", point.scale, "Multiplies the register's number.").check([](const Node& node) {
    if (node.number() == 0) node.fail("a scale of 0 would erase every reading");
  });
  const auto read_exponent = [&](const Node& node) { point.exponent = static_cast<int>(node.number()); };
  keys.optional("scale_register", {Value::Type::kInteger, read_exponent},
                "Holds a power of ten that multiplies it too.")
      .within(0, kRegisterAddresses - 1);
  const auto set_order = [&](std::size_t i) { point.low_word_first = i == 1; };
  keys.optional("word_order", Value::choice({"high-first", "low-first"}, set_order, 0),
                "Of a value in several registers.");
}

void apply_device(const Node& device, std::string_view name, PollSource& source, Quantity quantity) {
  source.point = point_of(name, quantity);
  if (name == "sunspec" ? sunspec_models_of(quantity).empty() : !source.point)
    device.fail(fmt::format(R"(this preset has no {}; give the "register" and its "type" instead)",
                            info(quantity).name));
}

void check_poll_source(const Node& node, const PollSource& source, Quantity quantity, const BusOptions& bus) {
  const bool is_special = source.unit == 0 || source.unit == kDirectUnit;
  if (is_special ? bus.kind != BusOptions::Kind::kTcp : source.unit > kLastUnit)
    node["unit"].fail("use 1 to 247, or over tcp:// also 0 or 255");
  for (const char* key : kPointKeys) {
    if (node.has(key) && node.has("device"))
      node[key].fail(R"(the "device" sets this; give one or the other)");
  }
  if (!node.has("device") && !(node.has("register") && node.has("type")))
    node.fail(R"(name the "device", or give the "register" and its "type")");
  const std::vector<int> models = sunspec_models_of(quantity);
  if (node.has("model") && (source.point || std::ranges::count(models, source.model) == 0))
    node["model"].fail(source.point ? R"(this needs "device": "sunspec")"
                                    : fmt::format("use one of {}", fmt::join(models, ", ")));
  if (!source.point) return;
  const ReadRequest request = request_for(*source.point);
  if (request.count > kMaxRegistersPerRead || request.address + request.count > kRegisterAddresses)
    node.fail("the value and its scale_register must lie within 125 registers, and below 65536");
}

}  // namespace

void declare_bus(Keys& keys, std::vector<BusOptions>& buses) {
  BusOptions& bus = buses.emplace_back();
  keys.required("id", bus.id, "By which sensors name it.");
  keys.required("url", {Value::Type::kText, [&](const Node& node) { read_bus_url(node, bus); }},
                "tcp://HOST:PORT, rtu://PATH of a serial port, or rtu+tcp://HOST:PORT.");
  declare_serial_line(keys, bus);
  keys.optional("timeout", bus.timeout, "For one answer.").within(10ms, 10s);
  keys.then([&](const Node& node) {
    if (buses.size() > kMaxBuses) node.fail("the limit is 500 buses");
    if (option_text::has_control(bus.id) || std::ranges::count(buses, bus.id, &BusOptions::id) > 1)
      node["id"].fail("give each bus its own id, with no control characters");
    if (bus.kind != BusOptions::Kind::kTcp &&
        std::ranges::count(buses, bus.address, &BusOptions::address) > 1)
      node["url"].fail("an earlier bus is on this line; its units must share that bus");
  });
}

void declare_poll_source(Keys& keys, PollSource& source, Quantity quantity,
                         const std::vector<BusOptions>& buses) {
  const auto read_bus = [&](const Node& id) {
    source.bus = std::ranges::find(buses, id.text(), &BusOptions::id) - buses.begin();
    if (source.bus == buses.size())
      id.fail(excerpt(id.text()) + R"( is not the "id" of a bus in "modbus"; add it, or correct the name)");
  };
  keys.required("bus", {Value::Type::kText, read_bus}, "The id of its bus.");
  keys.optional("unit", source.unit, "The device's address on the bus.").within(0, kDirectUnit);
  declare_register_point(keys, source.point.emplace());

  std::vector<std::string_view> devices = mapped_devices();
  devices.emplace_back("sunspec");
  keys.optional("device", Value::choice(devices, [](std::size_t /*chosen*/) {}),
                "A preset, in place of a register.")
      .check([&source, devices, quantity](const Node& node) {
        apply_device(node, devices[node.choice(devices)], source, quantity);
      });
  const auto read_function = [&](const Node& node) {
    if (!source.point) node.fail("SunSpec is always read by function 3; leave this out");
    source.point->function = static_cast<int>(node.number());
  };
  keys.optional("function", {Value::Type::kInteger, read_function},
                "3 for holding registers, or 4 for input registers.")
      .within(3, 4)
      .defaults_to("the device's, or 3");
  keys.optional("model", source.model, "The SunSpec model to read, such as 203 for a meter.")
      .defaults_to("the first that has the quantity");
  keys.then(
      [&, quantity](const Node& node) { check_poll_source(node, source, quantity, buses[source.bus]); });
}

}  // namespace nowcastd
