#include <spdlog/spdlog.h>

#include "adapters/text/numbers.hpp"
#include "adapters/zeromq/subscriber.hpp"
#include "daemon/commands/commands.hpp"
#include "daemon/commands/curve_flags.hpp"
#include "daemon/signals.hpp"
#include "daemon/terminal/forecast_table.hpp"
#include "engine/numeric.hpp"

namespace nowcastd {
namespace {

using Steady = std::chrono::steady_clock;

/// By convention, the port after the one that forecasts are published on.
std::string usual_snapshot(const std::string& endpoint) {
  const std::size_t digits = endpoint.rfind(':') + 1;
  const double port = known_or(parse_reading(endpoint.substr(digits)).value_or(0), 0);
  return endpoint.starts_with("tcp://") && port >= 1 && port < 65'535
             ? fmt::format("{}{:.0f}", endpoint.substr(0, digits), port + 1)
             : "";
}

}  // namespace

void watch(WatchArguments& arguments) {
  Signals signals;
  const bool live_table = output_is_terminal();
  const std::string snapshot =
      arguments.snapshot.empty() ? usual_snapshot(arguments.endpoint) : arguments.snapshot;
  // A pipe gets one kind of line unless it asks for more. The table also shows the sensors' troubles.
  ZeroMqSubscriber subscriber(arguments.endpoint,
                              arguments.topic.empty() && !live_table ? "forecast/" : arguments.topic,
                              curve_flags(arguments), snapshot == "off" ? "" : snapshot);

  ForecastTable table;
  Steady::time_point next_paint;
  Steady::time_point hint_due = Steady::now() + 5s;
  for (std::size_t received = 0;
       !signals.stop_requested() && (arguments.count == 0 || received < arguments.count);) {
    if (std::optional<ZeroMqSubscriber::Received> message = subscriber.receive(100ms)) {
      ++received;
      if (live_table) {
        table.update(message->topic, std::move(message->json));
      } else {
        fmt::print("{}\n", message->json);
        std::fflush(stdout);
      }
    }
    if (!live_table && received == 0 && Steady::now() >= hint_due) {
      spdlog::warn(
          "nothing from {} yet, and still waiting. Is the daemon there, does it need CURVE keys, and does "
          "--topic begin with forecast/, outlook/, status/, scores/ or events/?",
          arguments.endpoint);
      hint_due = Steady::time_point::max();
    }
    if (live_table && (Steady::now() >= next_paint || (received > 0 && received == arguments.count))) {
      table.paint(fmt::format("Watching {}. Ctrl-C stops.", arguments.endpoint));
      next_paint = Steady::now() + 250ms;
    }
  }
}

}  // namespace nowcastd
