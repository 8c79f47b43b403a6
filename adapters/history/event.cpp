#include "adapters/history/event.hpp"

#include <array>

#include "adapters/publishers/health.hpp"
#include "adapters/text/json_text.hpp"
#include "adapters/text/strings.hpp"
#include "adapters/text/times.hpp"

namespace nowcastd {

std::string_view name_of(Severity severity) {
  return std::array{"ok", "notice", "warning", "alarm"}.at(static_cast<std::size_t>(severity));
}

/// An alarm costs power, input or what has been learned. A notice is somebody's intent.
Severity Event::severity() const {
  if (state == "curtailed" || state == "maintenance") return Severity::kNotice;
  const bool is_alarm = state == "tripped" || state == "faulty" || state == "silent" ||
                        state == "broker_down" || state == problem::kStateUnwritable;
  return is_alarm ? Severity::kAlarm : Severity::kWarning;
}

std::string event_json(const Event& event, bool is_end) {
  const auto text_or_null = [](const std::string& text) { return text.empty() ? "null" : json_string(text); };
  return JsonObject()
      .number("schema", 1)
      .text("time", format_time(is_end ? event.end : event.start))
      .raw("site", text_or_null(event.site))
      .text("kind", event.kind)
      .raw("id", text_or_null(event.id))
      .text("state", is_end ? "ok" : event.state)
      .text("condition", event.state)
      .text("severity", name_of(event.severity()))
      .raw("cause", text_or_null(event.cause))
      .text("start", format_time(event.start))
      .raw("end", text_or_null(event.is_open() ? "" : format_time(event.end)))
      .str();
}

}  // namespace nowcastd
