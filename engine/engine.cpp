#include "engine/engine.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "engine/outlook/outlook_keeper.hpp"
#include "engine/pipeline/forecast_queue.hpp"
#include "engine/pipeline/site.hpp"
#include "engine/state/archive.hpp"
#include "engine/validation.hpp"

namespace nowcastd {
namespace {

constexpr std::size_t kLeastShared = 16;  // Inputs. Fewer take less time than waking a thread.

/// A site, and what it needs to take its input on another thread.
struct SiteLane {
  SiteLane(const SiteOptions& options, const EngineOptions& engine, const ForecastSink& outlet)
      : sink([this, &outlet](const Forecast& forecast) { queues ? queue.push(forecast) : outlet(forecast); }),
        site(options, engine, sink) {}

  std::string save(std::string room = {}) {
    return Archive::save([&](const Archive& archive) { site.persist(archive); }, std::move(room));
  }

  ForecastSink sink;
  Site site;
  bool is_waiting = false;
  bool queues = false;
  ForecastQueue queue;
  std::vector<std::size_t> inputs;  ///< Positions in the present `feed`.
};

}  // namespace

struct Engine::State {
  Site& site(std::size_t index) { return lanes.at(index)->site; }

  /// Builds a site anew, and puts it in its place once it has loaded what it can.
  LoadReport restore(std::size_t index, std::string_view state, const ResetScope& reset) {
    auto built = std::make_unique<SiteLane>(options.sites.at(index), options, sink);
    LoadReport report =
        Archive::load(state, reset, [&](const Archive& archive) { built->site.persist(archive); });
    std::erase(waiting, index);
    lanes.at(index) = std::move(built);
    return report;
  }

  void forget(std::size_t index, const ResetScope& reset) { restore(index, lanes.at(index)->save(), reset); }

  template <class Input>
  void drive(std::size_t index, Input input) {
    SiteLane& lane = *lanes.at(index);
    input(lane.site);
    if (!defers) lane.site.learn();
    if (!lane.queues) note_tick(index);
  }

  void note_tick(std::size_t index) {
    SiteLane& lane = *lanes[index];
    if (lane.site.has_ticked() && !std::exchange(lane.is_waiting, true)) waiting.push_back(index);
  }

  void share_out(std::span<const std::uint32_t> sites, const std::function<void(std::size_t)>& give) {
    busy.clear();
    for (const std::uint32_t index : sites) lanes.at(index)->inputs.clear();
    for (std::size_t i = 0; i < sites.size(); ++i) {
      std::vector<std::size_t>& inputs = lanes[sites[i]]->inputs;
      if (inputs.empty()) busy.push_back(sites[i]);
      inputs.push_back(i);
    }
    issued.resize(sites.size());
    parallel_for(busy.size(), [&](std::size_t job) { give_queued(*lanes[busy[job]], give); });
    for (const std::size_t index : busy) note_tick(index);
    for (std::size_t i = 0; i < sites.size(); ++i) lanes[sites[i]]->queue.deliver(issued[i], sink);
  }

  void give_queued(SiteLane& lane, const std::function<void(std::size_t)>& give) {
    struct Queuing {
      SiteLane& lane;
      ~Queuing() { lane.queues = false; }
    } const until_done{lane};
    lane.queues = true;
    lane.queue.clear();
    for (const std::size_t i : lane.inputs) {
      give(i);
      issued[i] = lane.queue.pushed();
    }
  }

  EngineOptions options;
  ForecastSink sink;
  ParallelFor parallel_for;
  std::vector<std::unique_ptr<SiteLane>> lanes;
  std::vector<std::uint32_t> every_site;
  bool defers = false;
  std::vector<std::size_t> waiting;  ///< Sites that have a tick to learn from.
  std::vector<std::size_t> busy;     ///< Those that had input in the last `feed`.
  std::vector<std::size_t> issued;   ///< By its inputs: how many forecasts the site had then queued.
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
  state_->site(source.site).reject(source.sensor, reason);
}

OutsideVerdict Engine::add_outside(const OutsideRun& run) {
  Site& site = state_->site(run.source.site);
  site.learn_all();
  return site.outside(run.source.source).add(run);
}

void Engine::reject_outside(OutsideRef source, OutsideVerdict reason) {
  state_->site(source.site).outside(source.source).count(reason);
}

void Engine::advance(Time now) {
  feed(state_->every_site, [&](std::size_t site) { advance(site, now); });
}

void Engine::advance(std::size_t site, Time now) {
  state_->drive(site, [&](Site& one) { one.advance(now); });
}

void Engine::defer_learning() { state_->defers = true; }

void Engine::learn() {
  const auto learn_one = [this](std::size_t job) {
    SiteLane& lane = *state_->lanes[state_->waiting[job]];
    lane.is_waiting = false;
    lane.site.learn();
  };
  if (state_->parallel_for && state_->waiting.size() > 1) {
    state_->parallel_for(state_->waiting.size(), learn_one);
  } else {
    for (std::size_t job = 0; job < state_->waiting.size(); ++job) learn_one(job);
  }
  state_->waiting.clear();
}

void Engine::use_threads(ParallelFor parallel_for) { state_->parallel_for = std::move(parallel_for); }

void Engine::feed(std::span<const std::uint32_t> sites, const std::function<void(std::size_t)>& give) {
  if (state_->parallel_for && sites.size() >= kLeastShared &&
      std::ranges::adjacent_find(sites, std::not_equal_to{}) != sites.end())
    return state_->share_out(sites, give);
  for (std::size_t i = 0; i < sites.size(); ++i) give(i);
}

void Engine::finish() {
  for (const auto& lane : state_->lanes) lane->site.finish();
}

void Engine::reconfigure(EngineOptions options) {
  validate(options);
  learn();
  state_->waiting.reserve(options.sites.size());
  state_->every_site.resize(options.sites.size());
  std::iota(state_->every_site.begin(), state_->every_site.end(), 0);
  const EngineOptions before = std::exchange(state_->options, std::move(options));
  const EngineOptions& after = state_->options;
  std::vector<std::unique_ptr<SiteLane>> old = std::exchange(state_->lanes, {});
  // The data clock may be at any time.
  const ResetScope scope{.recent = before.clock == Clock::kWall && after.clock == Clock::kData};
  for (const SiteOptions& site : after.sites) {
    const std::size_t was = std::ranges::find(before.sites, site.id, &SiteOptions::id) - before.sites.begin();
    if (was == old.size()) {
      state_->lanes.push_back(std::make_unique<SiteLane>(site, after, state_->sink));
    } else if (before.sites[was] == site && before.clock == after.clock &&
               before.reporting == after.reporting) {
      state_->lanes.push_back(std::move(old[was]));
    } else {
      const std::string state = std::exchange(old[was], nullptr)->save();
      state_->lanes.emplace_back();
      state_->restore(state_->lanes.size() - 1, state, scope);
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
  for (std::size_t site = 0; site < state_->lanes.size(); ++site) reset_clock(site);
  advance(now);
}

std::string Engine::save(std::size_t site) { return state_->lanes.at(site)->save(); }

std::string Engine::save(std::size_t site, std::string room) {
  return state_->lanes.at(site)->save(std::move(room));
}

LoadReport Engine::load(std::size_t site, std::string_view state) { return state_->restore(site, state, {}); }

void Engine::clear_counts() {
  for (const auto& lane : state_->lanes) lane->site.clear_counts();
}

const EngineOptions& Engine::options() const { return state_->options; }

Time Engine::now() const {
  Time latest = kNever;
  for (const auto& lane : state_->lanes) latest = std::max(latest, lane->site.now());
  return latest;
}

SiteStatus Engine::status(std::size_t site) const { return state_->site(site).status(); }

std::vector<SeriesScores> Engine::scores() const {
  std::vector<SeriesScores> scores;
  for (const auto& lane : state_->lanes) lane->site.collect_scores(scores);
  return scores;
}

std::vector<SeriesScores> Engine::scores(std::size_t site) const {
  std::vector<SeriesScores> scores;
  state_->site(site).collect_scores(scores);
  return scores;
}

std::optional<Outlook> Engine::outlook(std::size_t site) const {
  if (outlook_period(site) == kNever) return std::nullopt;
  state_->site(site).learn_all();
  return state_->site(site).outlook()->outlook();
}

Time Engine::outlook_period(std::size_t site) const {
  const OutlookKeeper* keeper = state_->site(site).outlook();
  return keeper == nullptr ? kNever : keeper->period();
}

Findings Engine::describe(std::size_t site, std::size_t forecast) const {
  return state_->site(site).describe(forecast);
}

}  // namespace nowcastd
