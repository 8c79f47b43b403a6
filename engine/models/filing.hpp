#pragma once

#include "engine/models/layout.hpp"
#include "engine/state/archive.hpp"

namespace nowcastd {

/// Where in an archive the state of a layout's stations and horizons belongs.
class Filing {
 public:
  using Stations = std::span<const std::size_t>;

  Filing(Archive archive, const Layout& layout) : archive_(std::move(archive)), layout_(&layout) {}

  Filing at(std::string_view name) const { return {archive_.at(name), *layout_}; }
  Filing horizon(std::size_t index) const { return {archive_.at(layout_->horizons[index]), *layout_}; }
  Archive station(std::size_t index) const { return archive_.of(layout_->stations[index].id); }
  /// For what some stations have learned together. It is kept for as long as one of them is remembered.
  Archive pool(Stations stations) const;
  /// For what holds only with these very stations, in this order.
  Archive exactly(Stations stations) const;
  Archive exactly_all() const;
  /// To name a regression's terms by.
  std::string label(std::size_t station) const { return archive_.label(layout_->stations[station].id); }

  const Archive& archive() const { return archive_; }
  const Layout& layout() const { return *layout_; }

 private:
  Archive archive_;
  const Layout* layout_;
};

/// A short name for a list of names.
std::string fingerprint(std::span<const std::string> names);
/// Each name followed by each number from `first` to `last`, with the names varying fastest.
std::vector<std::string> numbered(std::span<const std::string> names, std::size_t first, std::size_t last);

}  // namespace nowcastd
