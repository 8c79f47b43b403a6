#pragma once

#include "engine/estimation/daily_course.hpp"
#include "engine/models/model.hpp"
#include "engine/models/sparse_var.hpp"

namespace nowcastd {

/// Compressive spatio-temporal forecasting (Tascikaraoglu et al. 2016): one sparse autoregression over the
/// irradiance and the weather at the stations around, forecast recursively, day and night.
///
/// Each series is a departure from its usual daily course. An index's is weighted by the clear sky, so that
/// it fades to 0 at night. A wind direction enters as its sine and cosine.
class Cstf {
 public:
  explicit Cstf(const Layout& layout);

  void follow(const Scene& scene);
  void learn(const Scene& scene);
  void predict(const Scene& scene, Grid<Prediction>& ahead);
  double forecast_weather(std::size_t instrument, std::size_t horizon) const {
    return weather_[instrument][horizon];
  }
  void describe(Findings& findings) const;

  void persist(const Filing& filing);

 private:
  struct Variable {
    std::size_t instrument;
    double (*transform)(double);
    DailyCourse course;
  };

  struct System {
    Cluster cluster;
    std::vector<Variable> variables;  ///< The series after the stations'.
    SparseVar var;
    std::vector<double> window;  ///< As `SparseVar` takes it.
    std::size_t ticks = 0;       ///< Since time last jumped.
    std::size_t next = 0;        ///< The equation whose turn it is.
  };

  System make_system(const Cluster& cluster) const;
  void predict(const Scene& scene, const System& system, Grid<Prediction>& ahead);
  double brightness(std::size_t station, const Sky& sky) const {
    return sky.reference / layout_->stations[station].typical;
  }

  const Layout* layout_;
  std::vector<System> systems_;
  TickNumber last_tick_ = 0;
  std::vector<double> path_;  ///< Like a window, reaching into the future.
  Grid<double> weather_;
};

}  // namespace nowcastd
