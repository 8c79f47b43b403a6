#include "tests/prior/trainer.hpp"

#include <Eigen/Core>

namespace nowcastd {
namespace {

using Matrix = Eigen::MatrixXf;  // One column per example.

constexpr Eigen::Index kBatch = 256;
constexpr float kPeakRate = 0.003;
constexpr float kRampShare = 0.02;  // Of the steps. The rate then falls in a straight line to 0.
// These three gave the least loss at sites that were left out.
constexpr float kDecay = 0.3;
constexpr float kInputNoise = 0.1;
constexpr float kSlowNoiseFactor = 5;

constexpr float kMomentumRate = 0.1;
constexpr float kPowerRate = 0.005;

constexpr double kSquaredErrorWeight = 0.5;  // A per cent of RMSE then costs about what one of pinball does.
constexpr double kLeastWidth = 0.01;

/// Plain losses would ignore calm skies and short horizons, whose intervals must hold too.
double emphasis(const Example& example, const Distribution& said) {
  return example.brightness /
         std::sqrt(said.knots[Distribution::kP90] - said.knots[Distribution::kP10] + kLeastWidth);
}

/// The derivative of the loss by each output, which goes back through `Prior::shape`.
void slope_of(const Example& example, Prior::Outputs out, std::span<float> slope) {
  constexpr std::size_t kMedian = Distribution::kMedian;
  const Distribution said = Prior::shape(example.situation, out);
  const double weight = emphasis(example, said);
  const auto pull = [&](std::size_t i) {
    return weight / Distribution::kSize *
           ((said.knots[i] > example.outcome ? 1 : 0) - Distribution::kLevels[i]);
  };
  std::ranges::fill(slope, 0);
  const auto stretch = [&](std::size_t gap, double by_gap) {
    const double by_output = (said.knots[gap + 1] - said.knots[gap]) * by_gap;
    slope[gap] += by_output;
    slope[Prior::kWidth] += Prior::kWidthGain * by_output;
  };
  double below = 0;
  double above = 0;
  for (std::size_t i = 0; i < kMedian; ++i) {
    stretch(i, -(below += pull(i)));
    stretch(Prior::kGaps - 1 - i, above += pull(Prior::kGaps - i));
  }
  const double by_median = below + pull(kMedian) + above;
  for (std::size_t gap = kMedian - 2; gap < kMedian + 2; ++gap) stretch(gap, by_median * out[Prior::kShift]);
  slope[Prior::kShift] = by_median * (said.knots[kMedian + 2] - said.knots[kMedian - 2]);

  const double by_mean =
      2 * kSquaredErrorWeight * weight * example.brightness * (said.mean - example.outcome);

  for (std::size_t j = 0; j < PriorCase::kAnchors; ++j) {
    slope[Prior::kMedianAnchors + j] = by_median * example.situation.anchors[j];
    slope[Prior::kMeanAnchors + j] = by_mean * example.situation.anchors[j];
  }
}

/// For many batches, each of which takes a stretch of it.
Matrix draw_noise(Random& random) {
  Matrix noise = Matrix::NullaryExpr(Prior::kInputs, 64 * kBatch, [&] { return random.normal(); });
  noise *= kInputNoise;
  noise.middleRows<PriorCase::kSlowStationInputs>(PriorCase::kStationInputs -
                                                  PriorCase::kSlowStationInputs) *= kSlowNoiseFactor;
  noise.bottomRows<PriorCase::kSlowHorizonInputs>() *= kSlowNoiseFactor;
  return noise;
}

/// Its weights lie in memory as the prior's do: a column for each input, and then one of biases.
class Layer {
 public:
  Layer(Eigen::Index inputs, Eigen::Index outputs, double gain, Random& random)
      : input(Matrix::Ones(inputs + 1, kBatch)),
        weights_(Matrix::NullaryExpr(outputs, inputs + 1,
                                     [&] { return gain / std::sqrt(inputs) * random.normal(); })),
        momentum_(Matrix::Zero(outputs, inputs + 1)),
        power_(momentum_) {}

  Matrix forward() const { return weights_ * input; }
  void take_rectified(const Matrix& sums) { input.topRows(sums.rows()) = sums.cwiseMax(0); }

  /// The slope at the sums that were rectified into this layer's input.
  Matrix backward(const Matrix& slope) const {
    const Eigen::Index inputs = input.rows() - 1;
    return (weights_.leftCols(inputs).transpose() * slope).cwiseProduct(input.topRows(inputs).cwiseSign());
  }

  void descend(const Matrix& slope, float rate) {
    const Matrix gradient = slope * input.transpose();
    momentum_ += kMomentumRate * (gradient - momentum_);
    power_ += std::max(kPowerRate, 1 / ++steps_) * (gradient.cwiseAbs2() - power_);
    weights_.array() -=
        rate * (momentum_.array() / (power_.array() + 1e-12F).sqrt() + kDecay * weights_.array());
  }

  void append_to(Weights& all) const {
    all.insert(all.end(), weights_.data(), weights_.data() + weights_.size());
  }

  Matrix input;  ///< Its last row is 1.

 private:
  Matrix weights_;
  Matrix momentum_;
  Matrix power_;
  float steps_ = 0;
};

}  // namespace

Weights train(Examples examples, std::size_t rows, std::uint64_t seed) {
  Random random(seed);
  Layer first(Prior::kInputs, Prior::kFirst, 1, random);
  Layer second(Prior::kFirst, Prior::kSecond, 1, random);
  Layer last(Prior::kSecond, Prior::kOutputs, 0.01, random);
  const Matrix noise = draw_noise(random);
  std::vector<const Example*> batch(kBatch);
  Matrix slope(Prior::kOutputs, kBatch);
  for (std::size_t done = 0; done < rows; done += kBatch) {
    std::ranges::generate(batch, [&] { return examples[random.next() % examples.size()]; });
    for (Eigen::Index i = 0; i < kBatch; ++i) {
      const PriorCase& situation = batch[i]->situation;
      std::ranges::copy(situation.horizon_inputs,
                        std::ranges::copy(situation.station_inputs, &first.input(0, i)).out);
    }
    first.input.topRows(Prior::kInputs) += noise.middleCols(random.next() % (noise.cols() - kBatch), kBatch);
    second.take_rectified(first.forward());
    last.take_rectified(second.forward());
    const Matrix out = last.forward();
    for (Eigen::Index i = 0; i < kBatch; ++i)
      slope_of(*batch[i], Prior::Outputs(&out(0, i), Prior::kOutputs), {&slope(0, i), Prior::kOutputs});

    const float progress = static_cast<float>(done) / rows;
    const float rate = kPeakRate * std::min(progress / kRampShare, 1 - progress);
    const Matrix second_slope = last.backward(slope);
    first.descend(second.backward(second_slope), rate);
    second.descend(second_slope, rate);
    last.descend(slope, rate);
  }
  Weights weights;
  for (const Layer* layer : {&first, &second, &last}) layer->append_to(weights);
  return weights;
}

double loss(const Prior& prior, Examples examples) {
  double sum = 0;
  for (const Example* example : examples) {
    const Distribution said = prior.predict(example->situation, prior.sum_station(example->situation));
    double own = kSquaredErrorWeight * example->brightness * square(said.mean - example->outcome);
    for (std::size_t i = 0; i < Distribution::kSize; ++i) {
      const double error = example->outcome - said.knots[i];
      own += error * (Distribution::kLevels[i] - (error < 0 ? 1 : 0)) / Distribution::kSize;
    }
    sum += example->brightness * own;
  }
  return sum / examples.size();
}

}  // namespace nowcastd
