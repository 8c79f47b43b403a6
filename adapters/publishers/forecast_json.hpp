#pragma once

#include <string>

#include "engine/forecast.hpp"

namespace nowcastd {

/// Writes one series' `forecast/` messages. What never changes is formatted once.
class ForecastJson {
 public:
  explicit ForecastJson(const Series& series);

  /// Replaces `json`.
  void encode(const Forecast& forecast, std::uint64_t sequence, std::string& json) const;

 private:
  std::string head_;
  std::string horizons_;
  std::vector<std::pair<std::string, Distribution::Place>> quantiles_;  ///< With their keys.
};

}  // namespace nowcastd
