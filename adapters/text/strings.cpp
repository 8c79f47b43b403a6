#include "adapters/text/strings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <numeric>
#include <vector>

namespace nowcastd {
namespace {

char lower(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c; }

std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      const std::size_t replaced = diagonal + (lower(letter) == lower(b[j - 1]) ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

}  // namespace

std::string_view trim(std::string_view text) {
  const auto blank = [](char c) { return c == ' ' || c == '\t' || c == '\r' || c == '\n' || c == '\0'; };
  while (!text.empty() && blank(text.front())) text.remove_prefix(1);
  while (!text.empty() && blank(text.back())) text.remove_suffix(1);
  constexpr std::string_view kHardSpace = "\xc2\xa0";
  while (text.starts_with(kHardSpace)) text.remove_prefix(2);
  while (text.ends_with(kHardSpace)) text.remove_suffix(2);
  return text;
}

bool equal_ignoring_case(std::string_view a, std::string_view b) {
  return std::ranges::equal(a, b, {}, lower, lower);
}

std::string excerpt(std::string_view text) {
  constexpr std::size_t kLongest = 80;
  std::size_t end = std::min(kLongest, text.size());
  while (end < text.size() && end > kLongest - 3 && (text[end] & 0xC0) == 0x80)
    --end;  // Not amid a character.
  std::string result = json_string(text.substr(0, end));
  std::ranges::replace(result, '\x7f', '?');
  return text.size() > kLongest ? result + "..." : result;
}

std::string suggestion(std::string_view word, std::span<const std::string_view> choices) {
  if (choices.empty() || word.size() > 200) return {};
  const auto cost = [&](std::string_view choice) {
    const bool part = word.size() >= 3 && (choice.starts_with(word) || choice.ends_with(word));
    return part ? 1 : edit_distance(word, choice);
  };
  const std::string_view best = std::ranges::min(choices, {}, cost);
  return cost(best) <= std::min<std::size_t>(2, word.size() / 2) ? fmt::format("; did you mean \"{}\"?", best)
                                                                 : "";
}

std::string json_string(std::string_view text) {
  const auto plain = [](char c) { return c >= ' ' && c <= '~' && c != '"' && c != '\\'; };
  if (std::ranges::all_of(text, plain)) return '"' + std::string(text) + '"';
  return nlohmann::json(text).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

std::string csv_cell(std::string_view text) {
  std::string cell = text.find_first_of("=@") == 0 ||
                             (text.starts_with('-') && text.find_first_of("(|!") != std::string_view::npos)
                         ? "'"
                         : "";
  for (const char c : text) cell.append(c == '"' ? 2 : 1, c);
  return text.find_first_of(",\"") == std::string_view::npos ? cell : '"' + cell + '"';
}

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  for (std::size_t end = 0; (end = text.find(separator)) != std::string_view::npos;
       text.remove_prefix(end + 1))
    parts.push_back(text.substr(0, end));
  parts.push_back(text);
  return parts;
}

std::string replaced(std::string_view text, std::string_view from, std::string_view to) {
  std::string result;
  for (std::size_t at = 0; (at = text.find(from)) != std::string_view::npos;
       text.remove_prefix(at + from.size()))
    result.append(text.substr(0, at)).append(to);
  return result.append(text);
}

std::string letters_of(std::string_view text) {
  std::string letters;
  for (const char c : text) {
    if (lower(c) >= 'a' && lower(c) <= 'z') letters += lower(c);
  }
  return letters;
}

}  // namespace nowcastd
