#include "engine/models/var/var_equation.hpp"

#include <numeric>

#include "engine/estimation/vectorised.hpp"
#include "engine/state/state_scope.hpp"

namespace nowcastd {
namespace {

constexpr std::size_t kFirstFit = 100;     // Rows: a few for each candidate term.
constexpr std::size_t kRefitPeriod = 200;  // Rows. The choice of terms is costly, and changes slowly.

}  // namespace

VarEquation::VarEquation(std::size_t stations, const Options& options)
    : options_(options),
      schedule_(kFirstFit, kRefitPeriod, options.turn),
      ranking_(stations),
      row_(stations * kMaxOrder + 2, 1),
      sums_(row_.size()),
      solution_(row_.size() - 1) {
  std::iota(ranking_.begin(), ranking_.end(), 0);
  terms_.reserve(stations * kMaxOrder);
  StepwiseFit<double>::shared(solution_.size());  // So that no tick has to make room.
}

NOWCASTD_VECTORISED void VarEquation::learn(Values lags, double outcome) {
  std::ranges::copy(lags, row_.begin() + 1);
  row_.back() = outcome;
  sums_.add(row_);
  if (!schedule_.count_row()) return;
  refit();
  sums_.fade(schedule_.fading(options_.memory));
}

void VarEquation::refit() {
  const std::size_t stations = ranking_.size();
  StepwiseFit<double>& fit = StepwiseFit<double>::shared(solution_.size());
  fit.start(sums_, row_.size() - 1);
  fit.push(0);
  for (std::size_t lag = 0; lag < kMaxOrder; ++lag) {
    const std::size_t before = fit.size();
    for (const std::size_t station : ranking_) fit.push(1 + lag * stations + station);
    fit.truncate(before + (options_.counts ? (*options_.counts)[lag] : best_count(fit, before)));
  }

  fit.solve(solution_);
  terms_.clear();
  for (std::size_t i = 1; i < fit.size(); ++i) {
    const std::size_t column = fit.columns()[i] - 1;
    terms_.push_back({.station = column % stations, .lag = column / stations + 1, .slope = solution_[i]});
  }
}

std::size_t VarEquation::best_count(const StepwiseFit<double>& fit, std::size_t before) const {
  const auto score = [&](std::size_t count) {
    return bic(fit.residual(before + count), sums_.rows(), count);
  };
  std::size_t best = 0;
  for (std::size_t count = 1; count <= ranking_.size(); ++count) {
    if (score(count) < score(best)) best = count;
  }
  return best;
}

void VarEquation::persist(const Archive& archive, std::span<const std::string> stations) {
  std::vector<std::string> columns = numbered(stations, 1, kMaxOrder);
  columns.insert(columns.begin(), "1");
  columns.emplace_back("outcome");
  const bool has_sums = archive.keep("sums", schedule_, [&](Fields& io) { sums_.persist(io, columns); });
  const bool has_fit = archive.at(fingerprint(stations)).keep("fit", ranking_, solution_, [&](Fields& io) {
    io.list(terms_, stations.size() * kMaxOrder);
  });
  if (has_sums && !has_fit && sums_.rows() >= kFirstFit) refit();
}

}  // namespace nowcastd
