#pragma once

namespace nowcastd {

struct ComplexArOptions {
  bool learn_mu = true;  ///< From the errors seen, as in the paper's appendix. Otherwise from theory.
  /// Hold quantiles between clear-sky diffuse and clear sky, as the paper does. Cloud edges break this bound.
  bool bounded = false;
};

}  // namespace nowcastd
