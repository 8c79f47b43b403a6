#include "engine/ensemble/member_terms.hpp"

#include <algorithm>
#include <stdexcept>

#include "engine/models/physical_forecast/physical_forecast.hpp"

namespace nowcastd {
namespace {

std::string name_of(const ModelKind& kind, std::size_t term) {
  return std::string(kind.name) + std::to_string(term);
}

}  // namespace

MemberTerms::MemberTerms(std::span<const ModelKind> catalogue, bool guided,
                         std::span<const std::string> others) {
  for (const ModelKind& kind : catalogue.subspan(1)) {
    if (kind.joins_ensemble != nullptr && (kind.serves_guided || !guided)) add(kind);
  }
  if (guided) add(PhysicalForecast::kind());
  names_.insert(names_.end(), others.begin(), others.end());
}

void MemberTerms::add(const ModelKind& kind) {
  if (kind.covariates > Prediction::kMaxCovariates)
    throw std::length_error(std::string(kind.name) + " declares more covariates than a prediction holds");
  for (std::size_t term = 0; term <= kind.covariates; ++term) names_.push_back(name_of(kind, term));
}

std::size_t MemberTerms::first_of(const ModelKind& kind) const {
  const auto found = std::ranges::find(names_, name_of(kind, 0));
  if (found == names_.end()) throw std::out_of_range(std::string(kind.name) + " is no member here");
  return found - names_.begin();
}

}  // namespace nowcastd
