#include <spdlog/spdlog.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>

#include "adapters/feeds/tls_files.hpp"
#include "adapters/secret_file.hpp"
#include "adapters/text/text_file.hpp"
#include "adapters/zeromq/keys.hpp"
#include "config/config.hpp"
#include "engine/validation.hpp"

namespace nowcastd {
namespace {

namespace fs = std::filesystem;

std::string environment(const char* name) {
  const char* value = std::getenv(name);  // NOLINT(concurrency-mt-unsafe): nothing sets the environment.
  return value == nullptr ? "" : value;
}

/// Calls `use` with the key and the path of each file that holds a secret or a certificate.
template <class Use>
void each_secret(Config& config, Use use) {
  const auto visit = [&](const std::string& key, std::string& path) {
    if (!path.empty()) use(key, path);
  };
  const auto visit_broker = [&](MqttOptions& broker) {
    visit("mqtt.password_file", broker.password_file);
    visit("mqtt.tls.ca_file", broker.ca_file);
    visit("mqtt.tls.cert_file", broker.cert_file);
    visit("mqtt.tls.key_file", broker.key_file);
  };
  std::ranges::for_each(config.brokers, visit_broker);
  if (config.mqtt_out) visit_broker(config.mqtt_out->broker);
  if (config.sparkplug_out) visit_broker(config.sparkplug_out->broker);
  for (OutsideFeed& feed : config.outside_feeds) {
    visit(feed.name + ": key_file", feed.poll.key_file);
    visit(feed.name + ": ca_file", feed.poll.ca_file);
  }
  visit("zeromq.curve.secret_key_file", config.zeromq.curve.secret_key_file);
}

void resolve_paths(Config& config, const fs::path& folder) {
  const fs::path credentials = environment("CREDENTIALS_DIRECTORY");
  each_secret(config, [&](const std::string& /*key*/, std::string& path) {
    std::error_code absent;
    path =
        !credentials.empty() && fs::exists(credentials / path, absent) ? credentials / path : folder / path;
  });
  for (OutsideFeed& feed : config.outside_feeds) {
    if (!feed.file.empty()) feed.file = folder / feed.file;
  }
  std::string& state = config.storage.folder;
  state = state.empty() ? environment("STATE_DIRECTORY") : (folder / state).string();
}

/// A file that root can read, and that so passes `check`, may still be closed to the unit's user.
std::string advice_on(const std::string& file) {
  const bool in_unit = !environment("STATE_DIRECTORY").empty();
  return in_unit && access(file.c_str(), R_OK) != 0
             ? "; under systemd, hand it over with LoadCredential=NAME:PATH, and give NAME here"
             : "";
}

/// Also reads the CURVE key.
void check_secrets(Config& config) {
  CurveOptions& curve = config.zeromq.curve;
  each_secret(config, [&](const std::string& key, const std::string& file) {
    try {
      if (read_secret(file).empty() && (key.ends_with("password_file") || key.ends_with(": key_file")))
        throw InputError("the first line of " + file + " is empty");
      if (&file == &curve.secret_key_file) curve.secret_key = read_secret_key(file);
    } catch (const InputError& error) {
      throw InputError(key + ": " + error.what() + advice_on(file));
    }
  });
  std::ranges::for_each(config.brokers, check_tls_files);
}

/// Of `scheme://host:port` or `host:port`.
bool leaves_this_host(std::string_view address) {
  if (address.empty() || address.starts_with("ipc://")) return false;
  if (const std::size_t scheme = address.find("://"); scheme != std::string_view::npos)
    address.remove_prefix(scheme + 3);
  const std::string_view host =
      address.substr(0, address.ends_with(']') ? address.size() : address.rfind(':'));
  const bool loopback =
      host.starts_with("127.") && host.find_first_not_of("0123456789.") == std::string_view::npos;
  return !loopback && host != "localhost" && host != "[::1]" && host != "lo";
}

void warn_of_exposure(const Config& config) {
  for (const std::string& endpoint : {config.zeromq.publish, config.zeromq.snapshot.address}) {
    if (config.zeromq.curve.clients.empty()) warn_if_exposed(endpoint, "set zeromq.curve");
  }
  warn_if_exposed(config.http.listen.address,
                  "listen on loopback, behind a reverse proxy with TLS and a login");
  if (config.modbus_out && config.modbus_out->allow.empty())
    warn_if_exposed(config.modbus_out->listen, "list the controllers in modbus_out.allow");
  for (const MqttOptions& broker : config.brokers) {
    if (!broker.password_file.empty() && !broker.uses_tls() && leaves_this_host(broker.url))
      spdlog::warn("the password for {} crosses the network unencrypted; use mqtts://", broker.url);
  }
  for (const OutsideFeed& feed : config.outside_feeds) {
    const std::string& url = feed.poll.url;
    if (!feed.poll.key_file.empty() && url.starts_with("http://") &&
        leaves_this_host(url.substr(0, url.find('/', url.find("//") + 2))))
      spdlog::warn("the key of {} crosses the network unencrypted; use https://", feed.name);
    if (!url.empty() && config.storage.folder.empty())
      spdlog::warn("with no state_dir, each start asks for {} again, which may spend its quota", feed.name);
  }
}

}  // namespace

void warn_if_exposed(const std::string& address, std::string_view remedy) {
  if (leaves_this_host(address))
    spdlog::warn(
        "{} is open beyond loopback with no protection, so whoever can reach it can read everything; {}",
        address, remedy);
}

Config load_config(const std::string& path) {
  constexpr std::size_t kMaxBytes = 16 << 20;
  TextFile file(path, kMaxBytes);
  std::string text;
  for (std::string line; file.next(line); text.append(line) += '\n') {
    if (text.size() > kMaxBytes) throw InputError(path + " is over the limit of 16 MiB for a configuration");
  }
  try {
    Config config = parse_config(text);
    for (const std::string& warning : warnings(config.engine)) spdlog::warn("{}: {}", path, warning);
    resolve_paths(config, fs::absolute(path).parent_path());
    return config;
  } catch (const OptionError& error) {
    throw InputError(fmt::format("{}: {}", path, error.what()));
  }
}

Config load_live_config(const std::string& path) {
  Config config = load_config(path);
  try {
    check_secrets(config);
  } catch (const InputError& error) {
    throw InputError(path + ": " + error.what());
  }
  warn_of_exposure(config);
  if (!config.buses.empty() && config.engine.clock != Clock::kWall)
    spdlog::warn("{}: on the data clock, Modbus is not polled", path);
  return config;
}

}  // namespace nowcastd
