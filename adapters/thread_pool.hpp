#pragma once

#include <atomic>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace nowcastd {

class Engine;

/// Shares out numbered jobs among the caller's thread and others, which start when they are first needed.
class ThreadPool {
 public:
  using Job = std::function<void(std::size_t)>;

  /// The caller's counts as one. With 0, it takes one for each core that the process may use, up to 8.
  explicit ThreadPool(std::size_t threads);
  ~ThreadPool();

  std::size_t threads() const { return threads_; }
  /// Calls `job` with each number below `count`. Returns when all are done, and then throws what one threw.
  void run(std::size_t count, const Job& job);
  /// It must outlive the engine's use of it.
  void lend_to(Engine& engine);

 private:
  void serve();
  void take_jobs();

  std::size_t threads_;
  const Job* job_ = nullptr;
  std::size_t count_ = 0;
  std::atomic<std::size_t> next_ = 0;
  std::mutex mutex_;  ///< Guards all below.
  std::condition_variable called_;
  std::condition_variable done_;
  std::size_t wanted_ = 0;  ///< Workers that may still join this run.
  std::size_t working_ = 0;
  std::exception_ptr failure_;
  bool closing_ = false;
  std::vector<std::jthread> workers_;  ///< Last, so that they end first.
};

}  // namespace nowcastd
