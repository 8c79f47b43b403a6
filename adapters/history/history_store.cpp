#include "adapters/history/history_store.hpp"

#include <fmt/core.h>

#include <filesystem>
#include <utility>

#include "adapters/history/history_tables.hpp"

namespace nowcastd {
namespace {

// Each commit rewrites a few pages of flash, however little was added.
constexpr Duration kCommitEvery = 15min;
constexpr Duration kCommitSoon = 10s;
constexpr std::size_t kChangesPerCommit = 20'000;  // Keeps the write-ahead log of a replay small.
constexpr std::size_t kMaxWaitingChanges = 200'000;
constexpr std::uint64_t kMemoryLimit = 8'000'000;

}  // namespace

HistoryStore::HistoryStore(std::string path, std::uint64_t limit)
    : path_(std::move(path)), limit_(limit), commit_due_(Steady::now() + kCommitEvery) {
  open();
  thread_ = std::jthread([this](const std::stop_token& stop) { run(stop); });
}

HistoryStore::~HistoryStore() = default;

void HistoryStore::open() {
  // The second try is with a new file.
  for (int tries = 0; tries < 2 && !path_.empty(); ++tries) {
    try {
      is_in_memory_ = false;
      return history::prepare(database_.emplace(path_));
    } catch (const SqlError& error) {
      report(fmt::format("cannot use {}: {}; until a restart, history is kept only in memory", path_,
                         error.what()));
      if (!error.is_damage) break;
      set_aside(error);
    }
  }
  is_in_memory_ = true;
  history::prepare(database_.emplace(":memory:"));
}

void HistoryStore::set_aside(const SqlError& error) {
  database_.reset();
  std::error_code absent;
  for (const std::string suffix : {"", "-wal", "-shm"})
    std::filesystem::rename(path_ + suffix, path_ + ".damaged" + suffix, absent);
  const std::lock_guard lock(mutex_);
  failure_.clear();
  damage_ = fmt::format("the history is damaged ({}); it is kept as {}.damaged, and a new one has begun",
                        error.what(), path_);
}

void HistoryStore::recover(const SqlError& error) {
  if (!error.is_damage || is_in_memory_) return;
  set_aside(error);
  open();
}

void HistoryStore::write(Work change, bool commit_soon) {
  const std::lock_guard lock(mutex_);
  if (queue_.size() < kMaxWaitingChanges) {
    queue_.push_back(std::move(change));
  } else {
    failure_ = "the disk is too slow for the history, and some of it is dropped";
  }
  if (commit_soon) commit_due_ = std::min(commit_due_, Steady::now() + kCommitSoon);
  changed_.notify_all();
}

void HistoryStore::catch_up() {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [&] { return queue_.empty() && !is_busy_; });
}

bool HistoryStore::is_behind() const {
  const std::lock_guard lock(mutex_);
  return queue_.size() > kChangesPerCommit;
}

void HistoryStore::commit() {
  catch_up();
  apply({}, true);
}

void HistoryStore::read(const Work& query) {
  const std::lock_guard lock(database_mutex_);
  try {
    query(*database_);
  } catch (const SqlError& error) {
    recover(error);
    throw;
  }
}

void HistoryStore::run(const std::stop_token& stop) {
  std::size_t uncommitted = 0;
  for (bool is_last = false; !is_last;) {
    std::unique_lock lock(mutex_);
    is_busy_ = false;
    changed_.notify_all();
    changed_.wait_until(lock, stop, Steady::time_point(commit_due_), [&] { return !queue_.empty(); });
    is_last = stop.stop_requested();
    const std::vector<Work> changes = std::exchange(queue_, {});
    uncommitted += changes.size();
    const bool commits = is_last || Steady::now() >= commit_due_ || uncommitted >= kChangesPerCommit;
    if (commits) {
      uncommitted = 0;
      commit_due_ = Steady::now() + kCommitEvery;
    }
    is_busy_ = true;
    lock.unlock();
    apply(changes, commits);
  }
}

void HistoryStore::apply(const std::vector<Work>& changes, bool commits) {
  const std::lock_guard lock(database_mutex_);
  try {
    if (!changes.empty() && !database_->in_transaction()) database_->script("BEGIN");
    for (const Work& change : changes) change(*database_);
    if (!commits || !database_->in_transaction()) return;
    history::thin(*database_, is_in_memory_ ? std::min<std::uint64_t>(limit_, kMemoryLimit) : limit_.load());
    database_->script("COMMIT");
    if (!is_in_memory_) report("");
  } catch (const SqlError& error) {
    report(fmt::format("cannot write the history in {}: {}; forecasts go on", path_, error.what()));
    recover(error);
  }
}

void HistoryStore::report(std::string failure) {
  const std::lock_guard lock(mutex_);
  failure_ = std::move(failure);
}

std::string HistoryStore::failure() const {
  const std::lock_guard lock(mutex_);
  return failure_;
}

std::string HistoryStore::take_damage() {
  const std::lock_guard lock(mutex_);
  return std::exchange(damage_, {});
}

}  // namespace nowcastd
