#include "daemon/journal_player.hpp"

#include "engine/validation.hpp"

namespace nowcastd {

std::optional<std::uint32_t> find_site(const Engine& engine, std::string_view id) {
  const std::vector<SiteOptions>& sites = engine.options().sites;
  const auto site = std::ranges::find(sites, id, &SiteOptions::id);
  return site == sites.end() ? std::nullopt : std::optional<std::uint32_t>(site - sites.begin());
}

bool apply_reset(const journal::Reset& reset, Engine& engine) {
  const std::optional<std::uint32_t> site = find_site(engine, reset.site);
  if (!site) return false;
  const SiteOptions& options = engine.options().sites[*site];
  const bool exists = reset.id.empty() || options.find_sensor(reset.id) ||
                      std::ranges::count(options.points, reset.id, &PointOptions::id) > 0 ||
                      std::ranges::count(options.inverters, reset.id, &InverterOptions::id) > 0;
  if (exists) engine.reset(*site, reset.id);
  if (reset.id == journal::Reset::kClock) engine.reset_clock(*site);
  return exists || reset.id == journal::Reset::kClock;
}

std::string JournalPlayer::play(const std::filesystem::path& file) {
  try {
    return read_journal(file, [&](const journal::Entry& entry) { take(entry); });
  } catch (const OptionError& error) {
    return std::string("its configuration is refused: ") + error.what();
  }
}

void JournalPlayer::take(const journal::Entry& entry) {
  const bool rebuilds = on_rebuild && (std::holds_alternative<journal::Configuration>(entry) ||
                                       std::holds_alternative<journal::ClockStep>(entry) ||
                                       std::holds_alternative<journal::Reset>(entry));
  if (rebuilds) on_rebuild(false);
  std::visit([&](const auto& one) { apply(one); }, entry);
  if (rebuilds) on_rebuild(true);
}

void JournalPlayer::apply(const journal::Arrival& arrival) {
  const auto [site, sensor] = arrival.sample.source;
  if (site >= sensors_.size() || sensor >= sensors_[site].size() || !sensors_[site][sensor]) return;
  const SensorRef source = *sensors_[site][sensor];
  if (engine_->options().clock == Clock::kWall) engine_->advance(source.site, arrival.at);
  engine_->add({source, arrival.sample.time, arrival.sample.value});
  ++samples_;
  if (on_sample) on_sample({source, arrival.sample.time, arrival.sample.value});
}

void JournalPlayer::apply(const OutsideRun& run) {
  const auto [site, source] = run.source;
  if (site < sources_.size() && source < sources_[site].size() && sources_[site][source])
    engine_->add_outside({*sources_[site][source], run.received, run.values});
}

void JournalPlayer::apply(const journal::Configuration& configuration) {
  if (configuration.text == configuration_) return;
  const StoredConfig config = read_stored_config(
      configuration.text, sites_ == Sites::kAsJournalled ? present_ : engine_->options().sites);
  config.warn_if_refused("the journal");
  configure(config);
}

void JournalPlayer::configure(const StoredConfig& config) {
  const bool follows = sites_ == Sites::kAsJournalled && !config.sites.empty();
  engine_->reconfigure({.sites = follows ? config.sites : engine_->options().sites,
                        .clock = config.stored.clock,
                        .reporting = engine_->options().reporting});
  configuration_ = config.text;
  sensors_.clear();
  sources_.clear();
  for (const SiteOptions& site : config.stored.sites) {
    const std::optional<std::uint32_t> own = find_site(*engine_, site.id);
    sensors_.emplace_back();
    sources_.emplace_back();
    for (const OutsideOptions& source : site.outside_forecasts) {
      const auto index = own ? engine_->options().sites[*own].find_outside(source.id) : std::nullopt;
      sources_.back().push_back(index ? std::optional(OutsideRef{*own, static_cast<std::uint32_t>(*index)})
                                      : std::nullopt);
    }
    for (const SensorOptions& sensor : site.sensors) {
      const auto index = own ? engine_->options().sites[*own].find_sensor(sensor.id) : std::nullopt;
      sensors_.back().push_back(index ? std::optional(SensorRef{*own, static_cast<std::uint32_t>(*index)})
                                      : std::nullopt);
    }
  }
}

}  // namespace nowcastd
