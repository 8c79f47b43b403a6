#pragma once

#include "adapters/survey/column_meaning.hpp"
#include "adapters/survey/payload_fields.hpp"
#include "adapters/survey/site_draft.hpp"

namespace nowcastd {

/// Works out a site's sensors from the messages on a broker.
class TopicSurvey {
 public:
  void add(const Message& message);

  /// `zone` is for times that name none, and `surface` for tilted sensors. Both may be unknown. Throws
  /// `InputError` if nothing that was heard can be forecast.
  SiteDraft draft(const Location& location, const std::string& zone, const Surface& surface) const;

 private:
  struct Heard {
    PayloadField last;
    Meaning meaning;
    std::string name;  ///< The end of its topic and path.
    std::vector<Time> times;
    double peak = 0;
  };

  std::vector<const Heard*> wanted(SiteDraft& draft) const;
  static JsonObject keys_of(const Heard& heard, const std::string& zone, const Surface& surface,
                            const std::string& id, SiteDraft& draft);

  PayloadFields fields_;
  std::map<std::pair<std::string, std::string>, Heard> heard_;  ///< By topic and path.
};

}  // namespace nowcastd
