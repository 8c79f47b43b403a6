#include "engine/state/records.hpp"

#include <cstring>

#include "engine/state/fields.hpp"
#include "engine/status.hpp"

namespace nowcastd {
namespace {

constexpr std::int64_t kFormat = 2;

}  // namespace

StoredRecords read_records(std::string_view state) try {
  Fields io = Fields::reading(state);
  std::int64_t format = 0;
  io(format);
  if (format < 1 || format > kFormat)
    throw StateError("its version, " + std::to_string(format) + ", is not known");
  StoredRecords records;
  while (!io.at_end()) {
    std::string_view path;
    StoredRecord record;
    io.text(path);
    if (format > 1) io(record.version);
    io.text(record.bytes);
    if (!records.emplace(path, record).second)
      throw StateError("it has two records named " + std::string(path));
  }
  return records;
} catch (const Fields::Mismatch&) {
  throw StateError("it is cut short");
}

std::string empty_state() {
  std::string state;
  Fields::writing(state)(std::int64_t{kFormat});
  return state;
}

void append_record(std::string& state, std::string_view path, std::int64_t version,
                   const std::function<void(Fields&)>& write) {
  Fields io = Fields::writing(state);
  io.text(path);
  std::int64_t length = 0;
  io(version, length);
  const std::size_t start = state.size();
  write(io);
  length = static_cast<std::int64_t>(state.size() - start);
  std::memcpy(&state[start - sizeof length], &length, sizeof length);
}

void append_record(std::string& state, std::string_view path, StoredRecord record) {
  Fields bytes = Fields::reading(record.bytes);
  append_record(state, path, record.version, [&](Fields& io) { io.copy_rest(bytes); });
}

}  // namespace nowcastd
