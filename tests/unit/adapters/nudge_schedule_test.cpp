#include "adapters/feeds/mqtt/nudge_schedule.hpp"

#include "tests/support/checks.hpp"

namespace nowcastd {
namespace {

/// Each letter is a round of 250 ms: `m` has a message, and `.` none.
std::string nudges_in(std::string_view rounds) {
  NudgeSchedule schedule;
  std::string found;
  std::uint64_t received = 0;
  for (const char round : rounds) found += schedule.is_due(received += round == 'm' ? 1 : 0) ? '^' : ' ';
  return found;
}

}  // namespace

TEST_CASE("the broker is nudged between a fast logger's samples, and left alone by slow and busy feeds") {
  CHECK(nudges_in("m...m...m...") == "      ^   ^ ");
  CHECK(nudges_in("m...m...............") == "      ^ ^ ^ ^ ^     ");
  CHECK(nudges_in("mm.............mm.....") == std::string(22, ' '));
  CHECK(nudges_in("m...mmmmm.mmmm") == std::string(14, ' '));
}

}  // namespace nowcastd
