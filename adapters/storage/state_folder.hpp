#pragma once

#include "adapters/storage/journal.hpp"
#include "adapters/storage/snapshot.hpp"

namespace nowcastd {

/// The layout of `state_dir`:
///
///     snapshot, snapshot.previous    all that has been learned, up to some journal file
///     snapshot.kept[.latest]         snapshots with records that could not be used
///     journal/00000001.journal       the inputs
///     archive/00000001-<hour>.csv    published forecasts
///     history.sqlite                 what was measured and forecast, and events
///     polls                          when each forecast service may next be asked
///     <number>.reset                 a request that awaits the daemon
///
/// Failures are `std::system_error`s.
class StateFolder {
 public:
  explicit StateFolder(std::filesystem::path root) : root_(std::move(root)) {}

  /// Creates it if need be. Throws `std::runtime_error` if another process has it.
  void lock();
  /// Since it was locked.
  bool was_removed() const { return lock_->was_removed(); }

  /// They need not exist.
  SnapshotPaths snapshots() const { return {root_ / "snapshot", root_ / "snapshot.previous"}; }
  std::filesystem::path journal() const { return root_ / "journal"; }
  std::filesystem::path archive() const { return root_ / "archive"; }
  std::filesystem::path history() const { return root_ / "history.sqlite"; }
  std::filesystem::path polls() const { return root_ / "polls"; }
  std::vector<NumberedFile> journal_files() const { return numbered_files(journal(), kJournalExtension); }
  bool holds_state() const;

  /// Gives a snapshot a second name that no save touches, and returns it. The first that is kept has lost the
  /// least, and stays for good. Later ones replace each other, so there are never more than two.
  std::filesystem::path keep(const std::filesystem::path& snapshot) const;

  void request(const journal::Reset& reset) const;
  bool has_requests() const;
  /// By file, which is oldest first.
  using Requests = std::map<std::filesystem::path, journal::Reset>;
  Requests requests() const;

 private:
  std::filesystem::path root_;
  std::unique_ptr<File> lock_;
};

}  // namespace nowcastd
