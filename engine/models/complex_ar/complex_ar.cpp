#include "engine/models/complex_ar/complex_ar.hpp"

namespace nowcastd {
namespace {

constexpr std::size_t kWindow = 30;        // Ticks: the paper's τ.
constexpr double kBeta = 0.38;             // The noise's lag-one autocorrelation: the paper's, for Ajaccio.
constexpr double kMinVolatility = 1e-3;    // Of the index. A predicted volatility can be negative.
constexpr double kMixedVolatility = 0.05;  // Between a calm sky's and a broken one's.
constexpr double kMissMemory = 5'000;      // Forecasts: enough to place the outer quantiles.
constexpr double kMissesNeeded = 50;       // With fewer, μ from theory is the steadier.
constexpr std::size_t kTicksToDescribe = 100;  // An order chosen from fewer is not worth reporting.

double standard_deviation(Values values) {
  double sum = 0;
  double squares = 0;
  for (const double value : values) {
    sum += value;
    squares += square(value);
  }
  return std::sqrt(std::max(squares / values.size() - square(sum / values.size()), 0.0));
}

double volatility_of(Complex z) { return std::max(z.imag(), kMinVolatility); }

}  // namespace

double theoretical_mu(double alpha, double beta) {
  const double inverse_erf = normal_quantile(1 - alpha / 2) / std::numbers::sqrt2;
  return inverse_erf / std::sqrt(1 - beta);
}

ModelKind ComplexAr::kind() {
  return {.name = "complex_ar",
          .make = make_model<PerStation<ComplexAr>>,
          .joins_ensemble = always,
          .from_paper = true,
          .direct_terms = [](const Layout& layout) {
            // Its options are those of the paper's intervals.
            const bool paper = layout.models.paper_forms || layout.models.complex_ar != ComplexArOptions{};
            return paper ? std::nullopt : std::optional(ModelKind::kCommonTerms);
          }};
}

ComplexAr::ComplexAr(const Layout& layout, std::size_t station)
    : options_(layout.models.complex_ar),
      series_(ComplexRegression::kMaxOrder + 1, History::kPriorIndex),
      changes_(kWindow, 0),
      order_({.turn = station}) {
  for (const TickNumber horizon : layout.horizons) {
    horizons_.push_back({ComplexRegression({.turn = station + horizons_.size()}),
                         Backlog<Issued>(horizon, layout.thinning(horizon, station)),
                         Histogram(kMissMemory)});
  }
}

void ComplexAr::follow(const StationView& view) {
  if (seen_ == 0) series_.fill(view.index);
  changes_.push(view.index - series_[0].real());
  ++seen_;
  series_.push({view.index, standard_deviation(changes_.view().first(std::min(seen_, kWindow)))});
}

void ComplexAr::learn(TickNumber tick, const StationView& view) {
  order_.learn(series_.view());

  for (Horizon& horizon : horizons_) {
    const Issued* issued = horizon.backlog.due(tick);
    if (issued == nullptr) continue;
    horizon.regression.learn(issued->lags, series_[0], order_.order());
    horizon.misses.add(std::abs(view.index - issued->forecast.real()) / volatility_of(issued->forecast));
  }
}

void ComplexAr::predict(TickNumber tick, const StationView& /*view*/, std::span<Prediction> ahead) {
  ComplexRegression::Row lags;
  std::copy_n(series_.view().begin(), lags.size(), lags.begin());
  for (std::size_t h = 0; h < horizons_.size(); ++h) {
    Horizon& horizon = horizons_[h];
    horizon.forecast = horizon.regression.predict(lags);
    ahead[h].mean = horizon.forecast.real();
    if (Issued* issued = horizon.backlog.issue(tick)) *issued = {lags, horizon.forecast};
  }
}

void ComplexAr::spread(TickNumber /*tick*/, const StationView& view, std::span<Distribution> ahead) const {
  for (std::size_t h = 0; h < horizons_.size(); ++h) {
    const Horizon& horizon = horizons_[h];
    Distribution::Knots& knots = ahead[h].knots;
    knots[Distribution::kMedian] = ahead[h].mean;
    for (std::size_t i = 0; i < Distribution::kMedian; ++i) {
      const double half_width = mu(horizon, 2 * Distribution::kLevels[i]) * volatility_of(horizon.forecast);
      knots[i] = ahead[h].mean - half_width;
      knots[Distribution::kSize - 1 - i] = ahead[h].mean + half_width;
    }
    const Sky& sky = view.ahead[h];
    if (!options_.bounded || sky.reference <= 0) continue;
    for (double& knot : knots) knot = std::min(std::max(knot, sky.diffuse / sky.reference), 1.0);
  }
}

double ComplexAr::regime(const StationView& /*view*/) const {
  return series_[0].imag() / (series_[0].imag() + kMixedVolatility);
}

double ComplexAr::mu(const Horizon& horizon, double alpha) const {
  const bool learned = options_.learn_mu && horizon.misses.weight() >= kMissesNeeded;
  return learned ? horizon.misses.quantile(1 - alpha) : theoretical_mu(alpha, kBeta);
}

Finding ComplexAr::describe() const {
  if (seen_ < kTicksToDescribe)
    return {"complex_ar",
            "",
            "order",
            {},
            "An order needs 100 daylight ticks, and there are " + std::to_string(seen_) + "."};
  std::vector<double> widths(horizons_.size());
  std::ranges::transform(horizons_, widths.begin(), [&](const Horizon& horizon) { return mu(horizon, 0.2); });
  return {"complex_ar",
          "",
          "order",
          {{"order", static_cast<double>(order_.order())}, {"mu_80_by_horizon", widths}},
          "It looks back " + std::to_string(order_.order()) + " ticks, and its first 80 % interval reaches " +
              rounded(widths[0]) + " volatilities to each side, where Gaussian theory says " +
              rounded(theoretical_mu(0.2, kBeta)) + "."};
}

void ComplexAr::persist(const Archive& archive) {
  archive.keep("series", series_, changes_, seen_, order_);
  for (Horizon& horizon : horizons_) {
    const Archive own = archive.at(horizon.backlog.horizon());
    own.keep("regression", horizon.regression, horizon.misses);
    own.recent().keep("issued", horizon.backlog);
  }
}

}  // namespace nowcastd
