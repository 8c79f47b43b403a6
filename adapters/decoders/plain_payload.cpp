#include "adapters/decoders/plain_payload.hpp"

#include <algorithm>
#include <charconv>

namespace nowcastd {
namespace {

bool take(std::string_view& text, std::string_view token) {
  while (text.starts_with(' ')) text.remove_prefix(1);
  if (!text.starts_with(token)) return false;
  text.remove_prefix(token.size());
  return true;
}

template <class Belongs>
std::string_view take_while(std::string_view& text, Belongs belongs) {
  const std::string_view run(text.begin(), std::ranges::find_if_not(text, belongs));
  text.remove_prefix(run.size());
  return run;
}

std::optional<double> take_number(std::string_view& text) {
  const auto digits = [&] { return take_while(text, [](char c) { return c >= '0' && c <= '9'; }); };
  const double sign = take(text, "-") ? -1 : 1;
  const std::string_view whole = digits();
  if (whole.empty() || whole.size() > 15 || (whole.size() > 1 && whole[0] == '0')) return std::nullopt;
  if (text.starts_with('.') && take(text, ".") && digits().empty()) return std::nullopt;
  double value = 0;
  std::from_chars(whole.data(), text.data(), value);
  return sign * value;
}

}  // namespace

std::optional<Decoded> decode_plain_payload(std::string_view text) {
  if (!(take(text, "{") && take(text, R"("time":)") && take(text, "\""))) return std::nullopt;
  const std::string_view time = take_while(text, [](char c) { return c >= '+' && c <= 'Z'; });
  if (!(text.starts_with('"') && take(text, "\",") && take(text, R"("value":)"))) return std::nullopt;
  const std::optional<double> value = take_number(text);
  if (!value || !take(text, "}") || !text.empty()) return std::nullopt;
  return Decoded{*value, parse_stamp(time)};
}

}  // namespace nowcastd
