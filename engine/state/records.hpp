#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <string_view>

namespace nowcastd {

class Fields;

// A site's state is the number of its format, and then each record's path, version and bytes. Format 1 gave
// no versions, so its records are all of version 1.

struct StoredRecord {
  std::int64_t version = 1;
  std::string_view bytes;

  bool operator==(const StoredRecord&) const = default;
};

using StoredRecords = std::map<std::string_view, StoredRecord>;  ///< By path.

/// The views are into `state`. Throws `StateError` if it is not a state of a known format.
StoredRecords read_records(std::string_view state);

/// A state with no records, to append them to.
std::string empty_state();
void append_record(std::string& state, std::string_view path, StoredRecord record);
/// Has `write` make the record's bytes in their place.
void append_record(std::string& state, std::string_view path, std::int64_t version,
                   const std::function<void(Fields&)>& write);

}  // namespace nowcastd
