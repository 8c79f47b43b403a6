#pragma once

#include "adapters/storage/journal.hpp"
#include "config/config.hpp"
#include "engine/engine.hpp"

namespace nowcastd {

/// Returns false if there is no such thing to reset.
bool apply_reset(const journal::Reset& reset, Engine& engine);

/// Gives an engine the inputs in a journal.
class JournalPlayer {
 public:
  enum class Sites {
    kAsJournalled,  ///< The engine follows the journal's configurations, and so repeats what the daemon did.
    kAsTheyAre,     ///< The engine keeps its own, and gets the samples of the sensors whose ids it has.
  };
  JournalPlayer(Engine& engine, Sites sites) : engine_(&engine), sites_(sites) {}

  /// Returns what is wrong with the file, or nothing.
  std::string play(const std::filesystem::path& file);
  void take(const journal::Entry& entry);
  std::uint64_t samples() const { return samples_; }

 private:
  void apply(const journal::Arrival& arrival);
  void apply(const journal::Advance& advance) { engine_->advance(advance.now); }
  void apply(const journal::ClockStep& step) { engine_->step_clock(step.now); }
  void apply(const journal::Reset& reset) { apply_reset(reset, *engine_); }
  void apply(const journal::Configuration& configuration);

  Engine* engine_;
  Sites sites_;
  std::string configuration_;
  std::vector<std::vector<std::optional<SensorRef>>> sensors_;  ///< By the journal's site and sensor.
  std::uint64_t samples_ = 0;
};

}  // namespace nowcastd
