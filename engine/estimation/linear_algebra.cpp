#include "engine/estimation/linear_algebra.hpp"

#include <Eigen/Cholesky>

#include "engine/estimation/vectorised.hpp"

namespace nowcastd {
namespace {

/// Keeps `Width` vectors of the sum in registers while it runs down the rows.
template <std::size_t Width, class T>
void add_strip(T* sum, std::span<const T> weights, const T* rows, std::size_t stride) {
  using Vector [[gnu::vector_size(32)]] = T;
  Vector strip[Width];
  for (std::size_t j = 0; j < Width; ++j) strip[j] = lanes(sum)[j];
  for (std::size_t i = 0; i < weights.size(); ++i) {
    for (std::size_t j = 0; j < Width; ++j) strip[j] += weights[i] * lanes(rows + i * stride)[j];
  }
  for (std::size_t j = 0; j < Width; ++j) lanes(sum)[j] = strip[j];
}

template <class T>
void add_strips(std::span<T> sum, std::span<const T> weights, const T* rows, std::size_t stride) {
  std::size_t at = 0;
  for (; at + 6 * kLanes<T> <= sum.size(); at += 6 * kLanes<T>)
    add_strip<6>(&sum[at], weights, rows + at, stride);
  for (; at + 2 * kLanes<T> <= sum.size(); at += 2 * kLanes<T>)
    add_strip<2>(&sum[at], weights, rows + at, stride);
  if (at < sum.size()) add_strip<1>(&sum[at], weights, rows + at, stride);
}

}  // namespace

NOWCASTD_VECTORISED double dot(Values a, Values b) {
  DoubleLanes even{};
  DoubleLanes odd{};
  std::size_t i = 0;
  for (; i + 8 <= a.size(); i += 8) {
    even += *lanes(&a[i]) * *lanes(&b[i]);
    odd += *lanes(&a[i + 4]) * *lanes(&b[i + 4]);
  }
  even += odd;
  double rest = 0;
  for (; i < a.size(); ++i) rest += a[i] * b[i];
  return (even[0] + even[2]) + (even[1] + even[3]) + rest;
}

NOWCASTD_VECTORISED void add_scaled(std::span<double> sum, double factor, Values x) {
  add_lanes(sum.data(), factor, x.data(), x.size());
}

NOWCASTD_VECTORISED void fade_and_add(std::span<double> sum, double factor, Values x) {
  for (std::size_t i = 0; i < x.size(); ++i) sum[i] = faded(sum[i], factor) + x[i];
}

NOWCASTD_VECTORISED void add_rows(std::span<double> sum, Values weights, const double* rows,
                                  std::size_t stride) {
  add_strips(sum, weights, rows, stride);
}

NOWCASTD_VECTORISED void add_rows(std::span<float> sum, std::span<const float> weights, const float* rows,
                                  std::size_t stride) {
  add_strips(sum, weights, rows, stride);
}

bool factorise(Grid<double>& matrix) {
  // Eigen reads a grid by columns, so our lower triangle is its upper one.
  Eigen::Map<Eigen::MatrixXd> view(matrix.cells().data(), matrix.columns(), matrix.rows());
  return Eigen::LLT<Eigen::Ref<Eigen::MatrixXd>, Eigen::Upper>(view).info() == Eigen::Success;
}

void solve(const Grid<double>& factor, std::span<double> b) {
  for (std::size_t i = 0; i < b.size(); ++i) b[i] = (b[i] - dot(factor[i].first(i), b)) / factor[i][i];
  for (std::size_t i = b.size(); i-- > 0;) add_scaled(b, -(b[i] /= factor[i][i]), factor[i].first(i));
}

}  // namespace nowcastd
