#pragma once

#include <functional>
#include <span>

#include "adapters/publishers/publisher_options.hpp"

// The layout of a block, from its address: heartbeat (u16), status (u16), issue time (u32), and then an f32
// for each tag. The high word comes first.

namespace nowcastd {

int register_count(const RegisterBlock& block);
/// With no values, the status and the issue time are 0 and every figure is NaN.
std::vector<std::uint16_t> registers_of(const RegisterBlock& block, const TagValues* values,
                                        std::uint16_t heartbeat);
/// One row for each value. Figures that the forecast lacks keep their registers, and have no row.
std::string register_map_csv(std::span<const RegisterBlock> blocks);

}  // namespace nowcastd
