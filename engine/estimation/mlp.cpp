#include "engine/estimation/mlp.hpp"

#include <numeric>
#include <stdexcept>
#include <utility>

#include "engine/estimation/random.hpp"
#include "engine/state/fields.hpp"

namespace nowcastd {

namespace {

template <std::size_t N>
using Floats = std::array<float, N>;

// Only the first layer differs in size.
constexpr std::size_t kSecondSize = (Mlp::kHidden + 1) * Mlp::kHidden;
constexpr std::size_t kLastSize = (Mlp::kHidden + 1) * Mlp::kOutputs;

// Standard deviations of the initial weights. The last layer's is tiny, so that the outputs start at 0.
constexpr double kFirstSpread = 0.06;
constexpr double kSecondSpread = 0.12;
constexpr double kLastSpread = 1e-6;
// The inputs whose weights are drawn before the other layers'. Saved networks decay toward those very draws.
constexpr std::size_t kInputsDrawnFirst = 48;

constexpr std::uint64_t kBatch = 16;        // Rows per step, which costs about as much as two of them.
constexpr float kLearningRate = 0.002F;     // A weight can cross its initial spread in 30 steps.
constexpr double kPowerRate = 0.003;        // Per step: RMSprop's mean square is of the last 300.
constexpr double kAveragingRate = 0.002;    // Per step: predictions average the last 500.
constexpr double kEarlyAveragingParts = 4;  // Until then, they average the last quarter of all steps.

class Weights {
 public:
  explicit Weights(std::size_t inputs) : all_((inputs + 1) * Mlp::kHidden + kSecondSize + kLastSize) {}

  std::span<float> all() { return all_; }
  float* first() { return all_.data(); }
  float* second() { return last() - kSecondSize; }
  float* last() { return all_.data() + all_.size() - kLastSize; }

 private:
  std::vector<float, LaneAllocator<float>> all_;
};

/// The initial weights, which all networks share. One with fewer inputs takes the first of their rows.
struct Initial {
  Initial() {
    Random random(1);
    const auto draw = [&](std::span<float> to, double spread) {
      std::ranges::generate(to, [&] { return static_cast<float>(spread * random.normal()); });
    };
    draw(std::span(input_rows).first(kInputsDrawnFirst * Mlp::kHidden), kFirstSpread);
    draw(std::span(rest).first(Mlp::kHidden), kFirstSpread);
    draw(std::span(rest).subspan(Mlp::kHidden, kSecondSize), kSecondSpread);
    draw(std::span(rest).last(kLastSize), kLastSpread);
    draw(std::span(input_rows).subspan(kInputsDrawnFirst * Mlp::kHidden), kFirstSpread);
  }

  /// In the order of a network's weights.
  static std::array<std::span<const float>, 2> parts(std::size_t inputs) {
    static const Initial shared;
    return {std::span(shared.input_rows).first(inputs * Mlp::kHidden), shared.rest};
  }

  Floats<Mlp::kMostInputs * Mlp::kHidden> input_rows;
  Floats<Mlp::kHidden + kSecondSize + kLastSize> rest;
};

Weights initial_weights(std::size_t inputs) {
  if (inputs > Mlp::kMostInputs) throw std::length_error("a network has too many inputs");
  Weights weights(inputs);
  float* next = weights.first();
  for (const std::span<const float> part : Initial::parts(inputs)) next = std::ranges::copy(part, next).out;
  return weights;
}

template <std::size_t Out>
void accumulate(float* gradient, const auto& x, const Floats<Out> slope) {
  constexpr std::size_t kWidth = Out / kLanes<float>;
  const auto add_row = [&](std::size_t i, float input) {
    for (std::size_t j = 0; j < kWidth; ++j)
      lanes(gradient)[i * kWidth + j] += input * lanes(slope.data())[j];
  };
  x.each(add_row);
  add_row(x.size(), 1);
}

/// Adds up the lanes of each of eight vectors, two vectors at a time. The totals end in the first.
void add_across(FloatLanes* v) {
  for (std::size_t i = 0; i < 4; ++i)
    v[i] = __builtin_shufflevector(v[i], v[i + 4], 0, 1, 2, 3, 8, 9, 10, 11) +
           __builtin_shufflevector(v[i], v[i + 4], 4, 5, 6, 7, 12, 13, 14, 15);
  for (const auto& [to, a, b] : {std::array{0, 0, 1}, {1, 2, 3}, {0, 0, 1}})
    v[to] = __builtin_shufflevector(v[a], v[b], 0, 2, 8, 10, 4, 6, 12, 14) +
            __builtin_shufflevector(v[a], v[b], 1, 3, 9, 11, 5, 7, 13, 15);
}

/// The slope at a hidden layer's outputs `x`, from that at the next layer.
template <std::size_t In, std::size_t Out>
Floats<In> pass_back(const float* layer, const Floats<In>& x, const Floats<Out>& slope) {
  constexpr std::size_t kWidth = Out / kLanes<float>;
  Floats<In> back;
  for (std::size_t first = 0; first < In; first += 8) {
    FloatLanes sums[8];
    for (std::size_t i = 0; i < 8; ++i) {
      const FloatLanes* row = lanes(layer) + (first + i) * kWidth;
      sums[i] = row[0] * lanes(slope.data())[0];
      for (std::size_t j = 1; j < kWidth; ++j) sums[i] += row[j] * lanes(slope.data())[j];
    }
    add_across(sums);
    *lanes(&back[first]) = sums[0];
  }
  for (std::size_t i = 0; i < In; ++i) back[i] *= x[i] > 0 ? 1.0F : 0.0F;
  return back;
}

NOWCASTD_VECTORISED void forward(Weights& weights, Mlp::Pass& pass) {
  apply_layer(weights.first(), Dense{pass.input}, pass.first.values);
  pass.first.rectify();
  apply_layer(weights.second(), pass.first, pass.second.values);
  pass.second.rectify();
  apply_layer(weights.last(), pass.second, pass.output);
}

NOWCASTD_VECTORISED void backward(Weights& weights, const Mlp::Pass& pass, const Mlp::Output& slope,
                                  Weights& gradient) {
  const auto second = pass_back(weights.last(), pass.second.values, slope);
  const auto first = pass_back(weights.second(), pass.first.values, second);
  accumulate(gradient.last(), pass.second, slope);
  accumulate(gradient.second(), pass.first, second);
  accumulate(gradient.first(), Dense{pass.input}, first);
}

struct Rates {
  float decay;
  float power;
  float averaging;
};

/// One step of RMSprop, with decay toward the initial weights. The arrays do not overlap.
NOWCASTD_VECTORISED void descend(std::span<const float> initial, float* __restrict live,
                                 float* __restrict averaged, float* __restrict gradient,
                                 float* __restrict power, Rates rates) {
  for (std::size_t i = 0; i < initial.size(); ++i) {
    const float slope = std::exchange(gradient[i], 0);
    power[i] += rates.power * (slope * slope + 1e-12F - power[i]);
    live[i] -= kLearningRate * (slope / std::sqrt(power[i]) + rates.decay * (live[i] - initial[i]));
    averaged[i] += rates.averaging * (live[i] - averaged[i]);
  }
}

}  // namespace

struct Mlp::State {
  explicit State(std::size_t inputs)
      : live(initial_weights(inputs)), averaged(live), gradient(inputs), power(inputs) {}

  Weights live;
  Weights averaged;
  Weights gradient;
  Weights power;  ///< The running mean of each squared gradient.
  std::uint64_t rows = 0;
};

Mlp::Mlp(std::size_t inputs) : state_(std::make_unique<State>(inputs)) {}
Mlp::Mlp(Mlp&& other) noexcept = default;
Mlp& Mlp::operator=(Mlp&& other) noexcept = default;
Mlp::~Mlp() = default;

Mlp::Output Mlp::predict(const Input& input) const {
  Pass pass;
  pass.input = input;
  forward(state_->averaged, pass);
  return pass.output;
}

void Mlp::attempt(Pass& pass) const { forward(state_->live, pass); }

void Mlp::correct(const Pass& pass, const Output& slope, double decay) {
  if (!known(std::accumulate(slope.begin(), slope.end(), 0.0F))) return;
  State& s = *state_;
  backward(s.live, pass, slope, s.gradient);
  if (++s.rows % kBatch != 0) return;
  const double batches = static_cast<double>(s.rows) / kBatch;
  const Rates rates{
      .decay = static_cast<float>(decay),
      .power = static_cast<float>(std::max(1 / batches, kPowerRate)),
      .averaging = static_cast<float>(std::clamp(kEarlyAveragingParts / batches, kAveragingRate, 1.0))};
  for (std::size_t at = 0; const std::span<const float> initial : Initial::parts(pass.input.size())) {
    descend(initial, s.live.first() + at, s.averaged.first() + at, s.gradient.first() + at,
            s.power.first() + at, rates);
    at += initial.size();
  }
}

void Mlp::persist(Fields& io, const Alignment& inputs) {
  State& s = *state_;
  for (Weights* weights : {&s.live, &s.averaged, &s.gradient, &s.power})
    io.by_term(inputs, weights->all(), kHidden);
  io(s.rows);
}

}  // namespace nowcastd
