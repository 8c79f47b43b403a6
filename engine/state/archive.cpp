#include "engine/state/archive.hpp"

#include <algorithm>
#include <set>
#include <unordered_map>

#include "engine/engine.hpp"

namespace nowcastd {
namespace {

constexpr std::int64_t kVersion = 1;

bool read_whole(std::string_view record, const std::function<void(Fields&)>& persist) {
  try {
    Fields io = Fields::reading(record);
    persist(io);
    return io.at_end();
  } catch (const Fields::Mismatch&) {
    return false;
  }
}

}  // namespace

/// The version, and then each record's path and bytes.
struct Archive::Book {
  const Amnesia* amnesia = nullptr;  ///< Null when saving.
  std::string bytes;
  std::unordered_map<std::string_view, std::string_view> records;
  std::set<std::string, std::less<>> remembered;
  std::string scratch;
};

std::string Archive::save(const Walk& walk) {
  Book book;
  Fields::writing(book.bytes)(std::int64_t{kVersion});
  walk(Archive(book, ""));
  return std::move(book.bytes);
}

void Archive::load(std::string_view bytes, const Amnesia& amnesia, const Walk& walk) {
  Book book{.amnesia = &amnesia};
  const bool whole = read_whole(bytes, [&](Fields& io) {
    std::int64_t version = 0;
    io(version);
    if (version != kVersion) throw StateError("its version, " + std::to_string(version) + ", is not known");
    for (std::string_view path; !io.at_end();) {
      io.text(path);
      if (book.records.contains(path)) throw StateError("it has two records named " + std::string(path));
      io.text(book.records[path]);
    }
  });
  if (!whole) throw StateError("it is cut short");
  walk(Archive(book, "").only_if(!amnesia.learned));
}

void Archive::introduce(std::string_view id, std::string_view kind) const {
  if (at("roster").at(id).keep(kind) && book_->amnesia && std::ranges::count(book_->amnesia->ids, id) == 0)
    book_->remembered.emplace(id);
}

bool Archive::remembers(std::string_view id) const {
  return !book_->amnesia || book_->remembered.contains(id);
}

// No id holds a '+', so nothing was saved under a name with one.
std::string Archive::label(std::string_view id) const { return std::string(id) + (remembers(id) ? "" : "+"); }

Archive Archive::only_if(bool holds) const { return holds || !book_->amnesia ? *this : at("+"); }

Archive Archive::at(std::string_view name) const { return {*book_, path_ + std::string(name) + '/'}; }

Archive Archive::of(std::string_view id) const { return {*book_, path_ + '#' + label(id) + '/'}; }

Archive Archive::recent() const { return only_if(book_->amnesia && !book_->amnesia->recent); }

bool Archive::record(std::string_view name, const std::function<void(Fields&)>& persist) const {
  const std::string path = path_ + std::string(name);
  const auto saved = book_->records.find(path);
  if (book_->amnesia && saved == book_->records.end()) return false;

  book_->scratch.clear();
  Fields present = Fields::writing(book_->scratch);
  persist(present);
  if (book_->amnesia) {
    if (read_whole(saved->second, persist)) return true;
    read_whole(book_->scratch, persist);  // Undoes the part that did fit.
    return false;
  }
  for (std::string_view part : {std::string_view(path), std::string_view(book_->scratch)})
    Fields::writing(book_->bytes).text(part);
  return true;
}

}  // namespace nowcastd
