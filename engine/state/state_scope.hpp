#pragma once

#include <memory>

#include "engine/state/archive.hpp"
#include "engine/time.hpp"

namespace nowcastd {

/// Where in an archive the state of a set of stations and horizons belongs. Models count both by position,
/// and the archive knows them by id and by length.
class StateScope {
 public:
  using Stations = std::span<const std::size_t>;

  struct Names {
    std::vector<std::string> stations;
    std::vector<TickNumber> horizons;
  };

  StateScope(Archive archive, std::shared_ptr<const Names> names)
      : archive_(std::move(archive)), names_(std::move(names)) {}

  StateScope at(std::string_view name) const { return {archive_.at(name), names_}; }
  StateScope horizon(std::size_t index) const { return {archive_.at(names_->horizons[index]), names_}; }
  Archive station(std::size_t index) const { return archive_.of(names_->stations[index]); }

  /// For what some stations have learned together. It is kept for as long as one of them is remembered.
  Archive pool(Stations stations) const;
  /// For what holds only with these very stations, in this order.
  Archive exactly(Stations stations) const;
  Archive exactly_all() const;

  /// To name a regression's terms by.
  std::string label(std::size_t station) const { return archive_.label(names_->stations[station]); }
  const Archive& archive() const { return archive_; }

 private:
  Archive archive_;
  std::shared_ptr<const Names> names_;
};

/// What an archive knows an outside forecast by, since a sensor may have the same id.
inline std::string outside_name(std::string_view id) { return "+outside " + std::string(id); }

/// A short name for a list of names.
std::string fingerprint(std::span<const std::string> names);

/// Each name followed by each number from `first` to `last`, with the names varying fastest.
std::vector<std::string> numbered(std::span<const std::string> names, std::size_t first, std::size_t last);

}  // namespace nowcastd
