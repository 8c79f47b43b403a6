#pragma once

#include <functional>

#include "engine/analysis/index_record.hpp"
#include "engine/analysis/setar_fit.hpp"

namespace nowcastd {

/// Takes one row of a scenario. A value is missing where its sensor is not due.
using RowSink = std::function<void(Time stamp, Values values)>;

/// A stretch of time, and the seed that decides what happens in it.
struct Draw {
  Time start;
  Duration length = 24h;
  std::uint64_t seed = 1;
};

/// A row for each second, with one value per sensor of the site. The model knows nothing of space, so every
/// sensor gets days of its own.
void simulate_setar(const SiteOptions& site, const SetarFit& fit, const Draw& draw, const RowSink& sink);

/// The same under a field of drifting clouds, with a row whenever some sensor is due.
void simulate_clouds(const SiteOptions& site, const Draw& draw, const RowSink& sink);

/// The columns of a conditional field: the GHI stations, the points, the inverters, and the plant.
std::vector<std::string> field_columns(const IndexRecord& record);

/// A row for each tick of the record: what the sensors measured, and one draw of the rest given that.
void simulate_field(const IndexRecord& record, bool periodic, std::uint64_t seed, const RowSink& sink);

}  // namespace nowcastd
