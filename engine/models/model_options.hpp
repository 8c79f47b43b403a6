#pragma once

#include <string>
#include <vector>

namespace nowcastd {

struct ComplexArOptions {
  bool learn_mu = true;  ///< From the errors seen, as in the paper's appendix. Otherwise from theory.
  /// Hold quantiles between clear-sky diffuse and clear sky, as the paper does. Cloud edges break this bound.
  bool bounded = false;

  bool operator==(const ComplexArOptions&) const = default;
};

struct CstfOptions {
  bool uniform = false;  ///< Give every series' block the same length.

  bool operator==(const CstfOptions&) const = default;
};

struct ParOptions {
  bool periodic = true;  ///< Otherwise a stationary AR(1), for comparison.

  bool operator==(const ParOptions&) const = default;
};

struct ModelOptions {
  std::vector<std::string> leave_out;  ///< Models to keep out of the ensemble.
  ComplexArOptions complex_ar;
  CstfOptions cstf;
  ParOptions par;
  bool paper_forms = false;  ///< Report `setar`, `complex_ar` and `var` as their papers have them.

  bool operator==(const ModelOptions&) const = default;
};

}  // namespace nowcastd
