#pragma once

#include <vector>

#include "adapters/text/stamps.hpp"

namespace nowcastd {

/// Keys and list positions, from the outside in.
using Path = std::vector<std::string>;

/// From `a.b.0`, or from `/a/b/0` where a key holds a dot.
Path parse_path(std::string_view text);

/// Where a sensor's samples stand in its messages.
struct PayloadFormat {
  enum class Kind { kJson, kInflux, kSparkplug };

  struct Condition {
    Path path;
    std::string equals;
  };

  Kind kind = Kind::kJson;
  bool is_default = true;

  std::vector<Condition> require;  ///< Of the whole message, or it is about something else.
  Path rows;  ///< A list of rows, or an object whose keys are their times. If it is not there, the message is
              ///< one row.
  std::vector<Condition> match;  ///< Of a row. For Influx lines, of its tags, or of `measurement`.
  Path value{"value"};           ///< Within a row, as are the next two.
  Path time{"time"};
  std::optional<Condition> quality;  ///< The value is missing unless this holds.
  Path names;                        ///< A list that names the values in the list at `value`.
  std::string name;                  ///< Among those names; or an Influx field; or a Sparkplug metric.
  bool stamped = true;               ///< Otherwise times in the payload are ignored.
  StampFormat stamps;

  std::optional<std::uint64_t> alias;  ///< A Sparkplug metric's, for use before a birth has been seen.
  bool rebirth = false;                ///< Whether to ask a Sparkplug node for one.
};

/// One value found in a payload.
struct Decoded {
  double value = 0;  ///< NaN if the source says that it has none.
  std::optional<Stamp> stamp;
  std::string_view fault;  ///< Why it could not be read; empty if it could.
};

}  // namespace nowcastd
