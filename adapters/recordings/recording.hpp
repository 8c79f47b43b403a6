#pragma once

#include <queue>
#include <span>

#include "adapters/feeds/feed_options.hpp"
#include "adapters/recordings/file_options.hpp"
#include "adapters/recordings/sample_source.hpp"

namespace nowcastd {

/// The samples of some files, each once, in the order in which they would have arrived live. A file that is
/// in order streams, and any other is first sorted through temporary files.
class Recording {
 public:
  /// Throws `InputError`, as does `next`. The sites and routes must outlive it.
  Recording(std::span<const std::string> paths, const FileOptions& options,
            std::span<const SiteOptions> sites, std::span<const Route> routes);

  /// A missing value says only that its site's time has come this far.
  std::optional<Sample> next();

  /// The share that has been read, from 0 to 1.
  double progress() const;

 private:
  struct Queued {
    Sample sample;
    Duration interval;
    std::uint64_t arrival;

    bool operator<(const Queued& other) const;
  };

  void fill_queue();

  std::span<const SiteOptions> sites_;
  std::vector<std::unique_ptr<SampleSource>> sources_;  ///< Each stands on samples that have not been queued.
  std::size_t source_count_ = 0;
  std::priority_queue<Queued> queue_;
  std::uint64_t arrivals_ = 0;
  std::optional<Sample> last_;
  std::uint64_t conflicts_ = 0;
};

}  // namespace nowcastd
