#pragma once

#include <span>
#include <string>
#include <vector>

#include "engine/models/model_kind.hpp"

namespace nowcastd {

/// The numbers that members give the combiner and the calibrator about one forecast: for each member, its
/// mean less the first member's, and then its covariates.
///
/// Every model that could join has its terms, which are 0 while it is left out. So what the calibrator has
/// learned outlasts a change of members.
class MemberTerms {
 public:
  /// The `others` come last, and are no member's.
  MemberTerms(std::span<const ModelKind> catalogue, bool guided, std::span<const std::string> others = {});

  std::size_t size() const { return names_.size(); }
  /// The model's name and a number from 0. Saved state knows terms by these.
  std::span<const std::string> names() const { return names_; }
  /// Where the mean of a model stands. Throws `std::out_of_range` if it has no terms.
  std::size_t first_of(const ModelKind& kind) const;

 private:
  void add(const ModelKind& kind);

  std::vector<std::string> names_;
};

}  // namespace nowcastd
