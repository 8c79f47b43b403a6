#pragma once

#include "adapters/storage/journal.hpp"
#include "daemon/stored_config.hpp"
#include "engine/engine.hpp"

namespace nowcastd {

std::optional<std::uint32_t> find_site(const Engine& engine, std::string_view id);

/// Returns false if there is no such thing to reset.
bool apply_reset(const journal::Reset& reset, Engine& engine);

/// Gives an engine the inputs in a journal.
class JournalPlayer {
 public:
  enum class Sites {
    kAsJournalled,  ///< The engine follows the journal's configurations, and so repeats what the daemon did.
    kAsTheyAre,     ///< The engine keeps its own, and gets the samples of the sensors whose ids it has.
  };
  /// The `present` sites stand in for those of a configuration that is refused, and must outlive the player.
  JournalPlayer(Engine& engine, Sites sites, std::span<const SiteOptions> present = {})
      : engine_(&engine), sites_(sites), present_(present) {}

  std::function<void(const Sample&)> on_sample;  ///< After the engine has had it. May be empty.
  /// Called before and after an entry that replaces the engine's series. May be empty.
  std::function<void(bool is_done)> on_rebuild;

  /// Returns what is wrong with the file, or nothing.
  std::string play(const std::filesystem::path& file);
  void take(const journal::Entry& entry);
  /// For the entries that follow.
  void configure(const StoredConfig& config);
  std::uint64_t samples() const { return samples_; }

 private:
  void apply(const journal::Arrival& arrival);
  void apply(const journal::Advance& advance) { engine_->advance(advance.now); }
  void apply(const journal::ClockStep& step) { engine_->step_clock(step.now); }
  void apply(const journal::Reset& reset) { apply_reset(reset, *engine_); }
  void apply(const journal::Configuration& configuration);
  void apply(const OutsideRun& run);

  Engine* engine_;
  Sites sites_;
  std::span<const SiteOptions> present_;
  std::string configuration_;
  std::vector<std::vector<std::optional<SensorRef>>> sensors_;   ///< By the journal's site and sensor.
  std::vector<std::vector<std::optional<OutsideRef>>> sources_;  ///< The same for outside forecasts.
  std::uint64_t samples_ = 0;
};

}  // namespace nowcastd
