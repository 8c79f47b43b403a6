#pragma once

#include <functional>

#include "engine/ensemble/stage.hpp"
#include "engine/outlook.hpp"

namespace nowcastd {

/// The station that an outlook is about.
struct OutlookSubject {
  std::string target;  ///< As it is published: a lone inverter's station also serves for its plant.
  const Stage* stage;
  std::size_t station;
  std::function<Sky(Time centre, Duration width)> sky;  ///< Its clear sky, at any time.
  std::function<double(Time)> running;                  ///< The share of it that trips will leave running.
};

/// Fills in the `rows`, whose ends are set and `step` apart.
///
/// The site's own models know only their horizons. So the prior forecasts every row, from the same sky and
/// the same outside forecasts, and is then moved to pass through the ensemble's forecast at each horizon.
void draw_curve(const OutlookSubject& subject, Duration step, std::span<Outlook::Row> rows);

}  // namespace nowcastd
