#include "engine/state/archive.hpp"

#include <set>

#include "engine/state/records.hpp"

namespace nowcastd {
namespace {

using Persist = std::function<void(Fields&)>;

bool read_whole(std::string_view record, const Persist& persist) {
  try {
    Fields io = Fields::reading(record);
    persist(io);
    return io.at_end();
  } catch (const Fields::Mismatch&) {
    return false;
  }
}

/// The path without the folders named "+" that `only_if` has put into it.
std::string without_refusals(const std::string& path) {
  std::string plain = '/' + path;
  for (std::size_t at = 0; (at = plain.find("/+/", at)) != std::string::npos;) plain.erase(at, 2);
  return plain.substr(1);
}

/// Takes a record through the migrations since its version, and reads it.
bool read_migrated(const StoredRecord& stored, const RecordKind& kind, const Persist& persist) {
  std::string_view bytes = stored.bytes;
  std::string latest;
  for (const Migration& migration : std::span(kind.migrations).subspan(stored.version - 1)) {
    std::string next;
    Fields to = Fields::writing(next);
    if (!read_whole(bytes, [&](Fields& from) { migration(from, to); })) return false;
    bytes = latest = std::move(next);
  }
  return read_whole(bytes, persist);
}

}  // namespace

/// One save or load.
struct Archive::Transfer {
  bool loading() const { return reset != nullptr; }

  /// The record as its values stand.
  std::string_view written(const Persist& persist) {
    scratch.clear();
    Fields io = Fields::writing(scratch);
    persist(io);
    return scratch;
  }

  bool load(const std::string& path, const RecordKind& kind, const Persist& persist) {
    const auto found = pending.extract(path);
    if (found.empty()) {
      if (const auto other = pending.find(without_refusals(path)); other != pending.end())
        declined.insert(other->first);
      return false;
    }
    const StoredRecord& stored = found.mapped();
    const std::string version = "version " + std::to_string(stored.version);
    if (stored.version < 1 || stored.version > kind.version()) {
      report.unusable.push_back({path, "it has " + version + ", which this program does not know"});
      return false;
    }
    const std::string_view before = written(persist);
    if (!read_migrated(stored, kind, persist)) {
      read_whole(before, persist);  // Undoes the part that did fit.
      report.unusable.push_back({path, "it does not have the shape of " + version});
      return false;
    }
    ++(stored.version == kind.version() ? report.loaded : report.migrated);
    return true;
  }

  const ResetScope* reset = nullptr;
  std::string saved;
  StoredRecords pending;                ///< Those that nothing has asked for yet.
  std::set<std::string_view> declined;  ///< Those that `only_if` has kept from loading.
  std::set<std::string, std::less<>> remembered;
  LoadReport report;
  std::string scratch;
};

std::string Archive::save(const Walk& walk, std::string room) {
  Transfer transfer{.saved = std::move(room)};
  transfer.saved.assign(std::string_view(empty_state()));
  walk(Archive(transfer, ""));
  return std::move(transfer.saved);
}

LoadReport Archive::load(std::string_view bytes, const ResetScope& reset, const Walk& walk) {
  Transfer transfer{.reset = &reset, .pending = read_records(bytes)};
  walk(Archive(transfer, "").only_if(!reset.learned));
  for (const auto& [path, record] : transfer.pending) {
    if (transfer.declined.contains(path)) {
      transfer.report.retired.push_back({std::string(path), "it does not apply to this site's sensors"});
    } else {
      transfer.report.unplaced.push_back({std::string(path), "nothing in this site has a place for it"});
    }
  }
  return std::move(transfer.report);
}

void Archive::introduce(std::string_view id, std::string_view kind) const {
  const bool same_kind = at("roster").at(id).keep(RecordKind(kind));
  if (same_kind && transfer_->loading() && std::ranges::count(transfer_->reset->ids, id) == 0)
    transfer_->remembered.emplace(id);
}

bool Archive::remembers(std::string_view id) const {
  return !transfer_->loading() || transfer_->remembered.contains(id);
}

// No id holds a '+', so nothing was saved under a name with one.
std::string Archive::label(std::string_view id) const { return std::string(id) + (remembers(id) ? "" : "+"); }
Archive Archive::only_if(bool holds) const { return holds || !transfer_->loading() ? *this : at("+"); }

Archive Archive::at(std::string_view name) const {
  std::string path;
  path.reserve(path_.size() + name.size() + 1);
  path.append(path_).append(name) += '/';
  return {*transfer_, std::move(path)};
}

Archive Archive::of(std::string_view id) const { return at('#' + label(id)); }
Archive Archive::recent() const { return only_if(transfer_->loading() && !transfer_->reset->recent); }

void Archive::retire(std::string_view reason, std::string_view name) const {
  StoredRecords& pending = transfer_->pending;
  for (auto it = pending.lower_bound(path_); it != pending.end() && it->first.starts_with(path_);) {
    const bool chosen = name.empty() || it->first.substr(it->first.rfind('/') + 1) == name;
    if (chosen) transfer_->report.retired.push_back({std::string(it->first), std::string(reason)});
    it = chosen ? pending.erase(it) : std::next(it);
  }
}

bool Archive::inherited(const RecordKind& kind, const Persist& persist) const {
  if (!transfer_->loading() || !record(kind, persist)) return false;
  --transfer_->report.loaded;
  ++transfer_->report.migrated;
  return true;
}

bool Archive::record(const RecordKind& kind, const Persist& persist) const {
  if (transfer_->loading()) return transfer_->load(path_ + std::string(kind.name), kind, persist);
  append_record(transfer_->saved, transfer_->scratch.assign(path_).append(kind.name), kind.version(),
                persist);
  return true;
}

}  // namespace nowcastd
