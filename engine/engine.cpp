#include "engine/engine.hpp"

#include <algorithm>
#include <utility>

#include "engine/outlook/outlook_keeper.hpp"
#include "engine/pipeline/site.hpp"
#include "engine/state/archive.hpp"
#include "engine/validation.hpp"

namespace nowcastd {
namespace {

std::string saved(Site& site) {
  return Archive::save([&](const Archive& archive) { site.persist(archive); });
}

}  // namespace

struct Engine::State {
  /// Builds a site anew, and puts it in its place once it has loaded what it can.
  LoadReport restore(std::size_t site, std::string_view state, const ResetScope& reset) {
    auto built = std::make_unique<Site>(options.sites.at(site), options, sink);
    LoadReport report = Archive::load(state, reset, [&](const Archive& archive) { built->persist(archive); });
    sites.at(site) = std::move(built);
    return report;
  }

  void forget(std::size_t site, const ResetScope& reset) { restore(site, saved(*sites[site]), reset); }

  template <class Input>
  void drive(std::size_t index, Input input) {
    Site& site = *sites.at(index);
    const bool was_waiting = site.has_ticked();
    input(site);
    if (!defers) site.learn();
    if (site.has_ticked() && !was_waiting) waiting.push_back(index);
  }

  EngineOptions options;
  ForecastSink sink;
  std::vector<std::unique_ptr<Site>> sites;
  bool defers = false;
  std::vector<std::size_t> waiting;  ///< Sites that have a tick to learn from.
};

Engine::Engine(EngineOptions options, ForecastSink sink) : state_(std::make_unique<State>()) {
  state_->sink = std::move(sink);
  reconfigure(std::move(options));
}

Engine::Engine(Engine&& other) noexcept = default;
Engine& Engine::operator=(Engine&& other) noexcept = default;
Engine::~Engine() = default;

Verdict Engine::add(const Sample& sample) {
  Verdict verdict{};
  state_->drive(sample.source.site, [&](Site& site) { verdict = site.add(sample); });
  return verdict;
}

void Engine::reject(SensorRef source, Verdict reason) {
  state_->sites.at(source.site)->reject(source.sensor, reason);
}

OutsideVerdict Engine::add_outside(const OutsideRun& run) {
  Site& site = *state_->sites.at(run.source.site);
  site.learn_all();
  return site.outside(run.source.source).add(run);
}

void Engine::reject_outside(OutsideRef source, OutsideVerdict reason) {
  state_->sites.at(source.site)->outside(source.source).count(reason);
}

void Engine::advance(Time now) {
  for (std::size_t site = 0; site < state_->sites.size(); ++site) advance(site, now);
}

void Engine::advance(std::size_t site, Time now) {
  state_->drive(site, [&](Site& one) { one.advance(now); });
}

void Engine::defer_learning() { state_->defers = true; }

void Engine::learn() {
  for (const std::size_t site : state_->waiting) state_->sites[site]->learn();
  state_->waiting.clear();
}

void Engine::finish() {
  for (const auto& site : state_->sites) site->finish();
}

void Engine::reconfigure(EngineOptions options) {
  validate(options);
  learn();
  state_->waiting.reserve(options.sites.size());
  const EngineOptions before = std::exchange(state_->options, std::move(options));
  const EngineOptions& after = state_->options;
  std::vector<std::unique_ptr<Site>> old = std::exchange(state_->sites, {});
  // The data clock may be at any time.
  const ResetScope scope{.recent = before.clock == Clock::kWall && after.clock == Clock::kData};
  for (const SiteOptions& site : after.sites) {
    const std::size_t was = std::ranges::find(before.sites, site.id, &SiteOptions::id) - before.sites.begin();
    if (was == old.size()) {
      state_->sites.push_back(std::make_unique<Site>(site, after, state_->sink));
    } else if (before.sites[was] == site && before.clock == after.clock &&
               before.reporting == after.reporting) {
      state_->sites.push_back(std::move(old[was]));
    } else {
      const std::string state = saved(*std::exchange(old[was], nullptr));
      state_->sites.emplace_back();
      state_->restore(state_->sites.size() - 1, state, scope);
    }
  }
}

void Engine::reset(std::size_t site, std::string_view id) {
  ResetScope scope{.ids = {std::string(id)}, .learned = id.empty()};
  for (const InverterOptions& inverter : options().sites.at(site).inverters) {
    if (inverter.meter == id) scope.ids.push_back(inverter.id);  // All that it knows is from there.
  }
  state_->forget(site, scope);
}

void Engine::reset_clock(std::size_t site) { state_->forget(site, {.recent = true}); }

void Engine::step_clock(Time now) {
  for (std::size_t site = 0; site < state_->sites.size(); ++site) reset_clock(site);
  advance(now);
}

std::string Engine::save(std::size_t site) { return saved(*state_->sites.at(site)); }

LoadReport Engine::load(std::size_t site, std::string_view state) { return state_->restore(site, state, {}); }

void Engine::clear_counts() {
  for (const auto& site : state_->sites) site->clear_counts();
}

const EngineOptions& Engine::options() const { return state_->options; }

Time Engine::now() const { return std::ranges::max_element(state_->sites, {}, &Site::now)->get()->now(); }

SiteStatus Engine::status(std::size_t site) const { return state_->sites.at(site)->status(); }

std::vector<SeriesScores> Engine::scores() const {
  std::vector<SeriesScores> scores;
  for (const auto& site : state_->sites) site->collect_scores(scores);
  return scores;
}

std::vector<SeriesScores> Engine::scores(std::size_t site) const {
  std::vector<SeriesScores> scores;
  state_->sites.at(site)->collect_scores(scores);
  return scores;
}

std::optional<Outlook> Engine::outlook(std::size_t site) const {
  if (outlook_period(site) == kNever) return std::nullopt;
  state_->sites[site]->learn_all();
  return state_->sites[site]->outlook()->outlook();
}

Time Engine::outlook_period(std::size_t site) const {
  const OutlookKeeper* keeper = state_->sites.at(site)->outlook();
  return keeper == nullptr ? kNever : keeper->period();
}

Findings Engine::describe(std::size_t site, std::size_t forecast) const {
  return state_->sites.at(site)->describe(forecast);
}

}  // namespace nowcastd
