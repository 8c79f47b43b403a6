#include "adapters/feeds/inbox.hpp"

namespace nowcastd {

void Inbox::push(Message message) {
  std::unique_lock lock(mutex_);
  if (when_full_ == WhenFull::kWait) emptied_.wait(lock, [&] { return closed_ || bytes_ < capacity_; });
  if (closed_) return;
  const std::size_t size = sizeof(Message) + message.topic.size() + message.payload.size();
  const bool crowded = when_full_ == WhenFull::kShed && bytes_ > capacity_ / 16;
  if (bytes_ >= capacity_ || (crowded && (bytes_by_topic_[message.topic] += size) > capacity_ / 8)) {
    ++shed_;
    return;
  }
  bytes_ += size;
  queue_.push_back(std::move(message));
  lock.unlock();
  filled_.notify_one();
}

void Inbox::take(std::vector<Message>& batch, Duration timeout) {
  batch.clear();
  std::unique_lock lock(mutex_);
  filled_.wait_for(lock, timeout, [&] { return !queue_.empty(); });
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

std::uint64_t Inbox::shed() const {
  const std::lock_guard lock(mutex_);
  return shed_;
}

}  // namespace nowcastd
