#include "daemon/live/lull.hpp"

#include "tests/support/checks.hpp"

namespace nowcastd {
namespace {

/// Each letter is a round of 250 ms: `t` has a tick, `T` one with samples still waiting, and `.` none.
std::string lulls_in(std::string_view rounds) {
  Lull lull(250ms);
  std::string found;
  std::uint64_t issued = 0;
  for (const char round : rounds) {
    issued += round == '.' ? 0 : 1;
    found += lull.has_come(found.size(), issued, round == 'T') ? '^' : ' ';
  }
  return found;
}

}  // namespace

TEST_CASE("a lull comes after the ticks, and once a second when they are rare or never end") {
  CHECK(lulls_in("Tt..Tt..Tt..") == " ^   ^   ^  ");
  CHECK(lulls_in("..t.......t.") == "  ^   ^   ^ ");
  CHECK(lulls_in("TTTTTTTTTTTT") == "    ^   ^   ");
}

}  // namespace nowcastd
