#pragma once

#include <string>

#include "engine/time.hpp"

namespace nowcastd {

/// What a transport delivers, not yet decoded.
struct Message {
  std::string topic;
  std::string payload;
  Time arrival;
  bool retained = false;  ///< Replayed by the broker on subscribing, so its arrival says nothing of its age.
  std::size_t broker = 0;
};

}  // namespace nowcastd
