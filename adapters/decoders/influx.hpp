#pragma once

#include "adapters/decoders/payload_format.hpp"

namespace nowcastd {

/// Appends one field of the matching lines of a message in InfluxDB's line protocol:
/// `measurement,tag=value field=1.5,other=2i 1781517600000000000`.
void extract_influx(std::string_view payload, const PayloadFormat& format, std::vector<Decoded>& found);

}  // namespace nowcastd
