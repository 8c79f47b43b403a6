#include <spdlog/spdlog.h>

#include "adapters/input_error.hpp"
#include "daemon/commands/commands.hpp"
#include "daemon/live/service.hpp"
#include "daemon/live/systemd.hpp"
#include "daemon/signals.hpp"

namespace nowcastd {

void run(RunArguments& arguments) {
  Signals signals(Signals::Hangup::kReloads);
  // A closed log or socket, or a limit on files' size, is no reason to stop forecasting.
  for (const int signal : {SIGPIPE, SIGXFSZ}) std::signal(signal, SIG_IGN);
  const auto load = [&] {
    Config config = load_live_config(arguments.config);
    // Only here is it known whether systemd provides one.
    if (config.storage.archive && config.storage.folder.empty())
      throw InputError(arguments.config + R"(: archive: it is kept in "state_dir", so set that too)");
    return config;
  };

  Config config = load();
  if (config.storage.folder.empty())
    spdlog::info("there is no state_dir, so what is learned ends with this run");
  const std::size_t sensors = config.routes.size();
  Service service(std::move(config), arguments.threads);
  const Outputs::Addresses addresses = service.addresses();
  spdlog::info("publishing forecasts from {} sensors on {}", sensors, addresses.publish);
  if (!addresses.dashboard.empty()) spdlog::info("the dashboard is at {}", addresses.dashboard);
  service.subscribe();

  Systemd systemd;
  Systemd::ready();  // Without waiting for the broker, which may start later.
  while (!signals.stop_requested()) {
    service.poll(1s);
    if (systemd.due()) systemd.alive(service.summary());
    if (!signals.take_reload()) continue;
    Systemd::reloading();
    service.reload(load);
    Systemd::ready();
  }
  Systemd::stopping();
  service.stop();
  spdlog::info("stopped");
}

}  // namespace nowcastd
