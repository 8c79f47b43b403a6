#include <spdlog/spdlog.h>

#include "adapters/feeds/inbox.hpp"
#include "adapters/feeds/mqtt/mqtt_client.hpp"
#include "adapters/survey/topic_survey.hpp"
#include "daemon/commands/flags.hpp"
#include "daemon/file_input.hpp"
#include "daemon/signals.hpp"
#include "daemon/terminal/account_text.hpp"

namespace nowcastd {
namespace {

constexpr Duration kBrokerPatience = 10s;

SiteDraft survey_broker(const InitArguments& arguments) {
  const SurveyHints hints = hints_of(arguments);
  if (!known(hints.location.latitude + hints.location.longitude))
    throw Questions("A broker", std::array{Question{"Where is the site? South and west are negative.",
                                                    "--latitude DEGREES --longitude DEGREES"}});
  const Duration duration = duration_flag("--duration", arguments.duration);
  MqttOptions options{.username = arguments.username, .password_file = arguments.password_file};
  if (!arguments.broker.empty()) options.url = broker_url(arguments.broker);

  Signals signals;
  Inbox inbox(Inbox::WhenFull::kShed);
  const MqttClient client(options, {arguments.topic},
                          [&](Message message) { inbox.push(std::move(message)); });
  if (!client.wait_until_ready(kBrokerPatience))
    throw std::runtime_error(client.refusal().empty()
                                 ? options.url +
                                       " did not answer, or refused the login; start it, or correct --broker"
                                 : client.refusal() + "; narrow it with --topic");
  spdlog::info("listening to {} for {}; Ctrl-C ends it early", options.url, format_duration(duration));
  TopicSurvey survey;
  std::vector<Message> batch;
  for (const auto end = std::chrono::steady_clock::now() + duration;
       std::chrono::steady_clock::now() < end && !signals.stop_requested(50ms);) {
    inbox.take(batch);
    for (const Message& message : batch) survey.add(message);
  }
  SiteDraft draft =
      survey.draft({hints.location.latitude, hints.location.longitude, known_or(hints.location.altitude, 0)},
                   hints.zone_name, hints.surface);
  draft.origin = "the messages on " + options.url;
  draft.mqtt.text("url", options.url);
  if (!options.username.empty()) draft.mqtt.text("username", options.username);
  if (!options.password_file.empty())
    draft.mqtt.text("password_file", std::filesystem::absolute(options.password_file).string());
  print_account("What was heard:", draft.account);
  return draft;
}

}  // namespace

void init(InitArguments& arguments) {
  if (!arguments.files.empty() && !arguments.broker.empty())
    throw InputError("give a file or --broker, and not both");
  refuse_to_replace("--out", arguments.out);
  const SiteDraft draft = arguments.files.empty() ? survey_broker(arguments) : survey_first_try(arguments);
  const std::string text = draft.text(true);
  parse_config(text);
  write_whole(arguments.out, text);
  if (arguments.out != "-")
    spdlog::info("wrote {0}; read it, and then try: nowcastd check --config {0} --listen", arguments.out);
}

}  // namespace nowcastd
