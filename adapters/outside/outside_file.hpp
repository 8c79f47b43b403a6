#pragma once

#include <optional>
#include <string>

#include "engine/options.hpp"
#include "engine/outside/outside_run.hpp"

namespace nowcastd {

/// Recorded outside forecasts, in the order in which they became known. The columns are `site`, `source`,
/// `received`, `time` and `value`, and perhaps `p10` and `p90`.
class OutsideFile {
 public:
  OutsideFile() = default;
  /// Reads it all. Throws `InputError`.
  OutsideFile(const std::string& path, std::span<const SiteOptions> sites);

  /// The next run that had been received by `now`.
  std::optional<OutsideRun> next_by(Time now);

 private:
  struct Row {
    Time due;  ///< When the engine is to hear of it.
    Time received;
    OutsideRef source;
    OutsideRun::Value value;
  };

  std::vector<Row> rows_;
  std::size_t next_ = 0;
};

}  // namespace nowcastd
