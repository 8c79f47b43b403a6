#pragma once

#include <algorithm>
#include <limits>
#include <vector>

#include "engine/time.hpp"

namespace nowcastd {

/// Keeps the issues whose tick plus `turn` is a multiple of `stride`. Forecasts issued a small part of their
/// horizon apart nearly repeat each other, so little is lost, and time and memory stay bounded.
struct Thinning {
  TickNumber stride = 1;
  TickNumber turn = 0;

  /// Keeps about `pending` forecasts waiting at a time.
  static Thinning to(TickNumber pending, TickNumber horizon, std::size_t turn = 0) {
    return {(horizon + pending - 1) / pending, static_cast<TickNumber>(turn)};
  }
};

/// What was known or said when a forecast was issued, kept until its outcome arrives.
template <class Entry>
class Backlog {
 public:
  Backlog(TickNumber horizon, const Thinning& thinning, const Entry& blank = {})
      : horizon_(horizon), thinning_(thinning), slots_(horizon / thinning.stride + 1, Slot{kUnused, blank}) {}

  /// Where to write about the forecast issued `now`, or null if this one is not kept.
  Entry* issue(TickNumber now) {
    if (!keeps(now)) return nullptr;
    Slot& slot = slot_for(now);
    slot.issued = now;
    return &slot.entry;
  }

  /// What was written about the forecast whose outcome is tick `now`, or null.
  Entry* due(TickNumber now) {
    if (!keeps(now - horizon_)) return nullptr;
    Slot& slot = slot_for(now - horizon_);
    return slot.issued == now - horizon_ ? &slot.entry : nullptr;
  }

  TickNumber horizon() const { return horizon_; }
  TickNumber stride() const { return thinning_.stride; }

  /// Entries are filed by their ticks, so they outlast a change of the thinning.
  void persist(auto& io) {
    persist(io, [&](Entry& entry) { io(entry); });
  }

  void persist(auto& io, auto persist_entry) {
    const auto is_used = [](const Slot& slot) { return slot.issued != kUnused; };
    const std::size_t used = io.count(std::ranges::count_if(slots_, is_used));
    const auto persist_slot = [&](Slot& slot) {
      io(slot.issued);
      persist_entry(slot.entry);
    };
    if (!io.loading()) {
      for (Slot& slot : slots_) {
        if (is_used(slot)) persist_slot(slot);
      }
      return;
    }
    for (Slot& slot : slots_) slot.issued = kUnused;
    const Slot blank = slots_[0];
    for (std::size_t i = 0; i < used; ++i) {
      Slot slot = blank;
      persist_slot(slot);
      if (Entry* entry = issue(slot.issued)) *entry = slot.entry;
    }
  }

 private:
  static constexpr TickNumber kUnused = std::numeric_limits<TickNumber>::min();

  struct Slot {
    TickNumber issued;
    Entry entry;
  };

  bool keeps(TickNumber issued) const { return stride() == 1 || (issued + thinning_.turn) % stride() == 0; }
  Slot& slot_for(TickNumber issued) {
    return slots_[ring_slot((issued + thinning_.turn) / stride(), slots_.size())];
  }

  TickNumber horizon_;
  Thinning thinning_;
  std::vector<Slot> slots_;
};

}  // namespace nowcastd
