#pragma once

#include "engine/estimation/recursive_least_squares.hpp"
#include "engine/models/model.hpp"

namespace nowcastd {

/// A threshold autoregression with soft thresholds, of our own design. For each horizon h,
///
///     k(t + h) = prior + n / (n + n₀) (αᵀx + Σᵢ Lᵢ βᵢᵀx + Σⱼ Vⱼ γⱼᵀx′ + Σᵢⱼ Lᵢ Vⱼ δᵢⱼ)
///
/// The prior lies between the present index and its running mean. x holds the features and the sun's terms,
/// and x′ the first few features. L and V are the `LinearBasis` of the index and of its variability, so that
/// regimes blend where `Setar`'s switch. The coefficients are one ridge regression, held back while its n
/// rows are few. A forecast issued in the dark has a small linear regression of its own.
///
/// Stations of one quantity share the coefficients, so a network learns faster than a lone sensor.
class SoftThreshold {
 public:
  static ModelKind kind();

  explicit SoftThreshold(const Layout& layout);

  void learn(const ModelInputs& inputs);
  void predict(const ModelInputs& inputs, Grid<Prediction>& ahead);

  void persist(const StateScope& scope);
  /// In a pool of so many, each station gives a row once in so many ticks.
  static TickNumber stride(const Layout& layout, TickNumber horizon, std::size_t pool);
  std::size_t terms() const { return row_.size(); }

 private:
  static constexpr std::size_t kDawnSize = 15;

  /// What a row is made from.
  struct Situation {
    std::array<Single, feature::kCount> features;
    Single index;
    Single prior;  ///< The forecast that the regression corrects.
    bool current = false;
    Single height;  ///< Of the sun at the horizon, as is the next.
    Single east;
    Single rise;
    Single usual_change;
    Single clear_change;
    Single usual_gap;
    Single clear_gap;

    void persist(auto& io) {
      io(features, index, prior, current, height, east, rise, usual_change, clear_change, usual_gap,
         clear_gap);
    }
  };

  struct Fit {
    std::size_t horizon;
    std::vector<std::size_t> stations;
    std::vector<Backlog<Situation>> backlogs;  ///< By station.
    double reversion;  ///< The share of the way back to the running mean that is expected beforehand.
    double overlap;    ///< How many rows tell as much as one independent one.
    RecursiveLeastSquares day;
    RecursiveLeastSquares dawn;  ///< For forecasts issued in the dark.
  };

  Fit make_fit(const Layout& layout, const std::vector<std::size_t>& pool, std::size_t h) const;
  static Situation situation_of(const StationView& view, const Fit& fit);
  static std::array<double, kDawnSize> dawn_terms(const Situation& s);
  template <class Use>
  void each_block(const Situation& s, Use use);
  Values row_for(const Situation& situation);
  double apply(Values coefficients, const Situation& situation);
  std::vector<std::string> term_names() const;
  void inherit_solve(const Archive& archive);
  void solve_some();
  void solve_whole(TickNumber tick);

  const Layout* layout_;
  std::vector<feature::Name> used_;
  std::vector<Fit> fits_;
  std::vector<double> terms_;
  std::vector<double> row_;

  // The daytime regressions are large. At fast steps they take turns at one solver, which does a little each
  // tick.
  RidgeSolver solver_;
  std::vector<double> moment_;
  std::size_t turn_ = 0;
  bool solving_ = false;
};

}  // namespace nowcastd
