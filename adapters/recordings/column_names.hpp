#pragma once

#include "adapters/recordings/heading.hpp"

namespace nowcastd {

using Columns = std::vector<Heading::Column>;

/// As one row names them.
Columns columns_of(const TopRow& row);

/// From all the rows of a heading. `header` is the one that names the time, and gives the names too unless
/// another tells the columns apart far better. The others may hold units, statistics and devices.
Columns columns_of(std::span<const TopRow> rows, const TopRow& header);

/// With each word in the cell of the `header` that it stands over. Spaces must separate the cells of both.
TopRow lined_up(const TopRow& row, const TopRow& header);

bool names_time(const TopRow& row);
bool names_hour(const Heading::Column& column);

/// Takes the units that are still unknown from lines like `7. GHI. Global irradiation (Wh/m2)`.
void read_legend(std::span<const TopRow> titles, Columns& columns);

/// Empty if the names and the first row of `data`, which may be null, suggest none.
std::vector<std::size_t> usual_time_columns(const Columns& columns, const TopRow* data);

}  // namespace nowcastd
