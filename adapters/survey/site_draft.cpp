#include "adapters/survey/site_draft.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "adapters/text/strings.hpp"

namespace nowcastd {
namespace {

constexpr std::size_t kLongestId = 60;

/// With a space after each colon and comma.
std::string spaced(const JsonObject& object) {
  std::string text;
  bool quoted = false;
  bool escaped = false;
  for (const char c : object.str()) {
    text += c;
    if (!quoted && (c == ':' || c == ',')) text += ' ';
    quoted = quoted != (c == '"' && !escaped);
    escaped = c == '\\' && !escaped;
  }
  return text;
}

}  // namespace

std::string SiteDraft::claim_id(std::string_view name) {
  std::string stem;
  for (const unsigned char c : name.substr(0, kLongestId)) {
    if (c < 128 && std::isalnum(c) != 0) stem += static_cast<char>(std::tolower(c));
    if (c < 128 && std::isalnum(c) == 0 && !stem.empty() && !stem.ends_with('_')) stem += '_';
  }
  if (stem.ends_with('_')) stem.pop_back();
  std::string id = stem;
  for (std::size_t number = sensors.size() + 1;
       id.empty() || id == "plant" || std::ranges::count(ids, id) > 0; ++number)
    id = fmt::format("{}_{}", stem, number);
  return ids.emplace_back(id);
}

std::string SiteDraft::text(bool with_comments) const {
  std::string text;
  const auto comment = [&](std::string_view indent, std::string remark) {
    std::ranges::replace_if(
        remark, [](unsigned char c) { return c < ' '; }, ' ');
    if (with_comments && !remark.empty()) text += fmt::format("{}// {}\n", indent, remark);
  };
  const auto list = [&](std::string_view key, const std::vector<Entry>& entries) {
    text += fmt::format("    \"{}\": [\n", key);
    for (const Entry& entry : entries) {
      comment("      ", entry.comment);
      text += fmt::format("      {}{}\n", spaced(entry.keys), &entry == &entries.back() ? "" : ",");
    }
    text += "    ]";
  };
  comment("",
          fmt::format("Worked out from {}. Check it with `nowcastd check --config FILE --listen`.", origin));
  comment("", "Every key is in docs/configuration.md.");
  for (const std::string& warning : account.warnings) comment("", "CHECK: " + warning);
  text += "{\n";
  if (!mqtt.empty()) text += fmt::format("  \"mqtt\": {},\n", spaced(mqtt));
  comment("  ", "To keep what is learned over a restart, except under systemd, which provides the folder:");
  comment("  ", R"("state_dir": "state",)");
  if (!files.empty()) text += fmt::format("  \"files\": {},\n", spaced(files));
  text += fmt::format(
      "  \"sites\": [{{\n    \"id\": \"site\",\n    \"latitude\": {}, \"longitude\": {}, \"altitude\": {},\n",
      location.latitude, location.longitude, location.altitude);
  if (!time_zone.empty()) text += fmt::format("    \"time_zone\": {},\n", json_string(time_zone));
  if (mqtt.empty())
    comment("    ", R"(Live, each sensor listens on sensors/site/<id>, unless you give it a "topic".)");
  list("sensors", sensors);
  if (!inverters.empty()) {
    text += ",\n";
    list("inverters", inverters);
  }
  text += "\n  }]\n}\n";
  for (const Account::Line& line : account.lines) {
    if (line.subject == "left out") comment("", fmt::format("Left out: {} ({})", line.reading, line.grounds));
  }
  return text;
}

}  // namespace nowcastd
