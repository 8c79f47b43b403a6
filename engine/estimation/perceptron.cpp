#include "engine/estimation/perceptron.hpp"

#include <numeric>

#include "engine/estimation/random.hpp"
#include "engine/estimation/vectorised.hpp"
#include "engine/state/fields.hpp"

namespace nowcastd {

/// Each layer is one row per input, and then the biases.
struct Perceptron::Weights {
  static constexpr std::size_t kSecond = (kInputs + 1) * kHidden;
  static constexpr std::size_t kLast = kSecond + (kHidden + 1) * kHidden;
  static constexpr std::size_t kSize = kLast + (kHidden + 1) * kOutputs;

  alignas(32) std::array<float, kSize> all{};
};

struct Perceptron::State {
  Weights live;
  Weights averaged;
  Weights gradient;
  Weights power;  ///< The running mean of each squared gradient.
  std::uint64_t rows = 0;
};

namespace {

using Weights = Perceptron::Weights;
template <std::size_t N>
using Floats = std::array<float, N>;

constexpr std::uint64_t kBatch = 16;

const Weights& initial_weights() {
  static const Weights weights = [] {
    Weights drawn;
    Random random(1);
    for (std::size_t i = 0; i < Weights::kSize; ++i) {
      const double spread = i < Weights::kSecond ? 0.06 : 0.12;
      drawn.all[i] = static_cast<float>((i < Weights::kLast ? spread : 1e-6) * random.normal());
    }
    return drawn;
  }();
  return weights;
}

template <std::size_t In, std::size_t Out>
void apply(const float* layer, const Floats<In>& x, Floats<Out>& y) {
  constexpr std::size_t kWidth = Out / kLanes<float>;
  const FloatLanes* rows = lanes(layer);
  FloatLanes even[kWidth];  // As the argument of a template, the type would lose its attributes.
  FloatLanes odd[kWidth] = {};
  for (std::size_t j = 0; j < kWidth; ++j) even[j] = rows[In * kWidth + j];
  for (std::size_t i = 0; i < In; i += 2) {
    for (std::size_t j = 0; j < kWidth; ++j) {
      even[j] += x[i] * rows[i * kWidth + j];
      odd[j] += x[i + 1] * rows[(i + 1) * kWidth + j];
    }
  }
  for (std::size_t j = 0; j < kWidth; ++j) lanes(y.data())[j] = even[j] + odd[j];
}

template <std::size_t In, std::size_t Out>
void accumulate(float* gradient, const Floats<In>& x, const Floats<Out> slope) {
  constexpr std::size_t kWidth = Out / kLanes<float>;
  for (std::size_t i = 0; i <= In; ++i) {
    const float input = i < In ? x[i] : 1;
    for (std::size_t j = 0; j < kWidth; ++j)
      lanes(gradient)[i * kWidth + j] += input * lanes(slope.data())[j];
  }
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

void rectify(Floats<Perceptron::kHidden>& values) {
  for (float& value : values) value = value > 0 ? value : 0;
}

NOWCASTD_VECTORISED void forward(const Weights& weights, const Perceptron::Input& input,
                                 Perceptron::Pass& pass) {
  apply(weights.all.data(), input, pass.first);
  rectify(pass.first);
  apply(&weights.all[Weights::kSecond], pass.first, pass.second);
  rectify(pass.second);
  apply(&weights.all[Weights::kLast], pass.second, pass.output);
}

NOWCASTD_VECTORISED void backward(const Weights& weights, const Perceptron::Pass& pass,
                                  const Perceptron::Output& slope, Weights& gradient) {
  const auto second = pass_back(&weights.all[Weights::kLast], pass.second, slope);
  const auto first = pass_back(&weights.all[Weights::kSecond], pass.first, second);
  accumulate(&gradient.all[Weights::kLast], pass.second, slope);
  accumulate(&gradient.all[Weights::kSecond], pass.first, second);
  accumulate(gradient.all.data(), pass.input, first);
}

struct Rates {
  float learning;
  float decay;
  float power;
  float averaging;
};

NOWCASTD_VECTORISED void descend(const Weights& initial, Weights& live, Weights& averaged, Weights& gradient,
                                 Weights& power, Rates rates) {
  for (std::size_t i = 0; i < Weights::kSize; ++i) {
    const float slope = gradient.all[i];
    gradient.all[i] = 0;
    power.all[i] += rates.power * (slope * slope + 1e-12F - power.all[i]);
    live.all[i] -=
        rates.learning * (slope / std::sqrt(power.all[i]) + rates.decay * (live.all[i] - initial.all[i]));
    averaged.all[i] += rates.averaging * (live.all[i] - averaged.all[i]);
  }
}

}  // namespace

Perceptron::Perceptron() : state_(std::make_unique<State>()) {
  state_->live = state_->averaged = initial_weights();
}
Perceptron::Perceptron(Perceptron&& other) noexcept = default;
Perceptron& Perceptron::operator=(Perceptron&& other) noexcept = default;
Perceptron::~Perceptron() = default;

Perceptron::Output Perceptron::predict(const Input& input) const {
  Pass pass;
  forward(state_->averaged, input, pass);
  return pass.output;
}

void Perceptron::attempt(Pass& pass) const { forward(state_->live, pass.input, pass); }

void Perceptron::correct(const Pass& pass, const Output& slope, double decay) {
  if (!known(std::accumulate(slope.begin(), slope.end(), 0.0F))) return;
  State& s = *state_;
  backward(s.live, pass, slope, s.gradient);
  if (++s.rows % kBatch != 0) return;
  const double batches = static_cast<double>(s.rows) / kBatch;
  descend(initial_weights(), s.live, s.averaged, s.gradient, s.power,
          {.learning = 0.002F,
           .decay = static_cast<float>(decay),
           .power = static_cast<float>(std::max(1 / batches, 0.003)),
           .averaging = static_cast<float>(std::clamp(4 / batches, 0.002, 1.0))});
}

void Perceptron::persist(Fields& io) {
  State& s = *state_;
  io(s.live.all, s.averaged.all, s.gradient.all, s.power.all, s.rows);
}

}  // namespace nowcastd
