#pragma once

#include <functional>
#include <span>

#include "adapters/modbus/poll_options.hpp"
#include "adapters/modbus/poll_result.hpp"
#include "engine/numeric.hpp"

namespace nowcastd {

inline constexpr int kMaxRegistersPerRead = 125;
inline constexpr int kRegisterAddresses = 65'536;
inline constexpr int kReadDiscreteInputs = 2;
inline constexpr int kReadHoldingRegisters = 3;
inline constexpr int kReadInputRegisters = 4;

struct ReadRequest {
  int function = kReadHoldingRegisters;
  int address = 0;
  int count = 1;

  auto operator<=>(const ReadRequest&) const = default;
};

struct ReadReply {
  PollResult result = PollResult::kOk;
  std::string fault;  ///< In words.
  std::vector<std::uint16_t> registers;
};

/// Asks one unit.
using ReadRegisters = std::function<ReadReply(const ReadRequest&)>;

struct PollReading {
  PollResult result = PollResult::kOk;
  std::string fault;
  double value = kMissing;
  std::string raw;  ///< The registers that it came from, such as `4=0001 5=03E5`.
};

/// In registers.
int width_of(RegisterType type);
/// The shortest request that covers all that the point names.
ReadRequest request_for(const RegisterPoint& point);
/// `registers` start at the address `first`, and must cover the point.
PollReading decode_point(const RegisterPoint& point, int first, std::span<const std::uint16_t> registers);
PollReading read_point(const RegisterPoint& point, const ReadRegisters& read);

}  // namespace nowcastd
