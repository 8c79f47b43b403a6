#include "daemon/terminal/progress_bar.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include "adapters/text/times.hpp"

namespace nowcastd {

ProgressBar::ProgressBar() : visible_(isatty(STDERR_FILENO) != 0) {}

ProgressBar::~ProgressBar() {
  if (drawn_) std::fputs("\r\x1b[K", stderr);
}

bool ProgressBar::due() { return visible_ && std::chrono::steady_clock::now() >= next_; }

void ProgressBar::draw(double share, Time reached) {
  constexpr int kWidth = 30;
  const std::string filled(static_cast<std::size_t>(share * kWidth), '#');
  fmt::print(stderr, "\r[{:<{}}] {:3.0f}%  {}\x1b[K", filled, kWidth, 100 * share, format_time(reached));
  drawn_ = true;
  next_ = std::chrono::steady_clock::now() + 100ms;
}

}  // namespace nowcastd
