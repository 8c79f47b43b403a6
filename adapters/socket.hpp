#pragma once

#include <string>
#include <utility>

#include "engine/time.hpp"

namespace nowcastd {

/// Owns a file descriptor.
class Descriptor {
 public:
  explicit Descriptor(int number = -1) : number_(number) {}
  Descriptor(Descriptor&& other) noexcept : number_(other.release()) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor();

  int get() const { return number_; }
  int release() { return std::exchange(number_, -1); }
  explicit operator bool() const { return number_ >= 0; }

 private:
  int number_;
};

// Addresses are `host:port`. The sockets do not block, and a failure is a `std::runtime_error`.

/// Writes the port that it got into `address`. An error advises to change the configuration's `key`.
Descriptor listen_on(std::string& address, std::string_view key);
/// The time-out does not cover looking up a name.
Descriptor connect_to(const std::string& address, Duration timeout);

}  // namespace nowcastd
