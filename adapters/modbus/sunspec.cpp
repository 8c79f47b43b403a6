#include "adapters/modbus/sunspec.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace nowcastd {

/// Offsets count from a model's ID register.
struct SunSpecUnit::Field {
  int first_model = 0;
  int last_model = 0;
  int offset = 0;
  RegisterType type = RegisterType::kU16;
  std::optional<int> exponent;
  double scale = 1;
  std::optional<int> throttled;  ///< Of a state: the value that means so.
};

namespace {

constexpr std::array kSunSpecBases{40'000, 0, 50'000};
constexpr std::size_t kMaxSunSpecModels = 200;
constexpr int kMissesPerWalk = 60;  // An inverter that is starting may not yet list all its models.

}  // namespace

std::vector<SunSpecUnit::Field> SunSpecUnit::fields_of(Quantity quantity) {
  using enum RegisterType;
  switch (quantity) {
    case Quantity::kPac:
      return {{101, 103, 14, kS16, 15},
              {111, 113, 22, kF32},
              {701, 701, 10, kS16, 116},
              {201, 204, 18, kS16, 22}};
    case Quantity::kPdc: return {{101, 103, 31, kS16, 32}, {111, 113, 38, kF32}};
    case Quantity::kPacLimit: return {{123, 123, 5, kU16, 23}, {704, 704, 15, kU16, 54}};
    case Quantity::kThrottled:
      return {{101, 103, 38, kU16, {}, 1, 5}, {111, 113, 48, kU16, {}, 1, 5}, {701, 701, 4, kU16, {}, 1, 4}};
    case Quantity::kGhi: return {{302, 302, 2}};
    case Quantity::kPoaGlobal: return {{302, 302, 3}};
    case Quantity::kDhi: return {{302, 302, 4}};
    case Quantity::kDni: return {{302, 302, 5}};
    case Quantity::kTempModule: return {{303, 303, 2, kS16, {}, 0.1}};
    case Quantity::kTempAir: return {{307, 307, 2, kS16, {}, 0.1}};
    case Quantity::kRelativeHumidity: return {{307, 307, 3, kS16}};
    case Quantity::kWindSpeed: return {{307, 307, 5, kS16}};
    case Quantity::kWindDirection: return {{307, 307, 6, kS16}};
    default: return {};
  }
}

std::vector<int> sunspec_models_of(Quantity quantity) {
  std::vector<int> models;
  for (const SunSpecUnit::Field& field : SunSpecUnit::fields_of(quantity)) {
    for (int id = field.first_model; id <= field.last_model; ++id) models.push_back(id);
  }
  return models;
}

PollReading SunSpecUnit::read(const Wanted& wanted, const ReadRegisters& ask) {
  if (models_.empty() || misses_ >= kMissesPerWalk) {
    const ReadReply outcome = walk(ask);
    if (outcome.result == PollResult::kOk) return read(wanted, ask);
    models_.clear();
    // Some devices are silent about an address that they lack.
    if (outcome.result == PollResult::kTimeout) ++first_base_;
    return {outcome.result, outcome.fault};
  }
  return wanted.quantity == Quantity::kPacLimit ? read_limit(wanted, ask)
                                                : read_any(fields_of(wanted.quantity), wanted.model, ask);
}

ReadReply SunSpecUnit::walk(const ReadRegisters& ask) {
  const std::vector<std::uint16_t> marker{0x5375, 0x6E53};  // "SunS"
  const auto failed = [](const ReadReply& reply) {
    return reply.result != PollResult::kOk && reply.result != PollResult::kException;
  };
  models_.clear();
  misses_ = 0;
  for (std::size_t tries = 0; tries < kSunSpecBases.size(); ++tries, ++first_base_) {
    int address = kSunSpecBases.at(first_base_ % kSunSpecBases.size());
    ReadReply reply = ask({kReadHoldingRegisters, address, 2});
    if (failed(reply)) return reply;
    if (reply.registers != marker) continue;
    for (address += 2; address + 2 <= kRegisterAddresses && models_.size() < kMaxSunSpecModels;
         address += models_.back().size) {
      reply = ask({kReadHoldingRegisters, address, 2});
      if (failed(reply)) return reply;
      // Not every device ends its list with 0xFFFF.
      if (reply.registers.empty() || reply.registers[0] == 0xFFFF || reply.registers[0] == 0) break;
      models_.push_back({reply.registers[0], address, reply.registers[1] + 2});
    }
    if (!models_.empty()) return {};
  }
  return {
      PollResult::kNotImplemented,
      "there are no SunSpec models at 40000, 0 or 50000; check the unit, and that SunSpec is switched on"};
}

/// The first that the device implements.
PollReading SunSpecUnit::read_any(std::span<const Field> fields, int model, const ReadRegisters& ask) {
  std::optional<PollReading> reading;
  for (const Field& field : fields) {
    const auto found = std::ranges::find_if(models_, [&](const Model& one) {
      return one.id >= field.first_model && one.id <= field.last_model && (model == 0 || model == one.id) &&
             std::max(field.offset + width_of(field.type) - 1, field.exponent.value_or(0)) < one.size;
    });
    if (found == models_.end()) continue;
    // From the ID on, which shows that the model is still there, and lets one request serve all its fields.
    const Model at = *found;
    const ReadReply reply = ask({kReadHoldingRegisters, at.address, std::min(at.size, kMaxRegistersPerRead)});
    if (reply.result != PollResult::kOk) {
      if (reply.result == PollResult::kException) misses_ = kMissesPerWalk;
      return {reply.result, reply.fault};
    }
    if (reply.registers[0] != at.id) {
      misses_ = kMissesPerWalk;
      return {PollResult::kBadAnswer, "its SunSpec models have moved, and are looked for again"};
    }
    RegisterPoint point{.address = at.address + field.offset, .type = field.type, .scale = field.scale};
    if (field.exponent) point.exponent = at.address + *field.exponent;
    reading = decode_point(point, at.address, reply.registers);
    reading->raw = fmt::format("model {}: {}", at.id, reading->raw);
    if (reading->result != PollResult::kOk) continue;
    if (field.throttled) reading->value = reading->value == *field.throttled ? 1 : 0;
    return *reading;
  }
  if (reading) return *reading;
  ++misses_;
  std::vector<int> ids(models_.size());
  std::ranges::transform(models_, ids.begin(), &Model::id);
  return {PollResult::kNotImplemented,
          fmt::format("none of its SunSpec models ({}) has this value", fmt::join(ids, ", "))};
}

PollReading SunSpecUnit::read_limit(const Wanted& wanted, const ReadRegisters& ask) {
  using enum RegisterType;
  constexpr std::array kEnabled{Field{123, 123, 9}, Field{704, 704, 14}};
  // WMax, or failing that the nameplate's rating, which is its default.
  constexpr std::array kFullPower{Field{121, 121, 2, kU16, 22}, Field{702, 702, 26, kU16, 45},
                                  Field{120, 120, 3, kU16, 4}, Field{702, 702, 2, kU16, 45}};

  PollReading enabled = read_any(kEnabled, wanted.model, ask);
  if (enabled.value == 0) return {.value = -1, .raw = enabled.raw};
  if (enabled.result != PollResult::kOk) return enabled;
  PollReading limit = read_any(fields_of(Quantity::kPacLimit), wanted.model, ask);
  if (limit.result != PollResult::kOk || wanted.in_percent) return limit;
  PollReading full = read_any(kFullPower, 0, ask);
  if (full.result == PollResult::kNotImplemented)
    full.fault = R"(the device does not give WMax; set the sensor's "unit" to "%", for a share of pac0)";
  return {full.result, full.fault, limit.value / 100 * full.value, limit.raw + ", " + full.raw};
}

}  // namespace nowcastd
