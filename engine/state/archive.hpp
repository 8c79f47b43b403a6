#pragma once

#include <functional>

#include "engine/state/fields.hpp"

namespace nowcastd {

/// What not to take over from a saved state.
struct Amnesia {
  std::vector<std::string> ids;  ///< Of sensors, points and inverters.
  bool learned = false;          ///< Everything, so that the site starts afresh.
  bool recent = false;           ///< All that is tied to the clock, because that has stepped.
};

/// A folder in one site's state, which is being saved or loaded.
///
/// State is a set of small records, filed by names and never by positions. Loading takes the records that
/// still have a place, and leaves the rest of the site as it was built. So a change of configuration, a reset
/// and a step of the clock are all the same thing: build the site, and load what still holds.
///
/// Names and fields are the stored format. Give a record whose meaning changes a new name.
class Archive {
 public:
  using Walk = std::function<void(const Archive&)>;
  static std::string save(const Walk& walk);
  /// Throws `StateError` before anything is loaded, if the bytes are not a state.
  static void load(std::string_view bytes, const Amnesia& amnesia, const Walk& walk);

  /// Makes a sensor, point or inverter known. It is remembered if it was saved as the same `kind`.
  void introduce(std::string_view id, std::string_view kind) const;
  bool remembers(std::string_view id) const;
  /// The id, changed if it is not remembered, for use in names.
  std::string label(std::string_view id) const;

  Archive at(std::string_view name) const;
  Archive at(std::int64_t number) const { return at(std::to_string(number)); }
  Archive of(std::string_view id) const;
  /// For state that makes no sense after a step of the clock.
  Archive recent() const;
  /// This folder, or one that loads nothing.
  Archive only_if(bool holds) const;

  /// Saves or loads a record. Returns false, with the values as they were, if none of this shape was saved.
  template <class... T>
  bool keep(std::string_view name, T&&... values) const {
    return record(name, [&](Fields& io) { io(values...); });
  }

 private:
  struct Book;
  Archive(Book& book, std::string path) : book_(&book), path_(std::move(path)) {}
  bool record(std::string_view name, const std::function<void(Fields&)>& persist) const;

  Book* book_;
  std::string path_;
};

}  // namespace nowcastd
