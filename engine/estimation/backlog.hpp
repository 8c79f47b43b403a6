#pragma once

#include <limits>
#include <vector>

#include "engine/time.hpp"

namespace nowcastd {

/// What was known or said when a forecast was issued, kept until its outcome arrives.
///
/// A horizon longer than `capacity` ticks keeps only every n-th issue. Such neighbours nearly repeat each
/// other, so little is lost, and time and memory stay bounded for any horizon.
template <class Entry>
class Backlog {
 public:
  static constexpr TickNumber kLearningCapacity = 32;

  explicit Backlog(TickNumber horizon, const Entry& blank = {}, TickNumber capacity = kLearningCapacity)
      : horizon_(horizon),
        stride_((horizon + capacity - 1) / capacity),
        slots_(horizon / stride_ + 1, Slot{kUnused, blank}) {}

  /// Where to write about the forecast issued `now`, or null if this one is not kept.
  Entry* issue(TickNumber now) {
    if (now % stride_ != 0) return nullptr;
    Slot& slot = slot_for(now);
    slot.issued = now;
    return &slot.entry;
  }

  /// What was written about the forecast whose outcome is tick `now`, or null.
  Entry* due(TickNumber now) {
    Slot& slot = slot_for(now - horizon_);
    return slot.issued == now - horizon_ ? &slot.entry : nullptr;
  }

  TickNumber horizon() const { return horizon_; }
  TickNumber stride() const { return stride_; }

 private:
  static constexpr TickNumber kUnused = std::numeric_limits<TickNumber>::min();

  struct Slot {
    TickNumber issued;
    Entry entry;
  };

  Slot& slot_for(TickNumber issued) { return slots_[ring_slot(issued / stride_, slots_.size())]; }

  TickNumber horizon_;
  TickNumber stride_;
  std::vector<Slot> slots_;
};

}  // namespace nowcastd
