#pragma once

namespace nowcastd {

/// A number that is held in single precision to save memory, and saved in double precision.
class Single {
 public:
  Single(double value = 0) : value_(static_cast<float>(value)) {}
  operator double() const { return value_; }

  void persist(auto& io) {
    double wide = value_;
    io(wide);
    *this = wide;
  }

 private:
  float value_;
};

}  // namespace nowcastd
