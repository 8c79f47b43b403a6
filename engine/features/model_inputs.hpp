#pragma once

#include "engine/estimation/distribution.hpp"
#include "engine/features/daily_profile.hpp"
#include "engine/features/features.hpp"
#include "engine/features/history.hpp"
#include "engine/features/layout.hpp"
#include "engine/features/outside_tracker.hpp"
#include "engine/features/recent_climate.hpp"
#include "engine/solar/sky_curve.hpp"
#include "engine/spatial/variogram.hpp"

namespace nowcastd {

/// Cloud edges lift an index well above 1; beyond this it is the clear-sky model that has failed.
inline constexpr double kMaxIndex = 2;

/// What a model says about one station and horizon.
struct Prediction {
  static constexpr std::size_t kMaxCovariates = 6;

  double mean = 0;
  /// What else the model knows that may help the ensemble, in units of the index. 0 says nothing.
  std::array<double, kMaxCovariates> covariates{};
  bool abstains = false;  ///< It has nothing to go by, and is to be left out this time.
};

/// One station at one tick.
struct StationView {
  Sky sky;
  double index = kMissing;  ///< As measured in this tick. Missing at night too.
  double weight = 0;        ///< How much an error in this index matters: the clear sky squared, about 1.
  History history;
  Features features;
  RecentClimate climate;
  Usual usual;
  std::vector<Sky> ahead;  ///< By horizon, as are the next three.
  std::vector<Usual> usual_ahead;
  std::vector<Prediction> guidance;  ///< From an earlier stage, if the layout is guided.
  std::vector<Prediction> field;     ///< From the site's cloud field.
  std::vector<Distribution> summed;  ///< The parts' forecasts added up, if the layout sums parts.
  std::vector<double> field_path;    ///< Its means at all the field's own horizons.

  // Of an inverter.
  bool light_is_measured = false;
  double gain_evidence = 0;  ///< Hours at full power of its meter against the light. Infinite with none.

  double imputation_sd = 0;      ///< The standard deviation of the latest index, if that is an estimate.
  double climatology_share = 0;  ///< From 0 to 1: how far climatology is all that is left to go by.
  bool trainable = true;         ///< Whether a forecast from this tick is one to learn from.

  /// Whether any horizon is worth forecasting.
  bool light_ahead() const {
    return std::ranges::any_of(ahead, [](const Sky& then) { return then.reference > 0; });
  }
};

/// All that the models are shown of a site at one tick.
struct ModelInputs {
  explicit ModelInputs(const Layout& layout)
      : stations(layout.stations.size()),
        weather(layout.instruments.size(), kMissing),
        variogram(layout.prior_variogram()),
        outside(layout.horizons.size(), layout.outside.size()),
        merged_outside(layout.horizons.size()) {
    for (StationView& view : stations) {
      view.ahead.resize(layout.horizons.size());
      view.usual_ahead.resize(layout.horizons.size());
      view.guidance.resize(layout.horizons.size());
      view.field.resize(layout.horizons.size());
      view.summed.resize(layout.sums_parts ? layout.horizons.size() : 0);
      view.field_path.resize(layout.field_horizons.size());
    }
  }

  TickNumber tick = 0;
  Time centre;  ///< Of the tick's samples.
  std::vector<StationView> stations;
  std::vector<double> weather;  ///< By instrument.
  double wind_from = kMissing;  ///< Degrees.
  Variogram variogram;
  Grid<OutsideView> outside;                ///< By horizon and source.
  std::vector<OutsideView> merged_outside;  ///< By horizon.
};

}  // namespace nowcastd
