#pragma once

#include <array>
#include <cstdint>
#include <string>

namespace nowcastd {

enum class PollResult {
  kOk,
  kUnreachable,  ///< The connection or the serial port cannot be opened, or was lost.
  kTimeout,
  kException,
  kBadChecksum,
  kBadAnswer,  ///< It does not fit the request, as a late answer to an earlier one does not.
  kNotImplemented,
  kFlagged,  ///< The device itself reports a fault.
};

inline constexpr std::array<std::string_view, 8> kPollResultNames{
    "ok", "unreachable", "timeout", "exception", "bad_checksum", "bad_answer", "not_implemented", "flagged"};

constexpr std::string_view name_of(PollResult result) {
  return kPollResultNames.at(static_cast<std::size_t>(result));
}

/// How the polls of one sensor have fared, since the start or the last reload.
struct PollStatus {
  std::string site;
  std::string sensor;
  std::string bus;
  int unit = 0;
  std::string fault;  ///< Of the last poll, or empty.
  std::array<std::uint64_t, kPollResultNames.size()> counts{};
};

}  // namespace nowcastd
