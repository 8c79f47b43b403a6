#pragma once

#include <string>
#include <unordered_map>

#include "engine/forecast.hpp"

namespace nowcastd {

/// A topic and its JSON, valid until its source makes the next one.
struct Publication {
  std::string_view topic;
  std::string_view json;
};

/// Writes the `forecast/` messages. What never changes within a series is formatted once.
class ForecastJson {
 public:
  Publication encode(const Forecast& forecast);

 private:
  struct Fixed {
    explicit Fixed(const Series& series);

    std::uint64_t sequence = 0;
    std::string topic;
    std::string head;
    std::string horizons;
    std::vector<std::string> quantile_keys;
  };

  std::unordered_map<const Series*, Fixed> fixed_;
  std::string json_;
};

}  // namespace nowcastd
