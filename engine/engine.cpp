#include "engine/engine.hpp"

#include <deque>

#include "engine/pipeline/site.hpp"
#include "engine/validation.hpp"

namespace nowcastd {

struct Engine::State {
  EngineOptions options;
  ForecastSink sink;
  std::deque<Site> sites;
};

Engine::Engine(EngineOptions options, ForecastSink sink) : state_(std::make_unique<State>()) {
  validate(options);
  state_->options = std::move(options);
  state_->sink = std::move(sink);
  for (const SiteOptions& site : state_->options.sites)
    state_->sites.emplace_back(site, state_->options, state_->sink);
}

Engine::Engine(Engine&& other) noexcept = default;
Engine& Engine::operator=(Engine&& other) noexcept = default;
Engine::~Engine() = default;

Verdict Engine::add(const Sample& sample) { return state_->sites.at(sample.source.site).add(sample); }

void Engine::reject(SensorRef source, Verdict reason) {
  state_->sites.at(source.site).reject(source.sensor, reason);
}

void Engine::advance(Time now) {
  for (Site& site : state_->sites) site.advance(now);
}

void Engine::advance(std::size_t site, Time now) { state_->sites.at(site).advance(now); }

void Engine::finish() {
  for (Site& site : state_->sites) site.finish();
}

const EngineOptions& Engine::options() const { return state_->options; }

SiteStatus Engine::status(std::size_t site) const { return state_->sites.at(site).status(); }

std::vector<SeriesScores> Engine::scores() const {
  std::vector<SeriesScores> scores;
  for (const Site& site : state_->sites) site.collect_scores(scores);
  return scores;
}

Findings Engine::describe(std::size_t site, std::size_t forecast) const {
  return state_->sites.at(site).describe(forecast);
}

}  // namespace nowcastd
