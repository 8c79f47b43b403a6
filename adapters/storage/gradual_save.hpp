#pragma once

#include <future>
#include <optional>

#include "adapters/storage/snapshot.hpp"

namespace nowcastd {

/// Writes a snapshot of an engine that goes on running. Each step copies a site or a few, for another thread
/// to pack and write, so the engine pauses no longer, and memory grows no more, with many sites than with
/// one.
class GradualSave {
 public:
  /// A step takes further sites while it has fewer bytes than `least_step`.
  GradualSave(SnapshotPaths paths, std::string configuration, std::size_t least_step = 8 << 20)
      : paths_(std::move(paths)), least_step_(least_step), configuration_(std::move(configuration)) {}

  /// Takes every input that the engine is given between steps.
  void record(const journal::Entry& entry);
  /// Goes back to the first site, as it must when the configuration changes.
  void start_over(std::string configuration);

  /// Never waits for the disk. Calls `end` once it has copied the last site, and returns true when all is on
  /// the disk. Throws `std::system_error` if that fails.
  bool step(Engine& engine, const std::function<SnapshotEnd()>& end);

 private:
  struct Batch {
    std::optional<std::string> configuration;  ///< In the first.
    std::size_t total = 0;                     ///< Of sites in the snapshot.
    std::vector<SiteCopy> sites;
    std::optional<SnapshotEnd> end;  ///< In the last.
  };
  void write(Batch batch);

  const SnapshotPaths paths_;
  const std::size_t least_step_;
  std::string configuration_;
  std::size_t copied_ = 0;
  bool all_copied_ = false;
  journal::Encoder inputs_;
  std::future<std::string> room_;         ///< For the next site, if that is a large one.
  std::optional<SnapshotWriter> writer_;  ///< The other thread's.
  std::future<void> writing_;             ///< Last, since it waits for that thread when it goes.
};

}  // namespace nowcastd
