#pragma once

#include "engine/time.hpp"

namespace nowcastd {

/// Shows how far a recording has been read, if standard error is a terminal, and clears itself at the end.
class ProgressBar {
 public:
  ProgressBar();
  ~ProgressBar();

  /// Cheap to call often.
  bool due();
  void draw(double share, Time reached);

 private:
  bool visible_;
  bool drawn_ = false;
  std::chrono::steady_clock::time_point next_;
};

}  // namespace nowcastd
