#pragma once

#include <chrono>
#include <memory>
#include <optional>
#include <string_view>

namespace nowcastd {

class Model;
struct Layout;

/// From this step on, a tick is the mean over many clouds, and weather and the time of day tell most.
inline constexpr std::chrono::minutes kSlowStep{10};

/// What a model declares about itself. The ensemble, the report, `diagnose` and the configuration know a
/// model by nothing else.
struct ModelKind {
  static constexpr std::size_t kCommonTerms = 9;  ///< That every `DirectForm` has.

  std::string_view name;
  std::unique_ptr<Model> (*make)(const Layout&);  ///< The layout must outlive the model.

  /// Whether it earns its cost in the ensemble of a layout. Null if it is only a yardstick.
  bool (*joins_ensemble)(const Layout&) = nullptr;
  bool serves_guided = true;   ///< False if it stays out wherever an earlier stage gives a forecast.
  std::size_t covariates = 0;  ///< How many of a prediction's covariates it sets.
  /// Against the members before it, until something is learned. Null for 0.
  double (*prior_weight)(const Layout&, std::size_t horizon) = nullptr;

  bool from_paper = false;        ///< It follows a published method, which `diagnose` scores.
  bool needs_neighbours = false;  ///< It says nothing of its own about a lone station.
  bool needs_slow_step = false;   ///< It is made for steps of `kSlowStep` or more.

  /// How many terms it adds to its `DirectForm`. Null, or empty, if it is reported in its own form.
  std::optional<std::size_t> (*direct_terms)(const Layout&) = nullptr;
};

template <class Concrete>
std::unique_ptr<Model> make_model(const Layout& layout) {
  return std::make_unique<Concrete>(layout);
}

inline bool always(const Layout& /*layout*/) { return true; }

}  // namespace nowcastd
