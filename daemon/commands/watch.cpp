#include <fmt/core.h>

#include "adapters/publishers/zeromq.hpp"
#include "daemon/commands/commands.hpp"
#include "daemon/signals.hpp"
#include "daemon/terminal/board.hpp"

namespace nowcastd {

void watch(WatchArguments& arguments) {
  Signals signals;
  const bool live_table = output_is_terminal();
  // A pipe gets one kind of line unless it asks for more. The table also shows the sensors' troubles.
  ZeroMqSubscriber subscriber(arguments.endpoint,
                              arguments.topic.empty() && !live_table ? "forecast/" : arguments.topic);

  Board board;
  std::chrono::steady_clock::time_point next_paint;
  for (std::size_t received = 0;
       !signals.stop_requested() && (arguments.count == 0 || received < arguments.count);) {
    if (std::optional<ZeroMqSubscriber::Received> message = subscriber.receive(100ms)) {
      ++received;
      if (live_table) {
        board.update(message->topic, std::move(message->json));
      } else {
        fmt::print("{}\n", message->json);
        std::fflush(stdout);
      }
    }
    if (live_table &&
        (std::chrono::steady_clock::now() >= next_paint || (received > 0 && received == arguments.count))) {
      board.paint(fmt::format("Watching {}. Ctrl-C stops.", arguments.endpoint));
      next_paint = std::chrono::steady_clock::now() + 250ms;
    }
  }
}

}  // namespace nowcastd
