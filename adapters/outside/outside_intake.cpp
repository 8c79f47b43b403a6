#include "adapters/outside/outside_intake.hpp"

#include <spdlog/spdlog.h>

#include "adapters/outside/answer.hpp"

namespace nowcastd {

void OutsideIntake::listen(TopicRouter& router, std::span<const OutsideFeed> feeds) {
  for (const OutsideFeed& feed : feeds) {
    if (feed.topic.empty()) continue;
    router.listen(feed.broker, feed.topic, [this, feed](const Message& message) {
      const OutsideOptions& source =
          engine_->options().sites[feed.source.site].outside_forecasts[feed.source.source];
      receive(decode_answer(message.payload, feed, source), message.arrival);
    });
  }
}

/// On the data clock it is known from the site's present time on, or before there is one, from its start.
Time OutsideIntake::date(const OutsideRun& run, Time arrival) const {
  if (engine_->options().clock == Clock::kWall) return arrival;
  const Time clock = engine_->status(run.source.site).clock;
  return clock != kNever || run.values.empty() ? clock + 1ms : run.values.front().time;
}

void OutsideIntake::receive(Answer answer, Time arrival) {
  OutsideRun& run = answer.run;
  if (answer.verdict == OutsideVerdict::kAccepted && run.values.empty())
    answer.verdict = OutsideVerdict::kNoValues;
  if (answer.verdict == OutsideVerdict::kAccepted) {
    run.received = date(run, arrival);
    if (on_run) on_run(run);
    answer.verdict = engine_->add_outside(run);
  } else {
    engine_->reject_outside(run.source, answer.verdict);
  }
  if (answer.verdict == OutsideVerdict::kAccepted) return;

  const SiteOptions& site = engine_->options().sites[run.source.site];
  const std::string name = site.id + '/' + site.outside_forecasts[run.source.source].id;
  if (const std::optional<std::string> more = logs_[name].admit(arrival)) {
    spdlog::warn("{}: {} forecast: {}{}", name, name_of(answer.verdict),
                 answer.detail.empty() ? explain(answer.verdict) : answer.detail, *more);
  }
}

}  // namespace nowcastd
