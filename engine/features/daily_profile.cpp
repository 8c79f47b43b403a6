#include "engine/features/daily_profile.hpp"

#include "engine/numeric.hpp"

namespace nowcastd {
namespace {

constexpr double kSlotSeconds = 900;     // Roughly: it makes a slot's weight count days.
constexpr double kMeanMemory = 40;       // Days: many spells of weather, within one season.
constexpr double kClearMemory = 8;       // Clear days. They vary little, so a few are enough.
constexpr double kBrightestMemory = 40;  // Days.
constexpr double kHighSunPhase = 0.6;    // Of the day's phase. A lower sun gives unsure indices.

// A tick counts as clear as far as it is bright and calm.
constexpr double kBrightFrom = 0.6;        // Of the clear index. Darker ticks are cloud.
constexpr double kBrightSpan = 0.35;       // From there to fully bright.
constexpr double kCalmChange = 0.04;       // Of the index, in a step of one slot. It halves a tick's weight.
constexpr double kLeastClearness = 0.003;  // So that a slot in lasting shade is learned in the end.

// In days: what the prior counts for in the whole day's mean, and that in a slot's.
constexpr double kDayPriorWeight = 0.2;
constexpr double kClearDayPriorWeight = 0.05;
constexpr double kSlotPriorWeight = 5;
constexpr double kClearSlotPriorWeight = 0.7;
constexpr double kLeastClearIndex = 0.05;  // Keeps it safe to divide by.

}  // namespace

void DailyProfile::Slot::add(double value, double share, double memory) {
  const double kept = std::max(1 - share / memory, 0.0);
  sum = kept * sum + share * value;
  weight = kept * weight + share;
}

void DailyProfile::add(double day_phase, double index, double change, Duration step) {
  const double days = to_seconds(step) / kSlotSeconds;
  // If nothing has come near the clear index for weeks, the sensor has changed: its best is the new clear.
  brightest_ = std::max(brightest_ * (1 - days / kSlots / kBrightestMemory),
                        std::abs(day_phase) < kHighSunPhase ? index : 0);
  const double bright = std::clamp(
      (index / std::min(at(day_phase).clear, brightest_ + 1e-3) - kBrightFrom) / kBrightSpan, 0.0, 1.0);
  const double calm = kCalmChange * std::sqrt(days);
  const double clearness = square(bright) / (1 + square(change / calm)) + kLeastClearness;

  // A long tick spreads over the slots that it covers.
  const int parts = static_cast<int>(std::ceil(days));
  for (int part = 0; part < parts; ++part) {
    slots_about(day_phase + (part + 0.5 - parts / 2.0) / (kSlots - 1))
        .each([&](std::size_t slot, double share) {
          all_[slot].add(index, share * days / parts, kMeanMemory);
          clear_[slot].add(index, clearness * share * days / parts, kClearMemory);
        });
  }
  all_day_.add(index, days / kSlots, kMeanMemory);
  clear_day_.add(index, clearness * days / kSlots, kClearMemory);
}

Usual DailyProfile::at(double day_phase) const {
  // A slot that has seen little leans on the whole day.
  const double all_day = all_day_.mean(Usual{}.mean, kDayPriorWeight);
  const double clear_day = clear_day_.mean(Usual{}.clear, kClearDayPriorWeight);
  Usual usual{0, 0};
  slots_about(day_phase).each([&](std::size_t slot, double share) {
    usual.clear_days += share * clear_[slot].weight;
    usual.mean += share * all_[slot].mean(all_day, kSlotPriorWeight);
    usual.clear += share * std::max(clear_[slot].mean(clear_day, kClearSlotPriorWeight), kLeastClearIndex);
  });
  return usual;
}

LinearBasis DailyProfile::slots_about(double day_phase) {
  return LinearBasis::regular((day_phase + 1) / 2 * (kSlots - 1), kSlots);
}

}  // namespace nowcastd
