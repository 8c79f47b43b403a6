#include "adapters/feeds/inbox.hpp"

namespace nowcastd {

void Inbox::push(Message message) {
  std::unique_lock lock(mutex_);
  if (when_full_ == WhenFull::kWait)
    emptied_.wait(lock, [&] { return closed_ || overfill_ || bytes_ < capacity_; });
  if (closed_) return;
  const std::size_t size = sizeof(Message) + message.topic.size() + message.payload.size();
  const bool crowded = when_full_ == WhenFull::kShed && bytes_ > capacity_ / 16;
  if (crowded && (bytes_ >= capacity_ || (bytes_by_topic_[message.topic] += size) > capacity_ / 8)) {
    ++shed_;
    return;
  }
  bytes_ += size;
  queue_.push_back(std::move(message));
  lock.unlock();
  filled_.notify_one();
}

void Inbox::wait(Duration timeout) {
  std::unique_lock lock(mutex_);
  if (timeout > 0ms) filled_.wait_for(lock, timeout, [&] { return woken_ || !queue_.empty(); });
  woken_ = false;
}

void Inbox::wake() {
  const std::lock_guard lock(mutex_);
  woken_ = true;
  filled_.notify_one();
}

void Inbox::take(std::vector<Message>& batch) {
  batch.clear();
  std::unique_lock lock(mutex_);
  batch.swap(queue_);
  bytes_ = 0;
  bytes_by_topic_.clear();
  lock.unlock();
  emptied_.notify_all();
}

void Inbox::close() {
  const std::lock_guard lock(mutex_);
  closed_ = true;
  emptied_.notify_all();
}

void Inbox::let_overfill(bool allowed) {
  const std::lock_guard lock(mutex_);
  overfill_ = allowed;
  emptied_.notify_all();
}

std::size_t Inbox::size() const {
  const std::lock_guard lock(mutex_);
  return queue_.size();
}

std::uint64_t Inbox::shed() const {
  const std::lock_guard lock(mutex_);
  return shed_;
}

}  // namespace nowcastd
