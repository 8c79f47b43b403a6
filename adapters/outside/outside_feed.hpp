#pragma once

#include "adapters/conversion.hpp"
#include "adapters/decoders/payload_format.hpp"
#include "engine/outside/outside_run.hpp"

namespace nowcastd {

/// Where the values stand in an outside forecast's answer.
struct AnswerFormat {
  Path rows;  ///< A list of rows, an object of parallel lists, or an object whose keys are times.
  Path time{"time"};
  Path value{"value"};
  Path p10{"p10"};
  Path p90{"p90"};
  StampFormat stamps;
  Conversion conversion;
  bool adds_sunrise = false;  ///< And sunset, between its regular times.
};

/// How to ask a server.
struct PollOptions {
  /// May hold `{key}`, `{now}` and `{until}`. A key that has no place in it is sent as a bearer token.
  std::string url;
  std::string key_file;  ///< Read at each call.
  std::string ca_file;   ///< The system's trusted certificates if empty.
  Duration every = 1h;
  Duration timeout = 30s;
  int calls_per_day = 1'000;

  bool operator==(const PollOptions&) const = default;
};

/// How one outside forecast arrives live. At most one of `poll.url`, `file` and `topic` is set.
struct OutsideFeed {
  static constexpr std::size_t kMaxAnswer = 1 << 20;

  OutsideRef source;
  std::string name;  ///< `site/id`, for the log.
  AnswerFormat format;
  PollOptions poll;
  std::string file;
  std::string topic;
  std::size_t broker = 0;
};

/// A run with no time of arrival yet, or else what is wrong.
struct Answer {
  OutsideRun run;
  OutsideVerdict verdict = OutsideVerdict::kAccepted;
  std::string detail;  ///< Holds no key.
};

}  // namespace nowcastd
