#include "engine/power/plant_correction.hpp"

#include "engine/estimation/linear_basis.hpp"

namespace nowcastd {
namespace {

constexpr std::size_t kPhases = 17;                          // Knots over the day: about 45 min apart.
constexpr std::array kHeights{0.1, 0.35, 0.65, 1.0};         // Sines of the sun's elevation.
constexpr std::size_t kDiffuse = kPhases * kHeights.size();  // After the direct part's local terms.
constexpr std::size_t kDirect = kDiffuse + 1;

constexpr double kBlockHours = 0.16;   // Just under 10 min, so that one such tick fills a block.
constexpr double kPriorEnergy = 0.02;  // Hours at full power that the data sheet counts for.
constexpr double kGainMemory = 10;     // Hours at full power: about two sunny days.
constexpr double kMatureEnergy = 6;    // Of that fading sum, which takes about two sunny days.

constexpr double kShapeMemory = 4'000;         // Blocks: about two months.
constexpr double kShapeRidge = 0.6;            // A few sunny blocks in a cell outweigh the data sheet.
constexpr std::size_t kShapeRefitPeriod = 12;  // Blocks: two hours.
constexpr double kNoiseFloor = 1;     // A block's variance goes with this plus its power, as a share of pdc0.
constexpr double kFarOffGain = 0.35;  // A logarithm: more than a day's soiling or weather can explain.

// Bounds that keep a broken meter from making the model absurd.
constexpr double kLeastGain = 0.01;
constexpr double kMostGain = 100;
constexpr double kLeastDiffuseFactor = 0.3;  // Shade can take all direct light, but not all of the sky.
constexpr double kMostFactor = 3;

template <class Use>
void each_cell(const Sun& sun, Use use) {
  LinearBasis::regular((sun.day_phase + 1) / 2 * (kPhases - 1), kPhases)
      .each([&](std::size_t phase, double phase_share) {
        LinearBasis(sun.apparent.up, kHeights).each([&](std::size_t height, double height_share) {
          use(phase * kHeights.size() + height, phase_share * height_share);
        });
      });
}

}  // namespace

PlantCorrection::PlantCorrection(double pdc0)
    : pdc0_(pdc0),
      metered_(kPriorEnergy),
      modelled_(kPriorEnergy),
      shape_(kDirect + 1, {.memory = kShapeMemory, .ridge = kShapeRidge, .refit_period = kShapeRefitPeriod}),
      row_(kDirect + 1),
      settled_shape_(kDirect + 1) {}

void PlantCorrection::learn(const DcPower& modelled, double metered, const Sun& sun, Duration length) {
  const double hours = to_seconds(length) / 3600;
  block_.modelled.add(modelled, hours / pdc0_);
  block_.metered += metered * hours / pdc0_;
  block_.hours += hours;
  if (block_.hours < kBlockHours) return;
  learn_block(sun);
  block_ = {};
  if (!is_mature() || std::abs(std::log(gain() / settled_gain_)) > kFarOffGain) settle();
}

void PlantCorrection::rescale(double factor) {
  metered_ = std::clamp(factor * metered_, kLeastGain * modelled_, kMostGain * modelled_);
  settled_gain_ = std::clamp(factor * settled_gain_, kLeastGain, kMostGain);
}

void PlantCorrection::start_from(double gain) {
  shape_.forget();
  modelled_ = std::min(modelled_, kMatureEnergy / 2);
  metered_ = std::clamp(known_or(gain, 1), kLeastGain, kMostGain) * modelled_;
}

bool PlantCorrection::is_mature() const { return modelled_ > kMatureEnergy; }

void PlantCorrection::settle() {
  settled_gain_ = gain();
  std::ranges::copy(shape_.coefficients(), settled_shape_.begin());
}

void PlantCorrection::learn_block(const Sun& sun) {
  const double shaped = at(sun).apply(block_.modelled) / gain();
  const double kept = std::exp(-shaped / kGainMemory);
  modelled_ = kept * modelled_ + shaped;
  metered_ = std::clamp(kept * metered_ + block_.metered, kLeastGain * modelled_, kMostGain * modelled_);

  std::ranges::fill(row_, 0);
  row_[kDiffuse] = block_.modelled.diffuse / block_.hours;
  row_[kDirect] = block_.modelled.direct / block_.hours;
  each_cell(sun, [&](std::size_t cell, double share) { row_[cell] = share * row_[kDirect]; });
  const double surplus = (block_.metered / gain() - block_.modelled.total()) / block_.hours;
  shape_.learn(row_, surplus, 1 / (kNoiseFloor + shaped / block_.hours));
}

PlantCorrection::Factors PlantCorrection::factors(const Sun& sun, double gain, Values shape) {
  double direct = 1 + shape[kDirect];
  each_cell(sun, [&](std::size_t cell, double share) { direct += share * shape[cell]; });
  return {gain * std::clamp(direct, 0.0, kMostFactor),
          gain * std::clamp(1 + shape[kDiffuse], kLeastDiffuseFactor, kMostFactor)};
}

}  // namespace nowcastd
