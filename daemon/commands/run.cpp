#include <spdlog/spdlog.h>

#include "daemon/commands/commands.hpp"
#include "daemon/service.hpp"
#include "daemon/signals.hpp"

namespace nowcastd {

void run(RunArguments& arguments) {
  Signals signals;
  std::signal(SIGPIPE, SIG_IGN);  // A closed log or socket is no reason to stop forecasting.
  const Config config = load_config(arguments.config);
  for (const std::string& key : config.idle_keys) spdlog::info("{} has no effect yet", key);

  Service service(config);
  spdlog::info("publishing forecasts from {} sensors on {}", config.routes.size(), service.endpoint());
  service.subscribe(config.brokers);
  while (!signals.stop_requested()) service.poll(50ms);
  service.poll(0ms);
  spdlog::info("stopped");
}

}  // namespace nowcastd
