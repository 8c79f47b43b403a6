#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "engine/time.hpp"

namespace nowcastd {

struct BusOptions {
  enum class Kind { kTcp, kRtu, kRtuOverTcp };
  enum class Parity { kNone, kEven, kOdd };

  std::string id;
  Kind kind = Kind::kTcp;
  std::string address;  ///< `host:port`, or the path of a serial port.
  int baud = 19'200;    ///< 19200 8E1 is the default of the standard, and of most pyranometers.
  Parity parity = Parity::kEven;
  int stop_bits = 1;
  Duration timeout = 500ms;  ///< For one whole answer.
};

enum class RegisterType { kS16, kU16, kS32, kU32, kF32, kU64 };

/// Where a device keeps one value. All the registers that it names are read in one request.
struct RegisterPoint {
  /// A register that tells of a fault: by any of these bits, or else by being equal to them.
  struct Alarm {
    int address = 0;
    std::uint16_t bits = 0;
    bool must_equal = false;
  };
  /// Discrete inputs that are read after an alarm, since reading them lets its bits fall again.
  struct Latches {
    int address = 0;
    int count = 0;
  };

  int function = 3;
  int address = 0;
  RegisterType type = RegisterType::kS16;
  double scale = 1;
  std::optional<int> exponent;  ///< The address of an s16 n, by which the value is also scaled: 10^(sign n).
  int exponent_sign = 1;
  bool low_word_first = false;
  std::vector<Alarm> alarms;
  Latches latches;
};

/// Where one sensor's values are polled.
struct PollSource {
  std::size_t bus = 0;
  int unit = 1;
  std::optional<RegisterPoint> point;  ///< Empty for SunSpec, whose registers are looked for.
  int model = 0;                       ///< Of SunSpec, or 0 for the first that has the quantity.
};

}  // namespace nowcastd
