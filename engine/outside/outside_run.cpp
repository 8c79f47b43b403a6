#include "engine/outside/outside_run.hpp"

namespace nowcastd {

std::string_view explain(OutsideVerdict fault) {
  switch (fault) {
    case OutsideVerdict::kAccepted: break;
    case OutsideVerdict::kUnreachable: return "it cannot be reached or read: the log says why";
    case OutsideVerdict::kRefused: return "its server answers with an error: check the address and the key";
    case OutsideVerdict::kOverQuota: return R"(its server is busy, or the quota is spent: raise "every")";
    case OutsideVerdict::kTooLarge: return "its answer is over the limit of 1 MiB: ask for fewer days";
    case OutsideVerdict::kMalformed: return "its answer is cut off, or is no forecast: the log says where";
    case OutsideVerdict::kNoValues: return "its answer has no values";
    case OutsideVerdict::kExpired:
      return "its times have passed, or lie over four days ahead: check its clock";
    case OutsideVerdict::kWrongUnit:
      return R"(its values are far too high or too low: check its "unit" and "quantity")";
    case OutsideVerdict::kShifted:
      return R"(its days begin or end in the dark: check its "time_zone" and "label", and the position)";
  }
  return {};
}

}  // namespace nowcastd
