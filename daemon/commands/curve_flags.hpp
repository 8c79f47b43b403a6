#pragma once

#include <filesystem>
#include <span>

#include "adapters/input_error.hpp"
#include "adapters/publishers/publisher_options.hpp"
#include "adapters/zeromq/keys.hpp"
#include "daemon/commands/commands.hpp"

namespace nowcastd {

/// A public key, or the name of a file that holds one.
inline std::string public_key_flag(const std::string& text) {
  std::error_code absent;
  return is_key(text) && !std::filesystem::exists(text, absent) ? text : read_key(text);
}

inline CurveOptions curve_flags(const CurveArguments& arguments, std::span<const std::string> clients = {}) {
  if (arguments.secret_key_file.empty() != (arguments.server_key.empty() && clients.empty()))
    throw InputError("CURVE needs both --secret-key-file and the other side's public key");
  CurveOptions curve;
  if (!arguments.secret_key_file.empty()) curve.secret_key = read_secret_key(arguments.secret_key_file);
  if (!arguments.server_key.empty()) curve.server = public_key_flag(arguments.server_key);
  for (const std::string& client : clients) curve.clients.push_back(public_key_flag(client));
  return curve;
}

}  // namespace nowcastd
