#pragma once

#include <array>
#include <cstdint>
#include <memory>

namespace nowcastd {

class Fields;

/// A small neural network with two hidden layers of rectifiers, trained by RMSprop in small batches.
///
/// Its outputs start at 0. Weights decay toward their initial values, so it forgets and stays able to
/// learn for years. Predictions use a running average of the weights, which removes most of the noise of
/// training.
class Perceptron {
 public:
  static constexpr std::size_t kInputs = 48;
  static constexpr std::size_t kHidden = 32;
  static constexpr std::size_t kOutputs = 16;
  using Input = std::array<float, kInputs>;
  using Output = std::array<float, kOutputs>;

  /// What learning from one row needs to remember of its way through the network.
  struct Pass {
    Input input;
    std::array<float, kHidden> first;
    std::array<float, kHidden> second;
    Output output;
  };

  struct Weights;

  Perceptron();
  Perceptron(Perceptron&& other) noexcept;
  Perceptron& operator=(Perceptron&& other) noexcept;
  ~Perceptron();

  Output predict(const Input& input) const;

  /// Fills in the rest of a pass from its input.
  void attempt(Pass& pass) const;

  /// `slope` is the derivative of the loss by each output of the attempt. Ignored unless it is finite.
  /// `decay` is how strongly weights are pulled back, relative to a full step of learning.
  void correct(const Pass& pass, const Output& slope, double decay);

  void persist(Fields& io);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace nowcastd
