#include "adapters/thread_pool.hpp"

#include <sched.h>

#include <algorithm>
#include <utility>

#include "engine/engine.hpp"

namespace nowcastd {
namespace {

constexpr std::size_t kMostByDefault =
    8;  // Beyond that, the one thread that reads and publishes is the limit.

std::size_t usable_cores() {
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : kMostByDefault;
}

}  // namespace

ThreadPool::ThreadPool(std::size_t threads)
    : threads_(threads > 0 ? threads : std::min(usable_cores(), kMostByDefault)) {}

ThreadPool::~ThreadPool() {
  const std::lock_guard lock(mutex_);
  closing_ = true;
  called_.notify_all();
}

void ThreadPool::run(std::size_t count, const Job& job) {
  if (count == 0) return;
  const std::size_t helpers = std::min(threads_, count) - 1;
  while (workers_.size() < helpers) workers_.emplace_back(&ThreadPool::serve, this);
  std::unique_lock lock(mutex_);
  job_ = &job;
  count_ = count;
  next_ = 0;
  wanted_ = helpers;
  lock.unlock();
  for (std::size_t i = 0; i < helpers; ++i) called_.notify_one();

  take_jobs();
  lock.lock();
  wanted_ = 0;  // A worker that has not woken yet is not waited for.
  done_.wait(lock, [&] { return working_ == 0; });
  if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
}

void ThreadPool::lend_to(Engine& engine) {
  if (threads_ > 1) engine.use_threads([this](std::size_t count, const Job& job) { run(count, job); });
}

void ThreadPool::serve() {
  std::unique_lock lock(mutex_);
  while (true) {
    called_.wait(lock, [&] { return closing_ || wanted_ > 0; });
    if (closing_) return;
    --wanted_;
    ++working_;
    lock.unlock();
    take_jobs();
    lock.lock();
    if (--working_ == 0) done_.notify_one();
  }
}

void ThreadPool::take_jobs() {
  for (std::size_t number = next_++; number < count_; number = next_++) {
    try {
      (*job_)(number);
    } catch (...) {
      const std::lock_guard lock(mutex_);
      failure_ = std::current_exception();
    }
  }
}

}  // namespace nowcastd
