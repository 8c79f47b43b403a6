#include "engine/power/availability.hpp"

namespace nowcastd {

void Availability::judge(const Evidence& evidence, Time now) {
  // Even a thunderstorm leaves more than this share of a clear sky's power.
  const double least = known(evidence.expected) ? evidence.expected : 0.2 * evidence.clear;
  idle_ = least > 0.01 * pac0_ && evidence.metered < std::min(0.02 * least, 0.002 * pac0_);
  const bool was_out = state_ == InverterState::kTripped;
  const bool tripped = idle_ && (was_out || least > 0.04 * pac0_);

  if (evidence.at_limit) {
    state_ = InverterState::kCurtailed;
  } else {
    state_ = tripped ? InverterState::kTripped : InverterState::kOk;
  }
  if (tripped && !was_out) tripped_at_ = now;
}

double Availability::still_out(Time now, Time then) const {
  if (state_ != InverterState::kTripped) return 0;
  const double typical = to_seconds(2h + 4 * (now - tripped_at_));
  return typical / (typical + to_seconds(then - now));
}

}  // namespace nowcastd
