#include "engine/solar/solis.hpp"

#include "engine/numeric.hpp"

namespace nowcastd {
namespace {

/// c0 + c1 x + c2 x² + ...
double polynomial(double x, std::initializer_list<double> coefficients) {
  double sum = 0;
  for (auto c = std::rbegin(coefficients); c != std::rend(coefficients); ++c) sum = sum * x + *c;
  return sum;
}

double diffuse_depth(double aod, double w, double log_p) {
  if (aod < 0.05) {
    return polynomial(aod, {3.12 + 0.0042 * w, -8.86 + 0.092 * w, 74.8 - 0.23 * w, 79.4 - 3.11 * w,
                            -13'800 + 86 * w}) -
           0.83 * std::pow(1 + aod, -17.2) * log_p;
  }
  return polynomial(aod, {2.94 + 0.0057 * w, -5.71 + 0.0554 * w, 15.5 - 0.134 * w, -20.7 + 0.27 * w,
                          11.6 - 0.21 * w}) -
         0.71 * std::pow(1 + aod, -15.0) * log_p;
}

}  // namespace

Solis::Solis(const Atmosphere& atmosphere, double altitude) {
  const double aod = atmosphere.aod700;
  const double w = atmosphere.precipitable_water;
  const double log_w = std::log(w);
  const double log_p = std::log(relative_pressure(altitude));

  enhancement_ =
      polynomial(aod, {1.08 * std::pow(w, 0.0051), 0.97 * std::pow(w, 0.032), 0.12 * std::pow(w, 0.56)}) +
      0.071 * log_p;
  global_.depth = polynomial(log_w, {0.27, 0.043, 0.0090}) + polynomial(log_w, {1.24, 0.047, 0.0061}) * aod +
                  (0.1 + 0.0079 * w) * log_p;
  global_.exponent = polynomial(aod, {0.3798, 0.2846, -0.3079}) - 0.0147 * log_w;
  direct_.depth = polynomial(log_w, {0.33, 0.045, 0.0096}) + polynomial(log_w, {1.82, 0.056, 0.0071}) * aod +
                  (0.13 + 0.0089 * w) * log_p;
  direct_.exponent =
      polynomial(aod, {0.4557, 0.5057, -0.7565}) + polynomial(aod, {-0.0172, 0.0148, 0.00925}) * log_w;
  diffuse_.depth = diffuse_depth(aod, w, log_p);
  diffuse_.exponent = polynomial(aod, {0.116, 0.63, -0.337}) + log_p / (18 + 152 * aod);
}

Irradiance Solis::operator()(const Sun& sun) const {
  const double height = sun.apparent.up;
  if (height <= 0) return {};
  const auto through = [&](const Extinction& air) {
    return enhancement_ * sun.dni_extra * std::exp(-air.depth / std::pow(height, air.exponent));
  };
  return {.ghi = through(global_) * height, .dni = through(direct_), .dhi = through(diffuse_)};
}

}  // namespace nowcastd
