#include "adapters/modbus/registers.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>

namespace nowcastd {
namespace {

constexpr int kLargestExponent = 10;  // SunSpec's limit for a scale factor.

/// NaN for the value by which SunSpec, and most other maps, say "not implemented".
double number_in(std::uint64_t bits, RegisterType type) {
  switch (type) {
    case RegisterType::kS16: return bits == 0x8000 ? kMissing : static_cast<std::int16_t>(bits);
    case RegisterType::kU16: return bits == 0xFFFF ? kMissing : static_cast<double>(bits);
    case RegisterType::kS32: return bits == 0x8000'0000 ? kMissing : static_cast<std::int32_t>(bits);
    case RegisterType::kU32: return bits == 0xFFFF'FFFF ? kMissing : static_cast<double>(bits);
    case RegisterType::kF32: return std::bit_cast<float>(static_cast<std::uint32_t>(bits));
    case RegisterType::kU64: return ~bits == 0 ? kMissing : static_cast<double>(bits);
  }
  return kMissing;
}

}  // namespace

int width_of(RegisterType type) { return std::array{1, 1, 2, 2, 2, 4}.at(static_cast<std::size_t>(type)); }

ReadRequest request_for(const RegisterPoint& point) {
  std::vector<int> addresses{point.address, point.address + width_of(point.type) - 1,
                             point.exponent.value_or(point.address)};
  for (const RegisterPoint::Alarm& alarm : point.alarms) addresses.push_back(alarm.address);
  const auto [first, last] = std::ranges::minmax(addresses);
  return {point.function, first, last - first + 1};
}

PollReading decode_point(const RegisterPoint& point, int first, std::span<const std::uint16_t> registers) {
  std::string raw;
  const auto take = [&](int address) {
    raw += fmt::format("{}{}={:04X}", raw.empty() ? "" : " ", address, registers[address - first]);
    return registers[address - first];
  };
  std::uint64_t bits = 0;
  for (int i = 0, width = width_of(point.type); i < width; ++i)
    bits |= std::uint64_t{take(point.address + i)} << 16 * (point.low_word_first ? i : width - 1 - i);
  const double number = number_in(bits, point.type);
  const int exponent = point.exponent ? static_cast<std::int16_t>(take(*point.exponent)) : 0;

  for (const RegisterPoint::Alarm& alarm : point.alarms) {
    const std::uint16_t flags = take(alarm.address);
    if (alarm.must_equal ? flags == alarm.bits : (flags & alarm.bits) != 0)
      return {PollResult::kFlagged,
              fmt::format("the device reports a fault in register {}; see its manual", alarm.address),
              kMissing, raw};
  }
  if (!std::isfinite(number) || std::abs(exponent) > kLargestExponent)
    return {PollResult::kNotImplemented, "the device says that it has no such value", kMissing, raw};
  return {.value = number * point.scale * std::pow(10.0, point.exponent_sign * exponent), .raw = raw};
}

PollReading read_point(const RegisterPoint& point, const ReadRegisters& read) {
  const ReadRequest request = request_for(point);
  const ReadReply reply = read(request);
  if (reply.result != PollResult::kOk) return {reply.result, reply.fault};
  PollReading reading = decode_point(point, request.address, reply.registers);
  if (reading.result == PollResult::kFlagged && point.latches.count > 0)
    read({kReadDiscreteInputs, point.latches.address, point.latches.count});
  return reading;
}

}  // namespace nowcastd
