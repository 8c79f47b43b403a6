#include "adapters/survey/words.hpp"

#include <algorithm>

#include "adapters/text/strings.hpp"

namespace nowcastd {
namespace {

/// Latin-1's letters from À on become plain ones. Other bytes beyond ASCII are dropped.
std::string without_accents(std::string_view utf8) {
  constexpr std::string_view kPlain = "AAAAAAACEEEEIIIIDNOOOOO OUUUUY saaaaaaaceeeeiiiidnooooo ouuuuy y";
  std::string plain;
  for (std::size_t i = 0; i < utf8.size(); ++i) {
    const auto byte = static_cast<unsigned char>(utf8[i]);
    if (byte < 128) plain += utf8[i];
    if (byte == 0xc3 && i + 1 < utf8.size()) plain += kPlain[utf8[i + 1] & 0x3f];
  }
  return plain;
}

bool is_upper(char c) { return c >= 'A' && c <= 'Z'; }
bool is_lower(char c) { return c >= 'a' && c <= 'z'; }
bool is_figure(char c) { return c >= '0' && c <= '9'; }

}  // namespace

Words::Words(std::string_view name) {
  // These units would be cut in two.
  std::string text = without_accents(name);
  for (const auto& [unit, word] : {std::pair("kWh", " kwh "),
                                   {"KWh", " kwh "},
                                   {"MWh", " mwh "},
                                   {"kW", " kw "},
                                   {"kJ", " kj "},
                                   {"kVA", " kva "}})
    text = replaced(text, unit, word);
  text += ' ';
  std::string word;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char c = text[i];
    const bool belongs = is_upper(c) || is_lower(c) || is_figure(c);
    const bool begins = !word.empty() && belongs &&
                        (is_figure(c) != is_figure(text[i - 1]) ||
                         (is_upper(c) && (is_lower(text[i - 1]) || is_lower(text[i + 1]))));
    if ((!belongs || begins) && !word.empty()) {
      // As in `10 min`, it is a unit of time and no statistic.
      const bool is_minutes =
          word == "min" && !words_.empty() && is_figure(words_.back()[0]) && (i < 4 || text[i - 4] != '_');
      words_.push_back(is_minutes ? "minutes" : word);
      word.clear();
    }
    if (belongs) word += static_cast<char>(std::tolower(c));
  }
  joined_ = "_";
  for (const std::string& one : words_) {
    starts_.push_back(letters_.size());
    letters_ += letters_of(one);
    joined_ += one + '_';
  }
}

bool Words::matches(std::string_view pattern) const {
  if (pattern.starts_with('=')) return letters_ == pattern.substr(1);
  if (pattern.starts_with('*')) {
    const auto begins_at = [&](std::size_t start) {
      return std::string_view(letters_).substr(start).starts_with(pattern.substr(1));
    };
    return joined_.find(pattern.substr(1)) != std::string::npos || std::ranges::any_of(starts_, begins_at);
  }
  const bool is_start = pattern.ends_with('*');
  return joined_.find('_' + std::string(pattern.substr(0, pattern.size() - (is_start ? 1 : 0))) +
                      (is_start ? "" : "_")) != std::string::npos;
}

bool Words::has(std::string_view patterns) const {
  return std::ranges::any_of(split(patterns, ' '),
                             [&](std::string_view pattern) { return matches(pattern); });
}

}  // namespace nowcastd
