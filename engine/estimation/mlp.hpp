#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <span>

#include "engine/estimation/layer.hpp"

namespace nowcastd {

class Fields;
struct Alignment;

/// A multilayer perceptron with two hidden layers of rectifiers, trained by RMSprop in small batches.
///
/// Its outputs start at 0. Weights decay toward their initial values, so it forgets and stays able to
/// learn for years. Predictions use a running average of the weights, which removes most of the noise of
/// training.
class Mlp {
 public:
  static constexpr std::size_t kHidden = 32;
  static constexpr std::size_t kOutputs = 16;
  static constexpr std::size_t kMostInputs = 256;
  using Input = std::span<const float>;
  using Output = std::array<float, kOutputs>;

  /// What learning from one row needs to remember of its way through the network.
  struct Pass {
    Input input;
    Rectified<kHidden> first;
    Rectified<kHidden> second;
    Output output;
  };

  explicit Mlp(std::size_t inputs);
  Mlp(Mlp&& other) noexcept;
  Mlp& operator=(Mlp&& other) noexcept;
  ~Mlp();

  Output predict(const Input& input) const;

  /// Fills in the rest of a pass from its input.
  void attempt(Pass& pass) const;

  /// `slope` is the derivative of the loss by each output of the attempt. Ignored unless it is finite.
  /// `decay` is how strongly weights are pulled back, relative to a full step of learning.
  void correct(const Pass& pass, const Output& slope, double decay);

  /// Keeps the weights of the `inputs` that remain. Those of a new one are 0, so it changes no output yet.
  void persist(Fields& io, const Alignment& inputs);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace nowcastd
