#include "daemon/terminal/account_text.hpp"

#include <spdlog/spdlog.h>

#include "daemon/terminal/table.hpp"

namespace nowcastd {

void print_account(const std::string& title, const Account& account) {
  constexpr std::size_t kLinesAtEachEnd = 30;
  Table table({"what", "read as [why]"}, 2);
  const std::size_t count = account.lines.size();
  for (std::size_t i = 0; i < count; ++i) {
    const auto& [subject, reading, grounds] = account.lines[i];
    if (i < kLinesAtEachEnd || i + kLinesAtEachEnd >= count) {
      table.add({subject, fmt::format("{}  [{}]", reading, grounds)});
    } else if (i == kLinesAtEachEnd) {
      table.add({"...", fmt::format("{} more lines, which a report has", count - 2 * kLinesAtEachEnd)});
    }
  }
  fmt::print(stderr, "{}\n{}\n", title, table.render("  "));
  for (const std::string& warning : account.warnings) spdlog::warn("{}", warning);
}

}  // namespace nowcastd
