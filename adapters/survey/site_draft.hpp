#pragma once

#include "adapters/survey/account.hpp"
#include "adapters/text/json_text.hpp"
#include "engine/solar/location.hpp"

namespace nowcastd {

/// A configuration of one site, as it was worked out from a file or a broker.
struct SiteDraft {
  struct Entry {
    JsonObject keys;
    std::string comment;
  };

  /// An id like the name that no entry has yet.
  std::string claim_id(std::string_view name);
  /// One line for each entry. Without comments it is plain JSON.
  std::string text(bool with_comments) const;

  std::string origin;  ///< Where it comes from.
  JsonObject mqtt;
  JsonObject files;
  Location location;
  std::string time_zone;
  std::vector<Entry> sensors;
  std::vector<Entry> inverters;
  Account account;
  std::vector<std::string> ids;
};

}  // namespace nowcastd
