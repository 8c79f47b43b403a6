#pragma once

#include <memory>
#include <span>
#include <string_view>

namespace nowcastd {

class Model;
struct Layout;

/// The name under which the combination of the models is published.
inline constexpr std::string_view kEnsemble = "ensemble";

struct ModelKind {
  std::string_view name;
  std::unique_ptr<Model> (*make)(const Layout&);  ///< The layout must outlive the model.
  bool (*joins_ensemble)(const Layout&);          ///< Whether it earns its cost there.
  /// Where its mean and hints stand among the quantile network's opinions. A fixed place lets what the
  /// network has learned outlast a change of members.
  std::size_t place = 0;
  std::size_t hints = 0;    ///< How many of a prediction's hints it sets.
  double prior_weight = 0;  ///< Against the members before it, until something is learned.
};

std::span<const ModelKind> model_catalogue();

/// A member of the ensemble that is no model in its own right.
const ModelKind& guidance_model();

}  // namespace nowcastd
