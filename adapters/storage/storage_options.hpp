#pragma once

#include <optional>
#include <string>

#include "engine/time.hpp"

namespace nowcastd {

struct ArchiveOptions {
  Duration every = 1min;
  std::uint64_t limit = 512'000'000;  ///< Bytes.
};

struct StorageOptions {
  std::string folder;  ///< Nothing is stored if it is empty.
  Duration save_every = 6h;
  Duration sync_every = 30s;  ///< Each sync rewrites a page of flash, however little was added.
  std::uint64_t journal_limit = 256'000'000;  ///< Bytes.
  std::optional<ArchiveOptions> archive;
};

}  // namespace nowcastd
