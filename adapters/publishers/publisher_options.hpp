#pragma once

#include <string>

namespace nowcastd {

struct ZeroMqOptions {
  std::string publish = "tcp://127.0.0.1:5556";
  std::string snapshot = "tcp://127.0.0.1:5557";
};

struct HttpOptions {
  std::string listen = "127.0.0.1:8556";
};

}  // namespace nowcastd
