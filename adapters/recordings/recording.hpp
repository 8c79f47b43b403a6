#pragma once

#include <list>
#include <queue>

#include "adapters/recordings/sample_table.hpp"

namespace nowcastd {

/// The samples of some files, streamed in the order in which they would have arrived live.
class Recording {
 public:
  /// Throws `InputError`, as does `next`. The sites must outlive it.
  Recording(std::span<const std::string> paths, std::span<const SiteOptions> sites);

  /// A missing value says only that its site's time has come this far.
  std::optional<Sample> next();

  /// The share that has been read, from 0 to 1.
  double progress() const;

 private:
  struct Queued {
    Sample sample;
    Duration interval;

    bool operator<(const Queued& other) const;
  };

  std::span<const SiteOptions> sites_;
  std::list<SampleTable> tables_;  ///< Each stands on a row that has not been queued.
  std::priority_queue<Queued> queue_;
  std::uint64_t total_bytes_ = 0;
};

}  // namespace nowcastd
