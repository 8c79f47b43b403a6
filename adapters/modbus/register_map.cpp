#include "adapters/modbus/register_map.hpp"

#include <fmt/core.h>

#include <bit>

#include "adapters/text/strings.hpp"

namespace nowcastd {
namespace {

constexpr int kHeadRegisters = 4;

}  // namespace

int register_count(const RegisterBlock& block) {
  return kHeadRegisters + 2 * static_cast<int>(block.group.tags.size());
}

std::vector<std::uint16_t> registers_of(const RegisterBlock& block, const TagValues* values,
                                        std::uint16_t heartbeat) {
  std::vector<std::uint16_t> registers{heartbeat};
  const auto add = [&](std::uint32_t bits) {
    registers.push_back(static_cast<std::uint16_t>(bits >> 16));
    registers.push_back(static_cast<std::uint16_t>(bits));
  };
  registers.push_back(values == nullptr ? 0 : 1 + static_cast<int>(values->status));
  add(values == nullptr ? 0 : values->issue_time.time_since_epoch() / 1s);
  for (std::size_t i = 0; i < block.group.tags.size(); ++i)
    add(std::bit_cast<std::uint32_t>(static_cast<float>(values == nullptr ? kMissing : values->figures[i])));
  return registers;
}

std::string register_map_csv(std::span<const RegisterBlock> blocks) {
  std::string csv = "address,type,site,forecast,target,horizon_s,figure,unit\n";
  for (const RegisterBlock& block : blocks) {
    const TagGroup& group = block.group;
    const auto add_row = [&](int offset, std::string_view type, const Tag& tag) {
      csv += fmt::format("{},{},{},{},{},{},{},{}\n", block.address + offset, type, csv_cell(group.site),
                         csv_cell(group.forecast), csv_cell(group.target),
                         tag.horizon == 0ms ? "" : std::to_string(tag.horizon / 1s), tag.figure, tag.unit);
    };
    add_row(0, "uint16", {"heartbeat"});
    add_row(1, "uint16", {"status"});
    add_row(2, "uint32", {.figure = "issue_time", .unit = "s"});
    for (int offset = kHeadRegisters; const Tag& tag : group.tags) {
      if (!tag.pointer.empty()) add_row(offset, "float32", tag);
      offset += 2;
    }
  }
  return csv;
}

}  // namespace nowcastd
