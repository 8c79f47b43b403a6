#pragma once

#include <map>

#include "adapters/storage/file.hpp"
#include "engine/engine.hpp"

namespace nowcastd {

/// A forecast as it was published.
struct StandingForecast {
  std::string json;
  Time issued;
  Time until;  ///< When the next one is due.
};

struct SnapshotHead {
  std::uint64_t journal = 0;  ///< The number of the first journal file that comes after it.
  std::string configuration;  ///< The text of the one in force.
  std::map<std::string, StandingForecast> standing;  ///< By topic.
};

/// Writes a block with the head, one for each standing forecast, and a deflated one for each site.
void write_snapshot(File& file, const SnapshotHead& head, Engine& engine);

/// Throws `StateError` if the file is damaged in any way, and `std::system_error` if it cannot be read.
class SnapshotReader {
 public:
  explicit SnapshotReader(const std::filesystem::path& path);

  const SnapshotHead& head() const { return head_; }
  /// Loads the sites that the engine has. After a failure, some of them may have been loaded.
  void load_into(Engine& engine);

 private:
  std::string next_block();

  File file_;
  SnapshotHead head_;
  std::uint64_t sites_ = 0;
};

}  // namespace nowcastd
