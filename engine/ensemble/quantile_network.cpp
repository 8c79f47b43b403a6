#include "engine/ensemble/quantile_network.hpp"

#include "engine/estimation/vectorised.hpp"
#include "engine/state/fields.hpp"

namespace nowcastd {
namespace {

constexpr std::size_t kMedian = Distribution::kMedian;
constexpr std::size_t kGaps = Distribution::kSize - 1;

// The network's outputs. The first twelve stretch the gaps; the outermost two on each side share one.
enum Output : std::size_t { kWidth = 12, kShift, kFollow, kCorrection };
constexpr std::size_t output_of(std::size_t gap) { return std::clamp<std::size_t>(gap, 1, kGaps - 2) - 1; }

constexpr float kWidthGain = 2;   // The overall width has furthest to go, so it learns faster.
constexpr float kInputUnit = 32;  // Steps of a stored byte per unit of input.

// Independent cases that count as much as the prior of each part.
constexpr double kTransformEvidence = 100;
constexpr double kErrorEvidence = 20;
constexpr double kNetworkEvidence = 50;
constexpr float kEarlyWidening = 0.1F;  // Early errors understate what is still to be seen.

// Weight decay, relative to a step of learning. Like a prior, it matters most while cases are few.
constexpr double kLastingDecay = 0.04;
constexpr double kDecayEvidence = 200;  // Independent cases at which the early part has fallen to 1.
constexpr double kMostDecay = 10;

/// A distribution as the network's outputs shape it: gaps laid out on the even scale, then mapped back.
struct Shape {
  Shape(const Mlp::Output& out, const QuantileTransform& transform, float start_index, float mean_index,
        float scale, float follow) {
    const float start = transform.to_uniform(start_index);
    const float mean = transform.to_uniform(mean_index);
    for (std::size_t i = 0; i < kGaps; ++i)
      gaps[i] =
          scale * Distribution::kLaplaceGaps[i] * rough_exp(out[output_of(i)] + kWidthGain * out[kWidth]);
    // Under a calm sky the median stays at the latest index, though the mean allows for a cloud.
    followed = (mean - start) * follow * rough_exp(out[kFollow]);
    core = gaps[kMedian - 2] + gaps[kMedian - 1] + gaps[kMedian] + gaps[kMedian + 1];
    knots[kMedian] = start + followed + core * out[kShift];
    for (std::size_t i = kMedian; i < kGaps; ++i) knots[i + 1] = knots[i] + gaps[i];
    for (std::size_t i = kMedian; i > 0; --i) knots[i - 1] = knots[i] - gaps[i - 1];
    for (std::size_t i = 0; i < Distribution::kSize; ++i) {
      const QuantileTransform::Point point = transform.from_uniform(knots[i]);
      knots[i] = point.index;
      steepness[i] = point.slope;
    }
  }

  /// The derivative of the pinball loss by each output, but for the mean's.
  Mlp::Output slope(const Mlp::Output& out, float outcome) const {
    const auto pull = [&](std::size_t i) {
      return steepness[i] *
             ((knots[i] > outcome ? 1.0F : 0.0F) - static_cast<float>(Distribution::kLevels[i]));
    };
    Mlp::Output slope{};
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
      transform_(options.memory, kTransformEvidence * options.overlap),
      network_(options.inputs),
      stored_input_(options.inputs),
      input_(options.inputs),
      error_(options.memory, options.prior_error, 1),
      uniform_error_(options.memory, options.prior_error, kErrorEvidence * options.overlap),
      squared_error_(options.memory, 2 * square(options.prior_error), 1) {
  examples_.reserve(options.capacity);
  example_inputs_.reserve(options.capacity * options.inputs);
  if (!options.fills_soon) return;
  resize(options.capacity);  // Touching the memory takes it from the system now.
  resize(0);
}

void QuantileNetwork::resize(std::size_t examples) {
  examples_.resize(examples);
  example_inputs_.resize(examples * options_.inputs);
}

std::span<std::int8_t> QuantileNetwork::input_of(std::size_t example) {
  return std::span(example_inputs_).subspan(example * options_.inputs, options_.inputs);
}

void QuantileNetwork::learn(const Case& issued, double outcome, double weight) {
  error_.add(std::abs(outcome - issued.mean), weight);
  squared_error_.add(square(outcome - issued.mean), weight);
  transform_.add(outcome / issued.unit, std::sqrt(weight));
  uniform_error_.add(std::abs(transform_.to_uniform(outcome / issued.unit) -
                              transform_.to_uniform(issued.mean / issued.unit)),
                     weight);
  const Example example{issued.start, issued.mean, issued.unit, static_cast<float>(outcome),
                        static_cast<float>(weight)};
  std::ranges::transform(issued.input, stored_input_.begin(), [](float x) {
    return static_cast<std::int8_t>(std::clamp(x * kInputUnit + std::copysign(0.5F, x), -127.0F, 127.0F));
  });

  // Reservoir sampling, until a case's chance of staying reaches what the memory asks for.
  seen_ = std::min(seen_ + 1, options_.memory);
  const bool has_room = examples_.size() < options_.capacity;
  const auto slot = has_room ? examples_.size() : static_cast<std::size_t>(random_.uniform() * seen_);
  if (has_room) resize(slot + 1);
  if (slot < examples_.size()) {
    examples_[slot] = example;
    std::ranges::copy(stored_input_, input_of(slot).begin());
  }

  train(example, stored_input_);
  for (credit_ += options_.replays; credit_ >= 1; credit_ -= 1) {
    const std::size_t past = random_.next() % examples_.size();
    train(examples_[past], input_of(past));
  }
}

NOWCASTD_VECTORISED void QuantileNetwork::train(const Example& example, std::span<const std::int8_t> input) {
  std::ranges::transform(input, input_.begin(), [](std::int8_t x) { return x / kInputUnit; });
  Mlp::Pass pass;
  pass.input = input_;
  network_.attempt(pass);

  // Pure pinball loss would ignore calm skies, whose intervals must hold too.
  const Shape shape(pass.output, transform_, example.start / example.unit, example.mean / example.unit,
                    uniform_error_.value() + 1e-4, options_.prior_follow);
  const float width = shape.knots[Distribution::kP90] - shape.knots[Distribution::kP10] + 1e-4F;
  const auto typical = static_cast<float>(error_.value() + 1e-4);
  const float emphasis = std::sqrt(example.weight / (width * typical));
  Mlp::Output slope = shape.slope(pass.output, example.outcome / example.unit);
  for (float& part : slope) part *= emphasis;

  const auto spread = static_cast<float>(std::sqrt(squared_error_.value()) + 1e-4);
  slope[kCorrection] =
      example.weight * (pass.output[kCorrection] + (example.mean - example.outcome) / spread);
  network_.correct(pass, slope,
                   kLastingDecay * std::sqrt(std::sqrt(options_.overlap)) +
                       std::min(kDecayEvidence * options_.overlap / seen_, kMostDecay));
}

NOWCASTD_VECTORISED QuantileNetwork::Result QuantileNetwork::predict(const Case& now) const {
  Mlp::Output out = network_.predict(now.input);
  const auto maturity = static_cast<float>(seen_ / (seen_ + kNetworkEvidence * options_.overlap));
  for (float& part : out) part *= maturity;
  out[kWidth] += kEarlyWidening * (1 - maturity) * (1 - maturity);
  const Shape shape(out, transform_, now.start / now.unit, now.mean / now.unit, uniform_error_.value() + 1e-4,
                    options_.prior_follow);
  Result result{};
  std::ranges::transform(shape.knots, result.knots.begin(), [&](float knot) { return knot * now.unit; });
  double integral = 0;
  for (std::size_t i = 0; i < Distribution::kSize; ++i)
    integral += Distribution::kMass[i] * std::clamp(result.knots[i], 0.0, 2.0);
  result.corrections = {std::sqrt(squared_error_.value()) * out[kCorrection], integral - now.mean};
  return result;
}

void QuantileNetwork::persist(Fields& io, const Alignment& inputs) {
  io(transform_);
  network_.persist(io, inputs);
  io(seen_, credit_, error_, uniform_error_, squared_error_, random_);
  // If the capacity has shrunk, evenly spaced examples remain, so that every season still has some.
  const std::size_t saved = io.count(examples_.size());
  resize(std::min(saved, options_.capacity));
  for (std::size_t i = 0; i < saved; ++i) {
    const std::size_t slot = i * examples_.size() / saved;
    io.by_term(inputs, input_of(slot));
    io(examples_[slot]);
  }
}

}  // namespace nowcastd
