#pragma once

#include "adapters/recordings/heading.hpp"

namespace nowcastd {

/// Fills in the heading of a file that has no names, if its first rows are those of SURFRAD, SOLRAD, the US
/// Climate Reference Network, the University of Oregon's SRML, or EnergyPlus.
bool read_known_layout(std::span<const TopRow> rows, Heading& heading);

/// Names `width` columns 1, 2 and so on.
void number_columns(std::size_t width, Heading& heading);

}  // namespace nowcastd
