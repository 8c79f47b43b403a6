#pragma once

#include <stdexcept>

namespace nowcastd {

/// The user gave something that cannot be used. The message names the place, the cause and the fix.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace nowcastd
