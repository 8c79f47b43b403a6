#pragma once

#include <functional>
#include <span>
#include <string>

#include "engine/time.hpp"

namespace nowcastd {

// Writes JSON straight to text, with a chosen number of decimals, and with no tree to build.

/// Null if it is not finite. With no `decimals`, in the fewest digits that keep its value.
std::string json_number(double value, int decimals = -1);

/// `write` gives each item's JSON.
template <class Items, class Write = std::identity>
std::string json_list(const Items& items, Write write = {}) {
  std::string json = "[";
  for (const auto& item : items) json.append(json.size() > 1 ? "," : "").append(write(item));
  return json += ']';
}

std::string json_numbers(std::span<const double> values, int decimals = -1);
std::string json_seconds(std::span<const Duration> durations);

class JsonObject {
 public:
  JsonObject& raw(std::string_view key, std::string_view json);
  JsonObject& text(std::string_view key, std::string_view text);
  JsonObject& number(std::string_view key, double value, int decimals = -1) {
    return raw(key, json_number(value, decimals));
  }

  bool empty() const { return json_.size() == 1; }
  std::string str() const { return json_ + '}'; }

 private:
  std::string json_ = "{";
};

}  // namespace nowcastd
