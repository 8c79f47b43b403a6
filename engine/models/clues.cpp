#include "engine/models/clues.hpp"

namespace nowcastd {
namespace {

using namespace clue;

/// The exponential mean that is as old, on average, as a plain one over `span` values.
RunningMean spanning(double span) { return RunningMean((span + 1) / 2); }

}  // namespace

ClueTracker::ClueTracker(Duration step)
    : recent_(8, 0),
      means_{spanning(8), spanning(40), spanning(600), spanning(150), spanning(3000)},
      unrest_{spanning(2), spanning(8), spanning(60)},
      diffuse_(spanning(8)),
      humidity_(24h / step),
      temperature_(24h / step) {}

void ClueTracker::add_index(double index, double newest, double roughness, Clues& clues) {
  if (means_[0].count() == 0) recent_.fill(index);
  recent_.push(index);
  const auto [lowest, highest] = std::ranges::minmax(recent_.view());
  clues[kPrevious] = recent_[1] - index;
  clues[kBeforePrevious] = recent_[2] - index;
  clues[kHighest] = highest - index;
  clues[kLowest] = lowest - index;
  clues[kNewest] = newest - index;
  clues[kRoughness] = std::sqrt(roughness);

  constexpr std::array kMeans{kMean8, kMean40, kMean600, kMean150, kMean3000};
  for (std::size_t i = 0; i < means_.size(); ++i) {
    means_[i].add(index);
    clues[kMeans[i]] = means_[i].value() - index;
  }
  for (std::size_t i = 0; i < unrest_.size(); ++i) {
    unrest_[i].add(std::abs(clues[kPrevious]));
    clues[kUnrest2 + i] = std::sqrt(unrest_[i].value());
  }
}

void ClueTracker::add_diffuse(double diffuse, Clues& clues) {
  constexpr double kTypical = 0.25;
  const double now = known(diffuse) ? diffuse - kTypical : 0.8 * clues[kDiffuse];  // A dead sensor fades out.
  diffuse_.add(now);
  clues[kDiffuseChange] = now - clues[kDiffuse];
  clues[kDiffuseJump] = std::abs(clues[kDiffuseChange]);
  clues[kDiffuse] = std::abs(now) < 1e-9 ? 0 : now;
  clues[kDiffuseSquared] = square(now);
  clues[kDiffuseTrend] = now - diffuse_.value();
}

void ClueTracker::add_air(double humidity, double temperature, Clues& clues) {
  humidity_.add(humidity);
  temperature_.add(temperature);
  clues[kHumidity] = known_or((humidity - 60) / 100, 0);
  clues[kHumidityTrend] = known_or((humidity - humidity_.value()) / 100, 0);
  clues[kWarming] = known_or((temperature - temperature_.value()) / 25, 0);
}

}  // namespace nowcastd
