#include "daemon/live/problems.hpp"

#include <spdlog/spdlog.h>

namespace nowcastd {

void Problems::set(std::string_view code, std::string message) {
  if (!message.empty()) return raise(code, std::move(message), Steady::time_point::max());
  if (std::erase_if(entries_, [&](const Entry& entry) { return entry.problem.code == code; }) > 0)
    spdlog::info("{} has cleared", code);
}

void Problems::note(std::string_view code, std::string message, Duration shown) {
  raise(code, std::move(message), Steady::now() + shown);
}

void Problems::raise(std::string_view code, std::string message, Steady::time_point until) {
  auto entry = std::ranges::find(entries_, code, [](const Entry& one) { return one.problem.code; });
  if (entry == entries_.end()) entry = entries_.insert(entry, Entry{});
  if (entry->problem.message != message || Steady::now() - entry->logged > 1h) {
    spdlog::warn("{}", message);
    entry->logged = Steady::now();
  }
  entry->problem = {code, std::move(message)};
  entry->until = until;
}

std::vector<Problem> Problems::current() {
  std::erase_if(entries_, [](const Entry& entry) { return entry.until < Steady::now(); });
  std::vector<Problem> found;
  for (const Entry& entry : entries_) found.push_back(entry.problem);
  return found;
}

}  // namespace nowcastd
