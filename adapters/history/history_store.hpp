#pragma once

#include <atomic>
#include <condition_variable>
#include <optional>
#include <thread>

#include "adapters/history/sqlite.hpp"
#include "engine/time.hpp"

namespace nowcastd {

/// The history's database, written by a thread of its own. Changes are seen by readers at once, and reach the
/// disk in rare commits. No fault of the file or the disk goes further than `failure`.
class HistoryStore {
 public:
  using Work = std::function<void(Database&)>;

  /// With no path, or a file that cannot be used, it keeps a small history in memory.
  HistoryStore(std::string path, std::uint64_t limit);
  /// Commits.
  ~HistoryStore();

  /// Never waits. A change is dropped if too many are waiting.
  void write(Work change, bool commit_soon = false);
  /// Whether a writer that can wait should do so.
  bool is_behind() const;
  /// Waits until the changes so far have been made.
  void catch_up();
  /// The same, and then puts them on the disk.
  void commit();
  /// On the caller's thread. Throws `SqlError`.
  void read(const Work& query);

  void set_limit(std::uint64_t bytes) { limit_ = bytes; }
  /// Why the history is not being stored, or empty.
  std::string failure() const;
  /// What has been done about a damaged file since the last call, or empty.
  std::string take_damage();

 private:
  using Steady = std::chrono::steady_clock;

  void open();
  void set_aside(const SqlError& error);
  void recover(const SqlError& error);
  void run(const std::stop_token& stop);
  void apply(const std::vector<Work>& changes, bool commits);
  void report(std::string failure);

  std::string path_;
  std::atomic<std::uint64_t> limit_;
  std::mutex database_mutex_;
  std::optional<Database> database_;
  bool is_in_memory_ = false;

  mutable std::mutex mutex_;  ///< For the rest. It is never held while the disk is used.
  std::condition_variable_any changed_;
  std::vector<Work> queue_;
  bool is_busy_ = false;
  Steady::time_point commit_due_;
  std::string failure_;
  std::string damage_;
  std::jthread thread_;
};

}  // namespace nowcastd
