#include "engine/ensemble/error_table.hpp"

#include "engine/estimation/vectorised.hpp"

namespace nowcastd {
namespace {

// The grid, in units of the index. Levels are densest near clear sky, where the errors' shape changes most.
constexpr std::array kLevels{0.1, 0.25, 0.4, 0.55, 0.7, 0.82, 0.92, 1.0, 1.1};
constexpr std::array kSpreads{0.005, 0.03, 0.08, 0.15, 0.28};

// Reading a histogram is costly, so it waits for a few errors, and for the cell to grow by a thirtieth.
constexpr double kLeastUnread = 2;
constexpr double kReadsPerRenewal = 30;

constexpr double kMostMemory = 2e5;  // Errors. More would not sharpen a cell's quantiles.

}  // namespace

ErrorTable::Key::Key(const Distribution& forecast) : mean(forecast.mean), spread(1e-4) {
  for (std::size_t i = 0; i < Distribution::kSize; ++i)
    spread += Distribution::kMass[i] * std::abs(forecast.knots[i] - mean);
  row = LinearBasis(mean, kLevels);
  column = LinearBasis(spread, kSpreads);
}

ErrorTable::ErrorTable(double memory, double evidence)
    : evidence_(evidence),
      cells_(kLevels.size(), kSpreads.size(), {Histogram(std::min(memory, kMostMemory))}) {}

void ErrorTable::learn(const Key& key, double outcome, double weight) {
  const Histogram::Bin bin = Histogram::bin_of((outcome - key.mean) / key.spread);
  key.row.each([&](std::size_t row, double row_share) {
    key.column.each([&](std::size_t column, double column_share) {
      Cell& cell = cells_[row][column];
      cell.errors.add(bin, weight * row_share * column_share);
      cell.unread += weight * row_share * column_share;
      if (cell.unread < kLeastUnread + cell.errors.weight() / kReadsPerRenewal) return;
      cell.unread = 0;
      cell.trust = cell.errors.weight() / (cell.errors.weight() + evidence_);
      std::ranges::transform(Distribution::kLevels, cell.quantiles.begin(),
                             [&](double level) { return cell.errors.quantile(level); });
    });
  });
}

NOWCASTD_VECTORISED void ErrorTable::blend(const Key& key, double most, Distribution& forecast) const {
  Distribution::Knots sum{};
  double total = 0;
  key.row.each([&](std::size_t row, double row_share) {
    key.column.each([&](std::size_t column, double column_share) {
      const Cell& cell = cells_[row][column];
      const double share = most * row_share * column_share * cell.trust;
      for (std::size_t i = 0; i < sum.size(); ++i)
        sum[i] += share * (key.mean + key.spread * cell.quantiles[i]);
      total += share;
    });
  });
  for (std::size_t i = 0; i < sum.size(); ++i) forecast.knots[i] = (1 - total) * forecast.knots[i] + sum[i];
}

}  // namespace nowcastd
