#pragma once

#include <string>

namespace nowcastd {

struct KeyPair {
  std::string public_key;
  std::string secret_key;
};

KeyPair make_key_pair();
/// Whether it is 40 characters of Z85.
bool is_key(const std::string& text);
std::string public_key_of(const std::string& secret_key);
/// Throws `InputError`, which shows nothing of what the file holds.
std::string read_key(const std::string& path);
/// The same, but refuses the file that `keygen` gave the public key.
std::string read_secret_key(const std::string& path);

}  // namespace nowcastd
