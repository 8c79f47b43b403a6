#pragma once

#include <condition_variable>
#include <mutex>
#include <unordered_map>
#include <vector>

#include "adapters/feeds/message.hpp"

namespace nowcastd {

/// The bounded queue between the transports' threads and the forecast loop.
class Inbox {
 public:
  enum class WhenFull {
    kShed,  ///< Drop the message and count it: on the wall clock, stale input is worthless. One topic
            ///< may fill only an eighth of the queue, so that a flood starves no other.
    kWait,  ///< Block the sender: on the data clock, nothing may be lost.
  };

  explicit Inbox(WhenFull when_full, std::size_t capacity_bytes = 32 << 20)
      : when_full_(when_full), capacity_(capacity_bytes) {}

  void push(Message message);

  /// Returns as soon as something is queued, or `wake` is called.
  void wait(Duration timeout);
  /// For a transport that has a queue of its own.
  void wake();
  /// Replaces `batch` by all that is queued, in order.
  void take(std::vector<Message>& batch);
  /// While this holds, no sender waits.
  void let_overfill(bool allowed);

  /// Releases waiting senders, and drops whatever is pushed from now on.
  void close();

  std::size_t size() const;
  std::uint64_t shed() const;

 private:
  WhenFull when_full_;
  std::size_t capacity_;
  mutable std::mutex mutex_;
  std::condition_variable filled_;
  std::condition_variable emptied_;
  std::vector<Message> queue_;
  std::size_t bytes_ = 0;
  /// Counted only once the queue is filling up.
  std::unordered_map<std::string, std::size_t> bytes_by_topic_;
  std::uint64_t shed_ = 0;
  bool woken_ = false;
  bool overfill_ = false;
  bool closed_ = false;
};

}  // namespace nowcastd
