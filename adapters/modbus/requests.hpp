#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

// A server's side of Modbus TCP. libmodbus is not used for it, because it sleeps on a bad request and blocks
// on half of one.

namespace nowcastd {

/// Gives `count` registers, or none if any of them does not exist.
using RegisterSource = std::function<std::vector<std::uint16_t>(int address, int count)>;

/// Takes every whole request from the front of `received`, and returns the answers. Only reads succeed.
/// Returns nothing if the bytes are not Modbus TCP, after which the next request cannot be found.
std::optional<std::string> answer_requests(std::string& received, const RegisterSource& source);

}  // namespace nowcastd
