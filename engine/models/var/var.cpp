#include "engine/models/var/var.hpp"

#include <numeric>

namespace nowcastd {
namespace {

constexpr std::size_t kOrder = VarEquation::kMaxOrder;
constexpr TickNumber kMaxSteps = 12;         // By then the predicted changes have died away.
constexpr double kPriorStepVariance = 0.01;  // Of a step in the log index: a change of about 10 %.
constexpr double kVarianceMemory = 2'000;    // Forecasts. Squared errors have heavy tails, so it takes many.
constexpr double kWindTurn = 15;  // Degrees. A smaller turn is not worth ranking the stations again.

/// The direct form takes each station's mean between each two of these lags. At 1 s, the last is what a slow
/// cloud needs for 500 m.
constexpr std::array kWindows{0.0, 1.0, 3.0, 7.0, 15.0, 30.0, 55.0, 100.0};

double change(const History& history, std::size_t lag) {
  return history.logs()[lag] - history.logs()[lag + 1];
}

}  // namespace

ModelKind Var::kind() {
  return {.name = "var",
          .make = make_model<Var>,
          .joins_ensemble = always,
          .from_paper = true,
          .direct_terms = [](const Layout& layout) {
            const std::size_t terms = std::min(layout.stations.size(), kStations) * (kWindows.size() - 1);
            return layout.models.paper_forms ? std::nullopt : std::optional(terms);
          }};
}

Var::Var(const Layout& layout)
    : layout_(&layout),
      changes_(layout.stations.size(), kOrder + std::min(layout.horizons.back(), kMaxSteps)) {
  for (std::size_t station = 0; station < layout.stations.size(); ++station) {
    const std::vector<std::size_t> neighbours = layout.nearest(station, kStations);
    Row& row = rows_.emplace_back(Row{neighbours, VarEquation(neighbours.size(), {.turn = station})});
    for (const TickNumber horizon : layout.horizons) {
      row.horizons.push_back({Backlog<double>(horizon, layout.thinning(horizon, station)),
                              RunningMean(kVarianceMemory, kPriorStepVariance * std::sqrt(horizon), 1)});
    }
  }
}

void Var::learn(const ModelInputs& inputs) {
  const bool wind_turned = !(std::abs(std::remainder(inputs.wind_from - ranked_for_, 360)) < kWindTurn);
  if (known(inputs.wind_from) && wind_turned) rank_from_upwind(inputs.wind_from);

  for (std::size_t station = 0; station < rows_.size(); ++station) {
    const History& own = inputs.stations[station].history;
    if (own.run() == 0) continue;
    Row& row = rows_[station];
    for (Horizon& horizon : row.horizons) {
      if (const double* forecast = horizon.forecasts.due(inputs.tick))
        horizon.variance.add(square(own.logs()[0] - *forecast));
    }
    if (own.run() < 3)
      continue;  // The outcome and its first lag must be real. Changes before dawn count as 0.

    std::array<double, kStations * kOrder> lags{};
    std::size_t size = 0;
    for (std::size_t lag = 1; lag <= kOrder; ++lag) {
      for (const std::size_t other : row.neighbours)
        lags[size++] = change(inputs.stations[other].history, lag);
    }
    row.equation.learn(Values(lags).first(size), change(own, 0));
  }
}

void Var::predict(const ModelInputs& inputs, Grid<Prediction>& ahead) {
  iterate(inputs);
  for (std::size_t station = 0; station < rows_.size(); ++station) {
    const Values predicted = changes_[station].subspan(kOrder);
    for (std::size_t h = 0; h < layout_->horizons.size(); ++h) {
      const Values steps = predicted.first(std::min(layout_->horizons[h], kMaxSteps));
      const double log =
          std::accumulate(steps.begin(), steps.end(), inputs.stations[station].history.logs()[0]);
      ahead[station][h].mean = std::exp(std::min(log, std::log(kMaxIndex)));
      if (double* kept = rows_[station].horizons[h].forecasts.issue(inputs.tick)) *kept = log;
    }
  }
}

void Var::spread(const ModelInputs& /*inputs*/, std::size_t station, std::span<Distribution> ahead) {
  for (std::size_t h = 0; h < ahead.size(); ++h) {
    const Distribution log = Distribution::normal(0, std::sqrt(rows_[station].horizons[h].variance.value()));
    std::ranges::transform(log.knots, ahead[h].knots.begin(),
                           [&](double x) { return ahead[h].mean * std::exp(x); });
  }
}

void Var::extend(const ModelInputs& inputs, std::size_t station, Values /*common*/,
                 std::span<double> own) const {
  const double latest = inputs.stations[station].history.latest();
  auto term = own.begin();
  for (const std::size_t other : rows_[station].neighbours) {
    const History& history = inputs.stations[other].history;
    for (std::size_t w = 0; w + 1 < kWindows.size(); ++w)
      *term++ = history.current() ? history.mean_between(kWindows[w], kWindows[w + 1]) - latest : 0;
  }
}

void Var::rank_from_upwind(double wind_from) {
  ranked_for_ = wind_from;
  const Direction upwind = Direction::from_angles(90, wind_from);
  for (Row& row : rows_) {
    std::ranges::sort(row.equation.ranking().subspan(1), {}, [&](std::size_t neighbour) {
      const Offset& place = layout_->stations[row.neighbours[neighbour]].position;
      return std::pair(-(place.east * upwind.east + place.north * upwind.north), neighbour);
    });
  }
}

void Var::iterate(const ModelInputs& inputs) {
  for (std::size_t station = 0; station < rows_.size(); ++station) {
    for (std::size_t lag = 0; lag < kOrder; ++lag) {
      changes_[station][kOrder - 1 - lag] = change(inputs.stations[station].history, lag);
    }
  }
  for (std::size_t t = kOrder; t < changes_.columns(); ++t) {
    for (std::size_t station = 0; station < rows_.size(); ++station) {
      const Row& row = rows_[station];
      double sum = row.equation.intercept();
      for (const auto& term : row.equation.terms())
        sum += term.slope * changes_[row.neighbours[term.station]][t - term.lag];
      changes_[station][t] = sum;
    }
  }
}

void Var::describe(Findings& findings) const {
  for (const std::size_t station : layout_->targets()) {
    std::vector<std::string> stations;
    std::vector<double> lags;
    std::vector<double> slopes;
    bool others = false;
    for (const VarEquation::Term& term : equation(station).terms()) {
      stations.push_back(layout_->stations[neighbours(station)[term.station]].id);
      lags.push_back(term.lag);
      slopes.push_back(term.slope);
      others = others || term.station != 0;
    }
    findings.push_back(
        {"var",
         layout_->stations[station].id,
         "stations",
         {{"order", lags.empty() ? 0 : lags.back()}, {"station", stations}, {"lag", lags}, {"slope", slopes}},
         others ? "Recent changes at other stations help to predict this one's."
                : "No other station's recent changes are worth a term."});
  }
}

void Var::persist(const StateScope& scope) {
  scope.exactly_all().keep("wind", ranked_for_);
  for (std::size_t station = 0; station < rows_.size(); ++station) {
    Row& row = rows_[station];
    std::vector<std::string> names;
    for (const std::size_t other : row.neighbours) names.push_back(scope.label(other));
    row.equation.persist(scope.station(station), names);
    for (Horizon& horizon : row.horizons) {
      const Archive own = scope.station(station).at(horizon.forecasts.horizon());
      own.keep("variance", horizon.variance);
      own.recent().keep("issued", horizon.forecasts);
    }
  }
}

}  // namespace nowcastd
