#include "adapters/zeromq/keys.hpp"

#include <zmq.h>

#include <array>

#include "adapters/input_error.hpp"
#include "adapters/secret_file.hpp"
#include "adapters/text/strings.hpp"

namespace nowcastd {
namespace {

constexpr std::size_t kLength = 40;
using KeyText = std::array<char, kLength + 1>;

}  // namespace

KeyPair make_key_pair() {
  KeyText open{};
  KeyText secret{};
  if (zmq_curve_keypair(open.data(), secret.data()) != 0)
    throw std::runtime_error("this libzmq was built without CURVE");
  return {open.data(), secret.data()};
}

bool is_key(const std::string& text) {
  std::array<std::uint8_t, 32> bytes{};
  return text.size() == kLength && text.find('\0') == std::string::npos &&
         zmq_z85_decode(bytes.data(), text.c_str()) != nullptr;
}

std::string public_key_of(const std::string& secret_key) {
  KeyText open{};
  zmq_curve_public(open.data(), secret_key.c_str());
  return open.data();
}

std::string read_key(const std::string& path) {
  std::string key(trim(read_secret(path)));
  if (!is_key(key))
    throw InputError(path + " does not hold a key of 40 characters; make one with `nowcastd keygen FILE`");
  return key;
}

std::string read_secret_key(const std::string& path) {
  if (path.ends_with(".pub"))
    throw InputError(path + " is a public key; the secret one is in the file without .pub");
  return read_key(path);
}

}  // namespace nowcastd
