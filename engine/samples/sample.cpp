#include "engine/samples/sample.hpp"

namespace nowcastd {

std::string_view explain(Verdict fault) {
  switch (fault) {
    case Verdict::kLate:
      return "samples arrive after their tick has closed: lengthen the site's grace, or check the sensor's "
             "clock. Recorded input needs the data clock, and `reset --clock` if it goes back in time";
    case Verdict::kAhead:
      return "samples are dated in the future: check the clocks of the sensor and this host";
    case Verdict::kOutOfRange:
      return "readings are implausible for any sky, or for the inverter: check the unit, the time zone and "
             "the position";
    case Verdict::kDuplicate: return "the same time stamp keeps coming: check the sensor's clock";
    case Verdict::kNoValue: return "the source reports no value";
    case Verdict::kUnstamped:
      return "payloads carry no time, which retained messages and the data clock need";
    case Verdict::kStuck: return "the value is stuck: check the sensor and its logger";
    case Verdict::kDiscordant:
      return "it disagrees with all its neighbours: look for snow, dirt, shade or a tilt";
    case Verdict::kThrottled: return "its topic is flooded with over 5,000 messages a second";
    case Verdict::kMaintenance: return "it is marked as under maintenance, so its samples are not used";
    default: return "payloads cannot be decoded";
  }
}

}  // namespace nowcastd
