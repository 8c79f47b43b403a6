#include "engine/models/soft_threshold/soft_threshold.hpp"

#include "engine/estimation/linear_basis.hpp"
#include "engine/estimation/vectorised.hpp"
#include "engine/models/normal_errors.hpp"

namespace nowcastd {
namespace {

using namespace feature;

// The knots of the index lie closest about clear sky, where it crowds.
constexpr std::array kLevels{0.0, 0.35, 0.7, 0.92, 1.02, 1.3};
constexpr std::array kVariabilityKnots{0.05, 0.2, 0.5};  // Of `kVariability2`: calm, mixed and broken skies.
constexpr std::size_t kSunTerms = 7;
constexpr std::size_t kLagTerms = 6;  // The first features, whose weight also depends on the variability.

// The prior goes the share u / (1 + u) of the way to the running mean, where u is the horizon over this
// time, to this power. So a departure lasts for hours, and fades more slowly than an exponential.
constexpr auto kReversionTime = 5h;
constexpr double kReversionPower = 0.75;
constexpr double kDawnUsualShare = 0.6;  // Overnight, the usual index says more than the evening's.

// Rows that overlap in time or come from neighbours repeat each other, so the ridge grows with both.
constexpr double kRidge = 2;
constexpr double kRidgePoolPower = 0.2;
// All terms have one ridge, so a term that is scaled up is held back less.
constexpr double kSharedScale = 2;  // What all regimes share is surer than how they differ.
constexpr double kEastScale = 0.3;
constexpr double kClearChangeScale = 2;
// n₀: the independent rows at which a regression counts half. That for dawn has fewer terms to learn.
constexpr double kDayEvidence = 100;
constexpr double kDawnEvidence = 20;

constexpr double kFastMemoryDays = 15;   // Fast steps bring enough rows to follow the season.
constexpr double kSlowMemoryDays = 730;  // Slow ones need every season, twice.
// Dawn brings few rows, so its memory in rows and its ridge are smaller by these factors.
constexpr double kDawnMemoryDivisor = 10;
constexpr double kDawnRidgeDivisor = 5;

// These trade the time that a tick takes against how fresh the coefficients are.
constexpr std::size_t kFastRowsPerTick = 4;  // A large pool is thinned to about this many rows per tick.
constexpr std::size_t kFastRefitRows = 1000;
constexpr unsigned kFastBatchRows = 15U;
constexpr auto kSlowRefitTime = 24h;  // Plus the next, per station.
constexpr TickNumber kSlowRefitTicks = 80;
constexpr double kFastBudget = 6e4;  // Multiplications per tick, and as many again per `kStationsPerBudget`.
constexpr double kStationsPerBudget = 4.0;
constexpr std::size_t kSlowSolves = 2;  // Per tick, and one more per `kFitsPerSolve`.
constexpr std::size_t kFitsPerSolve = 8;

std::vector<Name> features_of(const Layout& layout) {
  std::vector<Name> used{layout.has_substeps ? kNewest : kMean150,
                         kPrevious,
                         kBeforePrevious,
                         kMean8,
                         kMean40,
                         kMean600,
                         kHighest,
                         kLowest,
                         kVariability2,
                         kVariability8,
                         kVariability60};
  if (layout.has_substeps) used.push_back(kRoughness);
  if (layout.has_diffuse)
    used.insert(used.end(), {kDiffuse, kDiffuseSquared, kDiffuseChange, kDiffuseJump, kDiffuseTrend});
  if (layout.has_weather) used.insert(used.end(), {kHumidity, kHumidityTrend, kWarming});
  if (layout.stations.size() > 1) used.insert(used.end(), {kNeighbours, kNeighbourSpread});
  return used;
}

}  // namespace

ModelKind SoftThreshold::kind() {
  return {
      .name = "soft_threshold", .make = make_model<NormalErrors<SoftThreshold>>, .joins_ensemble = always};
}

SoftThreshold::SoftThreshold(const Layout& layout)
    : layout_(&layout),
      used_(features_of(layout)),
      terms_(used_.size() + kSunTerms),
      row_(terms_.size() * (1 + kLevels.size()) + kVariabilityKnots.size() * (kLagTerms + kLevels.size())),
      solver_(layout.is_fast() ? row_.size() : 0),
      moment_(layout.is_fast() ? row_.size() : 0) {
  for (const std::vector<std::size_t>& pool : layout.pools()) {
    for (std::size_t h = 0; h < layout.horizons.size(); ++h) fits_.push_back(make_fit(layout, pool, h));
  }
}

TickNumber SoftThreshold::stride(const Layout& layout, TickNumber horizon, std::size_t pool) {
  return std::max<TickNumber>(layout.thinning(horizon, 0).stride,
                              layout.is_fast() ? pool / kFastRowsPerTick : 1);
}

SoftThreshold::Fit SoftThreshold::make_fit(const Layout& layout, const std::vector<std::size_t>& pool,
                                           std::size_t h) const {
  const TickNumber horizon = layout.horizons[h];
  const TickNumber stride = SoftThreshold::stride(layout, horizon, pool.size());
  const double overlap = std::max(1.0, static_cast<double>(horizon) / stride);
  const double ridge = kRidge * std::sqrt(overlap) * std::pow(pool.size(), kRidgePoolPower);
  const double rows_per_day = layout.ticks_per_day() * pool.size() / stride;
  const double memory = (layout.is_fast() ? kFastMemoryDays : kSlowMemoryDays) * rows_per_day;
  const std::size_t period =
      layout.is_fast() ? kFastRefitRows : (kSlowRefitTime / layout.step + kSlowRefitTicks) * pool.size();

  Fit fit{.horizon = h,
          .stations = pool,
          .reversion = 1 - 1 / (1 + std::pow(to_seconds(horizon * layout.step) / to_seconds(kReversionTime),
                                             kReversionPower)),
          .overlap = overlap * std::sqrt(pool.size()),
          .day = {row_.size(),
                  {.memory = memory,
                   .ridge = ridge,
                   .refit_period = period,
                   .solves_itself = false,
                   .batch = layout.is_fast() ? kFastBatchRows : 0U}},
          .dawn = {kDawnSize, {.memory = memory / kDawnMemoryDivisor, .ridge = ridge / kDawnRidgeDivisor}}};
  for (const std::size_t station : pool)
    fit.backlogs.emplace_back(horizon, Thinning{stride, static_cast<TickNumber>(station)});
  return fit;
}

void SoftThreshold::learn(const ModelInputs& inputs) {
  for (Fit& fit : fits_) {
    for (std::size_t i = 0; i < fit.stations.size(); ++i) {
      const StationView& view = inputs.stations[fit.stations[i]];
      const Situation* then = fit.backlogs[i].due(inputs.tick);
      if (then == nullptr || !known(view.index)) continue;
      (then->current ? fit.day : fit.dawn).learn(row_for(*then), view.index - then->prior, view.weight);
    }
  }
  layout_->is_fast() ? solve_some() : solve_whole(inputs.tick);
}

void SoftThreshold::solve_whole(TickNumber tick) {
  std::size_t solves = kSlowSolves + fits_.size() / kFitsPerSolve;
  for (std::size_t i = 0; i < fits_.size() && solves > 0; ++i) {
    RecursiveLeastSquares& regression = fits_[ring_slot(tick + i, fits_.size())].day;
    if (!regression.awaits_solve()) continue;
    regression.solve();
    --solves;
  }
}

void SoftThreshold::solve_some() {
  double budget = kFastBudget * (1 + layout_->stations.size() / kStationsPerBudget);
  for (std::size_t i = 0; i < fits_.size() && budget > 0; ++i, turn_ = (turn_ + 1) % fits_.size()) {
    RecursiveLeastSquares& regression = fits_[turn_].day;
    if (!solving_ && !regression.awaits_solve()) continue;
    if (!solving_) regression.pose(solver_, moment_);
    solving_ = !solver_.work(budget);
    if (solving_) return;
    regression.adopt(solver_, moment_);
  }
}

void SoftThreshold::predict(const ModelInputs& inputs, Grid<Prediction>& ahead) {
  for (Fit& fit : fits_) {
    for (std::size_t i = 0; i < fit.stations.size(); ++i) {
      const StationView& view = inputs.stations[fit.stations[i]];
      if (view.ahead[fit.horizon].reference <= 0) continue;
      const Situation now = situation_of(view, fit);
      const RecursiveLeastSquares& regression = now.current ? fit.day : fit.dawn;
      const double maturity =
          regression.rows() /
          (regression.rows() + (now.current ? kDayEvidence : kDawnEvidence) * fit.overlap);
      ahead[fit.stations[i]][fit.horizon].mean = now.prior + maturity * apply(regression.coefficients(), now);
      if (!view.trainable) continue;
      if (Situation* kept = fit.backlogs[i].issue(inputs.tick)) *kept = now;
    }
  }
}

SoftThreshold::Situation SoftThreshold::situation_of(const StationView& view, const Fit& fit) {
  const Sky& then = view.ahead[fit.horizon];
  const Usual& usual = view.usual_ahead[fit.horizon];
  const bool current = view.history.current();
  const double latest = view.history.latest();
  Situation situation{
      .index = latest,
      .prior = current ? latest + fit.reversion * view.features[kMean600]
                       : mix(latest + view.features[kMean8], usual.mean, kDawnUsualShare),
      .current = current,
      .height = then.height,
      .east = then.east,
      .rise = then.height - view.sky.height,
      .usual_change = current ? usual.mean - view.usual.mean : usual.mean - History::kPriorIndex,
      .clear_change = current ? usual.clear - view.usual.clear : usual.clear - 1,
      .usual_gap = usual.mean - latest,
      .clear_gap = view.usual.clear - 1};
  std::ranges::copy(view.features, situation.features.begin());
  return situation;
}

/// Calls `use` with the position, the factor and the terms of each block of the row that is not zero.
template <class Use>
void SoftThreshold::each_block(const Situation& s, Use use) {
  if (!s.current) return use(0, 1, dawn_terms(s));
  const auto sun =
      std::ranges::transform(used_, terms_.begin(), [&](Name name) { return s.features[name]; }).out;
  std::ranges::copy(std::array<double, kSunTerms>{1, s.height, kEastScale * s.east, s.rise, s.usual_change,
                                                  kClearChangeScale * s.clear_change, s.clear_gap},
                    sun);

  const std::size_t lags_by_variability = terms_.size();
  const std::size_t level_by_variability = lags_by_variability + kVariabilityKnots.size() * kLagTerms;
  const std::size_t terms_by_level = level_by_variability + kVariabilityKnots.size() * kLevels.size();
  const LinearBasis level(s.index, kLevels);
  use(0, kSharedScale, terms_);
  LinearBasis(s.features[kVariability2], kVariabilityKnots).each([&](std::size_t u, double share) {
    use(lags_by_variability + u * kLagTerms, share, Values(terms_).first(kLagTerms));
    use(level_by_variability + u * kLevels.size() + level.lower, share,
        std::array{1 - level.upper_share, level.upper_share});
  });
  level.each([&](std::size_t l, double share) { use(terms_by_level + l * terms_.size(), share, terms_); });
}

std::array<double, SoftThreshold::kDawnSize> SoftThreshold::dawn_terms(const Situation& s) {
  const auto& c = s.features;
  return {1,
          s.height,
          s.rise,
          s.usual_change,
          s.clear_change,
          s.usual_gap,
          c[kMean8] - s.usual_gap,
          c[kMean40] - s.usual_gap,
          c[kMean600] - s.usual_gap,
          c[kVariability8],
          c[kVariability60],
          c[kDiffuse],
          c[kHumidity],
          c[kHumidityTrend],
          c[kWarming]};
}

Values SoftThreshold::row_for(const Situation& situation) {
  std::ranges::fill(row_, 0);
  each_block(situation, [&](std::size_t at, double factor, Values terms) {
    std::ranges::transform(terms, row_.begin() + at, [&](double term) { return factor * term; });
  });
  return Values(row_).first(situation.current ? row_.size() : kDawnSize);
}

NOWCASTD_VECTORISED double SoftThreshold::apply(Values coefficients, const Situation& situation) {
  double sum = 0;
  each_block(situation, [&](std::size_t at, double factor, Values terms) {
    sum += factor * dot_lanes(terms, coefficients.subspan(at));
  });
  return sum;
}

/// In the order of the row.
std::vector<std::string> SoftThreshold::term_names() const {
  std::vector<std::string> plain;
  for (const Name name : used_) plain.push_back("clue" + std::to_string(name));
  for (std::size_t i = 0; i < kSunTerms; ++i) plain.push_back("sun" + std::to_string(i));
  std::vector<std::string> lags;
  for (const std::string& name : std::span(plain).first(kLagTerms)) lags.push_back("unrest " + name);

  std::vector<std::string> names = plain;
  for (const std::vector<std::string>& block :
       {numbered(lags, 1, kVariabilityKnots.size()),
        numbered(std::array<std::string, 1>{"cell"}, 1, kVariabilityKnots.size() * kLevels.size()),
        numbered(plain, 1, kLevels.size())}) {
    names.insert(names.end(), block.begin(), block.end());
  }
  return names;
}

/// The first release spread solves over ticks at slow steps too.
void SoftThreshold::inherit_solve(const Archive& archive) {
  bool was_solving = false;
  archive.inherit("solver", turn_, was_solving, [&](Fields& io) {
    if (!was_solving) return;
    RidgeSolver solver(row_.size());
    std::vector<double> moment(row_.size());
    io(solver, moment);
    solver.finish();
    fits_[turn_ % fits_.size()].day.adopt(solver, moment);
  });
}

void SoftThreshold::persist(const StateScope& scope) {
  const Layout& layout = *layout_;
  std::vector<std::string> names = term_names();
  for (Fit& fit : fits_) {
    const StateScope horizon = scope.horizon(fit.horizon);
    horizon.pool(fit.stations)
        .at(info(layout.stations[fit.stations[0]].quantity).name)
        .keep("regressions", fit.dawn, [&](Fields& io) { fit.day.persist(io, names); });
    for (std::size_t i = 0; i < fit.stations.size(); ++i)
      horizon.station(fit.stations[i]).recent().keep("situations", fit.backlogs[i]);
  }
  // A solve that is under way is of use only to the very same regression.
  for (const Fit& fit : fits_) names.push_back(std::to_string(layout.horizons[fit.horizon]));
  const Archive solving = scope.exactly_all().at(fingerprint(names));
  if (!layout.is_fast()) return inherit_solve(solving);
  solving.keep("solver", turn_, solving_, [&](Fields& io) {
    if (solving_) io(solver_, moment_);
  });
}

}  // namespace nowcastd
