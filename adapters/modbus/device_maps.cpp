#include "adapters/modbus/device_maps.hpp"

#include <algorithm>

namespace nowcastd {
namespace {

struct MappedValue {
  std::string_view device;
  RegisterPoint point;
  Quantity quantity = Quantity::kGhi;  ///< Stands for any irradiance, since that depends on the mounting.
};

RegisterPoint kipp_smp() {
  constexpr std::uint16_t kErrorMode = 5;
  // Void signal, overflow, underflow, ADC, calibration and EEPROM. The general error is set at every start,
  // and the rest are about the housing or the analogue output.
  constexpr std::uint16_t kSignalFaults = 0b1101'0111;
  return {.function = 4,
          .address = 5,
          .exponent = 4,
          .exponent_sign = -1,
          .alarms = {{2, kErrorMode, true}, {3, kSignalFaults}},
          .latches = {2, 3}};
}

const std::vector<MappedValue>& mapped_values() {
  using enum RegisterType;
  static const std::vector<MappedValue> values{
      {"kipp_smp", kipp_smp()},
      {"hukseflux_sr05", {3, 2, kS32, 0.01}},
      {"hukseflux_sr05_pv", {3, 0x1002, kS32, 0.01}},
      {"hukseflux_sr20", {3, 2, kS32, 0.01}},
      {"hukseflux_sr30", {3, 2, kS32, 0.01}},
      {"eko_ms80s", {4, 2, kF32}},
      {"apogee_sp522", {3, 0, kF32}},
      {"imt_si", {4, 0, kU16, 0.1}},
      {"imt_si", {4, 3, kU16, 0.1}, Quantity::kWindSpeed},
      {"imt_si", {4, 7, kS16, 0.1}, Quantity::kTempModule},
      {"imt_si", {4, 8, kS16, 0.1}, Quantity::kTempAir},
  };
  return values;
}

}  // namespace

std::vector<std::string_view> mapped_devices() {
  std::vector<std::string_view> names;
  for (const MappedValue& value : mapped_values()) {
    if (value.quantity == Quantity::kGhi) names.push_back(value.device);
  }
  return names;
}

std::optional<RegisterPoint> point_of(std::string_view device, Quantity quantity) {
  for (const MappedValue& value : mapped_values()) {
    if (value.device == device && value.quantity == (is_irradiance(quantity) ? Quantity::kGhi : quantity))
      return value.point;
  }
  return std::nullopt;
}

}  // namespace nowcastd
