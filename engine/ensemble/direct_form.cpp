#include "engine/ensemble/direct_form.hpp"

namespace nowcastd {
namespace {

constexpr double kDirectMemory = 20'000;  // Rows: long enough for every kind of sky.
constexpr double kDirectRidge = 1;        // Per independent row, as is the next.
constexpr double kSizeRidge = 0.05;
constexpr double kShapeEvidence = 3;      // Independent errors in a cell before its shape is half trusted.
constexpr double kFirstErrorSize = 0.1;   // Of the index.
constexpr double kLeastErrorShare = 0.2;  // Of the last ticks' mean change. A linear size can fall below 0.
constexpr double kLeastErrorSize = 0.003;

}  // namespace

DirectForm::DirectForm(const Layout& layout, std::size_t own_terms)
    : layout_(&layout),
      now_{std::vector<double>(kCommonTerms + own_terms)},
      forecasts_(layout.stations.size(), layout.horizons.size()) {
  for (std::size_t station = 0; station < layout.stations.size(); ++station) {
    for (const TickNumber horizon : layout.horizons) {
      const Thinning thinning = layout.thinning(horizon, station);
      const double overlap = std::max(1.0, static_cast<double>(horizon) / thinning.stride);
      const RecursiveLeastSquares::Options options{
          .memory = kDirectMemory, .ridge = kDirectRidge * overlap, .turn = station};
      equations_.push_back(
          {{now_.row.size(), options},
           {kCommonTerms, options},
           {now_.variability.size(), {.memory = kDirectMemory, .ridge = kSizeRidge * overlap}},
           {horizon, thinning, now_}});
      if (station == 0) tables_.emplace_back(kDirectMemory, kShapeEvidence * overlap);
    }
  }
}

void DirectForm::describe(const StationView& view, std::size_t horizon, double paper) {
  using namespace feature;
  const Features& f = view.features;
  const double latest = now_.latest = view.history.latest();
  const Usual& usual = view.usual_ahead[horizon];
  now_.current = view.history.current();
  std::ranges::copy(
      std::array<double, kCommonTerms>{1, paper - latest, f[kNewest], f[kPrevious], f[kMean8], f[kMean40],
                                       f[kMean600], usual.mean - latest, usual.clear - view.usual.clear},
      now_.row.begin());
  now_.variability = {1, f[kVariability2], f[kVariability8], f[kVariability60], now_.current ? 0.0 : 1.0};
}

void DirectForm::predict(const ModelInputs& inputs, const Model& model, const Grid<Prediction>& paper) {
  for (std::size_t i = 0; i < equations_.size(); ++i) {
    const std::size_t station = i / tables_.size();
    const std::size_t h = i % tables_.size();
    const StationView& view = inputs.stations[station];
    if (view.ahead[h].reference <= 0) continue;
    Equation& equation = equations_[i];
    describe(view, h, paper[station][h].mean);
    const Values common = Values(now_.row).first(kCommonTerms);
    model.extend(inputs, station, common, std::span(now_.row).subspan(kCommonTerms));

    const double change = now_.current ? equation.day.predict(now_.row) : equation.dawn.predict(common);
    const double size = std::max(kFirstErrorSize + equation.size.predict(now_.variability),
                                 kLeastErrorSize + kLeastErrorShare * square(now_.variability[2]));
    Distribution& forecast = forecasts_[station][h];
    forecast = Distribution::laplace(std::clamp(now_.latest + change, 0.0, kMaxIndex), size);
    now_.key = ErrorTable::Key(forecast);
    tables_[h].blend(now_.key, 1, forecast);
    if (Issued* kept = view.trainable ? equation.backlog.issue(inputs.tick) : nullptr) *kept = now_;
  }
}

void DirectForm::learn(const ModelInputs& inputs) {
  for (std::size_t i = 0; i < equations_.size(); ++i) {
    const StationView& view = inputs.stations[i / tables_.size()];
    Equation& equation = equations_[i];
    const Issued* then = equation.backlog.due(inputs.tick);
    if (then == nullptr || !known(view.index)) continue;
    (then->current ? equation.day : equation.dawn)
        .learn(Values(then->row).first(then->current ? then->row.size() : kCommonTerms),
               view.index - then->latest, view.weight);
    equation.size.learn(then->variability, std::abs(view.index - then->key.mean) - kFirstErrorSize,
                        view.weight);
    tables_[i % tables_.size()].learn(then->key, view.index, std::sqrt(view.weight));
  }
}

void DirectForm::persist(const StateScope& scope) {
  for (std::size_t h = 0; h < tables_.size(); ++h) {
    const StateScope horizon = scope.horizon(h);
    horizon.pool(layout_->targets()).keep("error shape", tables_[h]);
    for (std::size_t station = 0; station < forecasts_.rows(); ++station) {
      Equation& equation = equations_[station * tables_.size() + h];
      // The model's own terms may stand for its neighbours.
      const Archive own = horizon.exactly_all().of(layout_->stations[station].id);
      own.keep("direct", equation.day, equation.dawn, equation.size);
      own.recent().keep("direct rows", equation.backlog);
    }
  }
}

}  // namespace nowcastd
