#pragma once

#include "adapters/outside/outside_feed.hpp"

namespace nowcastd {

/// Reads JSON, or CSV with a heading. A null is a value that the source does not have, and anything else that
/// cannot be read spoils the whole answer.
Answer decode_answer(std::string_view text, const OutsideFeed& feed, const OutsideOptions& source);

/// When a server that has answered 429 wants to be asked again, if its answer says.
std::optional<Time> retry_time_in(std::string_view text, Time now);

}  // namespace nowcastd
