#pragma once

#include <functional>

#include "engine/state/fields.hpp"
#include "engine/status.hpp"

namespace nowcastd {

/// What not to take over from a saved state.
struct ResetScope {
  std::vector<std::string> ids;  ///< Of sensors, points and inverters.
  bool learned = false;          ///< Everything, so that the site starts afresh.
  bool recent = false;           ///< All that is tied to the clock, because that has stepped.
};

/// Reads a record of one version, and writes it as the next.
using Migration = std::function<void(Fields& from, Fields& to)>;

/// A record's name and its history. The only way to a new version is to add the migration that leads there.
struct RecordKind {
  RecordKind(const char* kind_name) : name(kind_name) {}
  explicit RecordKind(std::string_view kind_name, std::vector<Migration> oldest_first = {})
      : name(kind_name), migrations(std::move(oldest_first)) {}

  std::int64_t version() const { return 1 + std::ssize(migrations); }

  std::string_view name;
  std::vector<Migration> migrations;
};

/// A folder in one site's state, which is being saved or loaded.
///
/// State is a set of small records, filed by names and never by positions. Loading takes the records that
/// still have a place, and leaves the rest of the site as it was built. So a change of configuration, a reset
/// and a step of the clock are all the same thing: build the site, and load what still holds.
///
/// Names and fields are the stored format. A record whose fields or meaning change needs a `Migration`.
class Archive {
 public:
  using Walk = std::function<void(const Archive&)>;

  static std::string save(const Walk& walk, std::string room = {});
  /// Accounts for every record. Throws `StateError` before anything is loaded, if the bytes are not a state.
  static LoadReport load(std::string_view bytes, const ResetScope& reset, const Walk& walk);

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

  /// Saves or loads a record. Returns false, with the values as they were, if none could be loaded.
  template <class... T>
  bool keep(const RecordKind& kind, T&&... values) const {
    return record(kind, [&](Fields& io) { io(values...); });
  }

  /// Reads a record that earlier versions saved and this one does not, if it is there.
  template <class... T>
  bool inherit(const RecordKind& kind, T&&... values) const {
    return inherited(kind, [&](Fields& io) { io(values...); });
  }

  /// Leaves behind on purpose what has not been loaded from this folder, or only the records of one `name`,
  /// and reports each with the reason.
  void retire(std::string_view reason, std::string_view name = {}) const;

 private:
  struct Transfer;

  Archive(Transfer& transfer, std::string path) : transfer_(&transfer), path_(std::move(path)) {}
  bool record(const RecordKind& kind, const std::function<void(Fields&)>& persist) const;

  bool inherited(const RecordKind& kind, const std::function<void(Fields&)>& persist) const;

  Transfer* transfer_;
  std::string path_;
};

}  // namespace nowcastd
