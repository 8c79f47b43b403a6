#include "engine/ensemble/quantile_network.hpp"

#include "engine/estimation/vectorised.hpp"

namespace nowcastd {
namespace {

constexpr std::size_t kMedian = Distribution::kMedian;
constexpr std::size_t kGaps = Distribution::kSize - 1;

// The network's outputs. The first twelve stretch the gaps; the outermost two on each side share one.
enum Output : std::size_t { kWidth = 12, kShift, kFollow, kCorrection };
constexpr std::size_t output_of(std::size_t gap) { return std::clamp<std::size_t>(gap, 1, kGaps - 2) - 1; }

/// The gaps before anything is learned: a Laplace distribution with a mean absolute value of 1.
constexpr std::array<float, kGaps> kLaplaceGaps{0.916, 0.693, 0.693, 0.531, 0.386, 0.392, 0.301,
                                                0.301, 0.392, 0.386, 0.531, 0.693, 0.693, 0.916};
constexpr float kWidthGain = 2;
constexpr float kInputUnit = 32;  // Steps of a stored byte per unit of input.

/// Close enough to exp, and several times faster.
float growth(float x) {
  float y = 1 + std::clamp(x, -12.0F, 6.0F) / 32;
  for (int i = 0; i < 5; ++i) y *= y;
  return y;
}

/// A distribution as the network's outputs shape it: gaps laid out on the even scale, then mapped back.
struct Shape {
  Shape(const Perceptron::Output& out, const Warp& warp, float start_index, float mean_index, float scale) {
    const float start = warp.to_even(start_index);
    const float mean = warp.to_even(mean_index);
    for (std::size_t i = 0; i < kGaps; ++i)
      gaps[i] = scale * kLaplaceGaps[i] * growth(out[output_of(i)] + kWidthGain * out[kWidth]);
    // Under a calm sky the median stays at the latest index, though the mean allows for a cloud.
    followed = (mean - start) * 0.8F * growth(out[kFollow]);
    core = gaps[kMedian - 2] + gaps[kMedian - 1] + gaps[kMedian] + gaps[kMedian + 1];
    knots[kMedian] = start + followed + core * out[kShift];
    for (std::size_t i = kMedian; i < kGaps; ++i) knots[i + 1] = knots[i] + gaps[i];
    for (std::size_t i = kMedian; i > 0; --i) knots[i - 1] = knots[i] - gaps[i - 1];
    for (std::size_t i = 0; i < Distribution::kSize; ++i) {
      const Warp::Point point = warp.from_even(knots[i]);
      knots[i] = point.index;
      steepness[i] = point.slope;
    }
  }

  /// The derivative of the pinball loss by each output, but for the mean's.
  Perceptron::Output slope(const Perceptron::Output& out, float outcome) const {
    const auto pull = [&](std::size_t i) {
      return steepness[i] *
             ((knots[i] > outcome ? 1.0F : 0.0F) - static_cast<float>(Distribution::kLevels[i]));
    };
    Perceptron::Output slope{};
    const auto stretch = [&](std::size_t gap, float by_gap) {
      slope[output_of(gap)] += gaps[gap] * by_gap;
      slope[kWidth] += kWidthGain * gaps[gap] * by_gap;
    };
    float below = 0;
    float above = 0;
    for (std::size_t i = 0; i < kMedian; ++i) {
      stretch(i, -(below += pull(i)));
      stretch(kGaps - 1 - i, above += pull(kGaps - i));
    }
    const float all = below + pull(kMedian) + above;
    for (std::size_t gap = kMedian - 2; gap < kMedian + 2; ++gap) stretch(gap, all * out[kShift]);
    slope[kShift] = all * core;
    slope[kFollow] = all * followed;
    return slope;
  }

  std::array<float, kGaps> gaps;
  std::array<float, Distribution::kSize> knots;
  std::array<float, Distribution::kSize> steepness;
  float followed;
  float core;
};

}  // namespace

QuantileNetwork::QuantileNetwork(const Options& options)
    : options_(options),
      warp_(options.memory, 100 * options.overlap),
      error_(options.memory, options.prior_error, 1),
      even_error_(options.memory, options.prior_error, 20 * options.overlap),
      squared_error_(options.memory, 2 * square(options.prior_error), 1) {
  lessons_.reserve(options.capacity);
  if (!options.fills_soon) return;
  lessons_.resize(options.capacity);  // Touching the memory takes it from the system now.
  lessons_.clear();
}

void QuantileNetwork::learn(const Case& issued, double outcome, double weight) {
  error_.add(std::abs(outcome - issued.mean), weight);
  squared_error_.add(square(outcome - issued.mean), weight);
  warp_.add(outcome / issued.unit, std::sqrt(weight));
  even_error_.add(std::abs(warp_.to_even(outcome / issued.unit) - warp_.to_even(issued.mean / issued.unit)),
                  weight);
  Lesson lesson{
      {}, issued.start, issued.mean, issued.unit, static_cast<float>(outcome), static_cast<float>(weight)};
  std::ranges::transform(issued.input, lesson.input.begin(), [](float x) {
    return static_cast<std::int8_t>(std::clamp(x * kInputUnit + std::copysign(0.5F, x), -127.0F, 127.0F));
  });

  // Reservoir sampling, until a case's chance of staying reaches what the memory asks for.
  seen_ = std::min(seen_ + 1, options_.memory);
  if (lessons_.size() < options_.capacity) {
    lessons_.push_back(lesson);
  } else if (const auto slot = static_cast<std::size_t>(random_.uniform() * seen_); slot < lessons_.size()) {
    lessons_[slot] = lesson;
  }

  study(lesson);
  for (credit_ += options_.rehearsals; credit_ >= 1; credit_ -= 1)
    study(lessons_[random_.next() % lessons_.size()]);
}

NOWCASTD_VECTORISED void QuantileNetwork::study(const Lesson& lesson) {
  Perceptron::Pass pass;
  std::ranges::transform(lesson.input, pass.input.begin(), [](std::int8_t x) { return x / kInputUnit; });
  network_.attempt(pass);

  // Pure pinball loss would ignore calm skies, whose intervals must hold too.
  const Shape shape(pass.output, warp_, lesson.start / lesson.unit, lesson.mean / lesson.unit,
                    even_error_.value() + 1e-4);
  const float width = shape.knots[Distribution::kP90] - shape.knots[Distribution::kP10] + 1e-4F;
  const auto typical = static_cast<float>(error_.value() + 1e-4);
  const float emphasis = std::sqrt(lesson.weight / (width * typical));
  Perceptron::Output slope = shape.slope(pass.output, lesson.outcome / lesson.unit);
  for (float& part : slope) part *= emphasis;

  const auto spread = static_cast<float>(std::sqrt(squared_error_.value()) + 1e-4);
  slope[kCorrection] = lesson.weight * (pass.output[kCorrection] + (lesson.mean - lesson.outcome) / spread);
  // Like a prior, the decay matters most while there are few independent cases.
  network_.correct(
      pass, slope,
      0.04 * std::sqrt(std::sqrt(options_.overlap)) + std::min(200 * options_.overlap / seen_, 10.0));
}

NOWCASTD_VECTORISED QuantileNetwork::Result QuantileNetwork::predict(const Case& now) const {
  Perceptron::Output out = network_.predict(now.input);
  const auto maturity = static_cast<float>(seen_ / (seen_ + 50 * options_.overlap));
  for (float& part : out) part *= maturity;
  out[kWidth] += 0.1F * (1 - maturity) * (1 - maturity);  // Early errors understate what is still to be seen.
  const Shape shape(out, warp_, now.start / now.unit, now.mean / now.unit, even_error_.value() + 1e-4);
  Result result{};
  std::ranges::transform(shape.knots, result.knots.begin(), [&](float knot) { return knot * now.unit; });
  double integral = 0;
  for (std::size_t i = 0; i < Distribution::kSize; ++i)
    integral += Distribution::kMass[i] * std::clamp(result.knots[i], 0.0, 2.0);
  result.corrections = {std::sqrt(squared_error_.value()) * out[kCorrection], integral - now.mean};
  return result;
}

}  // namespace nowcastd
