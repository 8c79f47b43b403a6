#include "tests/prior/examples.hpp"

#include <map>

#include "engine/engine.hpp"

namespace nowcastd {
namespace {

/// A pass cuts the whole record into episodes of one length, and gives a share of the examples.
struct Pass {
  int lengths;  ///< Of the shortest episode.
  double share;
};
constexpr std::array<Pass, 3> kPasses{{{1, 0.45}, {6, 0.25}, {48, 0.3}}};

constexpr double kAloneShare = 0.2;  // Of the examples are as an outlook has them.

constexpr Duration kShortestSlowEpisode = 8 * 24h;
constexpr Duration kShortestFastEpisode = 40min;

/// Keeps a uniform sample of an episode's examples (Vitter's algorithm R).
class Collector final : public PriorTraining {
 public:
  Collector(const Prior& prior, bool guided, std::size_t capacity, Random& random)
      : prior_(&prior), guided_(guided), capacity_(capacity), random_(&random) {}

  const Prior& prior() const override { return *prior_; }

  void observe(const Layout& layout, const ModelInputs& inputs) override {
    if (!is_wanted(layout)) return;
    tick_ = inputs.tick;
    for (const auto& [station, situation] : pending_[tick_]) {
      const StationView& view = inputs.stations[station];
      if (known(view.index) && view.imputation_sd == 0)
        keep({situation, static_cast<float>(view.index), static_cast<float>(std::sqrt(view.weight))});
    }
    pending_.erase(pending_.begin(), pending_.upper_bound(tick_));
  }

  void record(const Layout& layout, std::size_t station, std::size_t horizon, const StationView& view,
              const PriorCase::Target& target, const PriorCase& now) override {
    if (!is_wanted(layout)) return;
    PriorCase& kept = pending_[tick_ + layout.horizons[horizon]].emplace_back(station, now).second;
    const bool is_alone = random_->uniform() < kAloneShare;
    kept.describe_station(layout, station, view,
                          is_alone ? PriorCase::Help::kNone : PriorCase::Help::kModels);
    if (is_alone) kept.describe_alone(layout, view, target);
  }

  const std::vector<Example>& examples() const { return examples_; }

 private:
  bool is_wanted(const Layout& layout) const { return layout.guided == guided_ && !layout.sums_parts; }

  void keep(const Example& example) {
    ++seen_;
    if (examples_.size() < capacity_) return examples_.push_back(example);
    const std::size_t slot = random_->next() % seen_;
    if (slot < capacity_) examples_[slot] = example;
  }

  const Prior* prior_;
  bool guided_;
  std::size_t capacity_;
  Random* random_;
  TickNumber tick_ = 0;
  std::size_t seen_ = 0;
  std::map<TickNumber, std::vector<std::pair<std::size_t, PriorCase>>>
      pending_;  ///< By the tick that is due.
  std::vector<Example> examples_;
};

void replay(const Episode& episode, Collector& collector) {
  const Reporting silent{.from = Time::max(), .training = &collector};
  Engine engine({{episode.site}, Clock::kSorted, silent}, [](const Forecast& /*forecast*/) {});
  auto run = episode.runs.begin();
  for (const Sample& sample : episode.samples) {
    for (; run != episode.runs.end() && run->received <= sample.time; ++run) engine.add_outside(*run);
    if (engine.add(sample) > Verdict::kLate) engine.advance(sample.time);
  }
}

}  // namespace

std::vector<Example> collect(const Episode& whole, const Recipe& recipe, double count, const Prior& prior,
                             std::uint64_t seed) {
  Random random(seed);
  const Time first = whole.samples.front().time;
  const Time last = whole.samples.back().time;
  const Duration shortest = recipe.step < 1min ? kShortestFastEpisode : kShortestSlowEpisode;
  std::vector<Example> examples;
  for (const auto& [lengths, share] : kPasses) {
    for (Time from = first; from < last; from += lengths * shortest) {
      const Time to = std::min(from + lengths * shortest, last);
      const double wanted = count * share * to_seconds(to - from) / to_seconds(last - first);
      Collector collector(prior, recipe.is_guided(), static_cast<std::size_t>(wanted), random);
      replay(vary(whole, recipe, from, to, random), collector);
      examples.insert(examples.end(), collector.examples().begin(), collector.examples().end());
    }
  }
  return examples;
}

}  // namespace nowcastd
