#include <fcntl.h>
#include <fmt/core.h>

#include "adapters/input_error.hpp"
#include "adapters/storage/state_folder.hpp"
#include "adapters/text/strings.hpp"
#include "config/config.hpp"
#include "daemon/commands/commands.hpp"

namespace nowcastd {
namespace {

journal::Reset request_for(const std::string& what, const std::vector<SiteOptions>& sites) {
  std::string names;
  for (const SiteOptions& site : sites) {
    std::vector<std::string> ids{""};
    for (const SensorOptions& sensor : site.sensors) ids.push_back(sensor.id);
    for (const PointOptions& point : site.points) ids.push_back(point.id);
    for (const InverterOptions& inverter : site.inverters) ids.push_back(inverter.id);
    for (const std::string& id : ids) {
      const std::string name = id.empty() ? site.id : site.id + '/' + id;
      if (name == what) return {site.id, id};
      if (names.size() < 300) names += name + ", ";
    }
  }
  throw InputError(
      fmt::format("the configuration has no {}; name a SITE or SITE/ID: {}and so on", excerpt(what), names));
}

}  // namespace

void reset(ResetArguments& arguments) {
  const Config config = load_config(arguments.config);
  journal::Reset request = request_for(arguments.what, config.engine.sites);
  if (arguments.clock && !request.id.empty())
    throw InputError("--clock: a whole site has one clock; name just the site");
  if (arguments.clock) request.id = journal::Reset::kClock;
  const std::string path = arguments.state_dir.empty() ? config.storage.folder : arguments.state_dir;
  if (path.empty())
    throw InputError(arguments.config + " has no state_dir; name the daemon's with --state-dir");
  const StateFolder folder(path);
  if (!folder.holds_state()) throw InputError(path + " holds no state, so there is nothing to reset");

  folder.request(request);
  const std::string what = (arguments.clock ? "the clock of " : "") + arguments.what;
  if (File(path, O_RDONLY | O_DIRECTORY).try_lock())
    return fmt::print("No daemon is running. Its next start will reset {}.\n", what);
  for (auto waited = 0ms; folder.has_requests(); waited += 50ms) {
    if (waited > 30s)
      throw std::runtime_error("the daemon has not taken the request yet; it stays in " + path +
                               ", so look at the daemon's status");
    std::this_thread::sleep_for(50ms);
  }
  fmt::print("The daemon has taken the request to reset {}. Its log says what came of it.\n", what);
}

}  // namespace nowcastd
