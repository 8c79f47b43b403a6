#include <spdlog/spdlog.h>

#include <map>
#include <utility>

#include "adapters/output_file.hpp"
#include "adapters/publishers/forecast_csv.hpp"
#include "adapters/publishers/outlook_text.hpp"
#include "adapters/thread_pool.hpp"
#include "adapters/web/report.hpp"
#include "daemon/commands/flags.hpp"
#include "daemon/diagnoses.hpp"
#include "daemon/file_input.hpp"
#include "daemon/journal_input.hpp"
#include "daemon/playback.hpp"
#include "daemon/recovery.hpp"
#include "daemon/replay_history.hpp"
#include "daemon/terminal/score_table.hpp"
#include "daemon/warning_log.hpp"

namespace nowcastd {
namespace {

Reporting reporting_of(const ReplayArguments& arguments) {
  Reporting reporting{.models = arguments.models};
  if (!arguments.from.empty()) reporting.from = time_flag("--from", arguments.from);
  if (!arguments.every.empty()) reporting.every = duration_flag("--every", arguments.every);
  return reporting;
}

/// The files that a replay writes.
class Results {
 public:
  Results(const ReplayArguments& arguments, std::span<const SiteOptions> sites)
      : arguments_(&arguments), csv_(sites) {}

  /// Call once the input is known to be readable, so that a slip empties no file.
  void open(const Engine& engine) {
    engine_ = &engine;
    std::vector<std::string> inputs = arguments_->files;
    inputs.push_back(arguments_->outside);
    if (!arguments_->out.empty()) {
      refuse_to_overwrite(arguments_->out, arguments_->config, inputs);
      out_.emplace(arguments_->out).write(csv_.header());
    }
    if (!arguments_->outlook.empty()) {
      inputs.insert(inputs.end(), {arguments_->out, arguments_->report});
      refuse_to_overwrite(arguments_->outlook, arguments_->config, inputs);
      outlook_.emplace(arguments_->outlook).write(kOutlookCsvHeader);
      inputs.resize(inputs.size() - 2);
    }
    if (arguments_->report.empty()) return;
    refuse_to_overwrite(arguments_->report, arguments_->config, inputs);
    if (std::error_code absent; std::filesystem::equivalent(arguments_->report, arguments_->out, absent))
      throw InputError("--out and --report name the same file; give each its own");
    page_.emplace(arguments_->report);
  }

  /// Also fills the history of a state that is to be saved. Call after `open`.
  void keep_history(const StateFolder& folder, const HistoryOptions& options) {
    if (!arguments_->every.empty()) return spdlog::info("with --every, no history is saved");
    history_.emplace(folder.history(), *engine_, options, !arguments_->load_state.empty());
  }
  ReplayHistory* history() { return history_ ? &*history_ : nullptr; }

  void add(const Forecast& forecast) {
    if (history_) history_->add(forecast);
    if (page_) report_.add(forecast, *engine_);
    if (!out_ || !was_asked_for(forecast.series)) return;
    rows_.clear();
    csv_.append_rows(forecast, rows_);
    out_->write(rows_);
  }

  bool follows_samples() const { return history_ || outlook_; }
  /// Writes the site's history and outlook, if they are due.
  void after_sample(std::size_t site) {
    if (history_) history_->look(site);
    if (!outlook_) return;
    const Reporting& reporting = engine_->options().reporting;
    const Time period = engine_->outlook_period(site);
    if (std::exchange(outlook_periods_[site], period) == period || period == kNever) return;
    if (period >= reporting.from && period.time_since_epoch() % reporting.every == 0ms)
      outlook_->write(outlook_csv_rows(engine_->outlook(site).value()));
  }

  void close(const Account& account) {
    if (history_) history_->finish();
    if (out_) out_->flush();
    if (outlook_) outlook_->flush();
    if (page_) {
      page_->write(report_.html(*engine_, account));
      page_->flush();
    }
    std::vector<SeriesScores> scores = engine_->scores();
    std::erase_if(scores, [&](const SeriesScores& one) { return !was_asked_for(*one.series); });
    const bool is_taken = arguments_->out == "-" || arguments_->report == "-" || arguments_->outlook == "-";
    fmt::print(is_taken ? stderr : stdout, "{}{}", score_table(scores, arguments_->detail),
               energy_table(*engine_));
  }

 private:
  /// A report brings in further models.
  bool was_asked_for(const Series& series) const {
    return std::ranges::count(arguments_->models, series.model) > 0;
  }

  const ReplayArguments* arguments_;
  const Engine* engine_ = nullptr;
  ForecastCsv csv_;
  std::string rows_;
  std::optional<OutputFile> out_;
  std::optional<OutputFile> outlook_;
  std::map<std::size_t, Time> outlook_periods_;  ///< By site.
  Report report_;
  std::optional<OutputFile> page_;
  std::optional<ReplayHistory> history_;
};

std::optional<StateFolder> claim_for_saving(const ReplayArguments& arguments) {
  if (arguments.save_state.empty()) return std::nullopt;
  if (std::error_code absent; std::filesystem::is_regular_file(arguments.save_state, absent))
    throw InputError("--save-state: " + arguments.save_state + " is a file; name a folder");
  StateFolder folder(arguments.save_state);
  folder.lock();
  if (folder.holds_state() && !arguments.replace_state)
    throw InputError("--save-state: " + arguments.save_state +
                     " holds a state already; add --replace-state to put this one in its place");
  return folder;
}

/// From nothing, or from where a state folder stands. A journal that is replayed takes the place of the
/// folder's own.
Recovery starting_point(const ReplayArguments& arguments, const EngineOptions& options, bool own_tail,
                        const ForecastSink& sink) {
  if (arguments.load_state.empty()) return {.engine = Engine(options, sink), .next_journal = 0};
  const StateFolder folder(arguments.load_state);
  Recovery recovery = load_snapshot(folder, options, sink);
  if (own_tail) replay_tail(folder, options.sites, recovery);
  for (const std::string& fault : recovery.faults) spdlog::warn("{}", fault);
  if (!recovery.snapshot && recovery.samples == 0)
    throw InputError("--load-state: " + arguments.load_state + " holds no state that can be used");
  recovery.records.log();
  if (const std::string losses = recovery.records.losses(); !losses.empty()) spdlog::warn("{}", losses);
  spdlog::info("{}", recovery.origin());
  recovery.engine.clear_counts();
  return recovery;
}

/// Those that an engine can run: at least one.
std::vector<Config> usable_configs(std::span<const StoredConfig> journalled) {
  std::vector<Config> configs;
  for (const StoredConfig& one : journalled) {
    if (!one.sites.empty()) configs.push_back({.engine = one.stored, .text = one.text});
  }
  if (configs.empty())
    throw InputError("this release refuses the journal's configuration (" + journalled.back().refusal +
                     "); give a corrected one with --config");
  return configs;
}

void play_journal(std::span<const NumberedFile> files, const ReplayArguments& arguments, Recovery& start,
                  Results& results) {
  using enum JournalPlayer::Sites;
  JournalPlayer player(start.engine, arguments.config.empty() ? kAsJournalled : kAsTheyAre);
  player.on_sample = [&](const Sample& sample) { results.after_sample(sample.source.site); };
  if (ReplayHistory* history = results.history())
    player.on_rebuild = [history](bool is_done) { is_done ? history->attach() : history->flush(); };
  for (const NumberedFile& file : files) {
    if (file.number < start.next_journal) continue;
    if (start.next_journal > 0 && file.number > start.next_journal)
      spdlog::warn("the journal before {} is missing", file.path.string());
    start.next_journal = file.number + 1;
    if (const std::string fault = player.play(file.path); !fault.empty())
      spdlog::warn("{}: {}", file.path.string(), fault);
  }
  if (player.samples() == 0)
    spdlog::warn("the journal has no samples for these sensors, after the state that was loaded if any");
  for (std::size_t site = 0; site < start.engine.options().sites.size(); ++site) {
    for (const std::string& line : diagnoses(start.engine.status(site))) spdlog::warn("{}", line);
  }
}

}  // namespace

void replay(ReplayArguments& arguments) {
  const std::vector<NumberedFile> journal = journal_files(arguments.files);
  const bool follows_journal = !journal.empty() && arguments.config.empty();
  const std::shared_ptr<WarningLog> log = WarningLog::start();
  Account account;
  const Account::Line files{"file", fmt::format("{}", fmt::join(arguments.files, ", ")), "given"};
  std::vector<Config> configs;
  Clock clock = Clock::kSorted;
  if (journal.empty()) {
    configs = {config_for(arguments, &account)};
  } else {
    const std::vector<StoredConfig> journalled = journalled_configs(journal);
    clock = journalled[0].stored.clock;
    configs = follows_journal ? usable_configs(journalled) : std::vector{load_config(arguments.config)};
  }

  std::vector<SiteOptions> all_sites;
  for (const Config& config : configs) std::ranges::copy(config.engine.sites, std::back_inserter(all_sites));
  // A saved state is nearest to a journal's last configuration.
  const Config& first = arguments.load_state.empty() ? configs.front() : configs.back();
  EngineOptions options{first.engine.sites, clock, reporting_of(arguments)};
  if (!arguments.report.empty()) options.reporting = Report::widened(options.reporting, all_sites);
  // A state should hold only what its configuration has a place for.
  if (!arguments.report.empty() && arguments.save_state.empty()) Report::ask_for_lowest_power(options.sites);

  const std::optional<StateFolder> destination = claim_for_saving(arguments);
  Results results(arguments, all_sites);
  ThreadPool pool(arguments.threads);
  Recovery start = starting_point(arguments, options, journal.empty(),
                                  [&](const Forecast& forecast) { results.add(forecast); });
  if (!follows_journal) adopt_options(start.engine, options);
  const auto open_results = [&] {
    results.open(start.engine);
    if (destination) results.keep_history(*destination, configs.back().history);
  };
  if (journal.empty()) {
    Recording recording = open_recording(arguments, configs[0]);
    OutsideFile outside =
        arguments.outside.empty() ? OutsideFile() : OutsideFile(arguments.outside, options.sites);
    open_results();
    std::function<void(const Sample&)> accepted;
    if (results.follows_samples())
      accepted = [&](const Sample& sample) { results.after_sample(sample.source.site); };
    pool.lend_to(start.engine);
    play(recording, start.engine, accepted, std::move(outside));
  } else {
    if (!arguments.outside.empty())
      throw InputError("a journal holds its own outside forecasts; leave out --outside");
    open_results();
    play_journal(journal, arguments, start, results);
  }
  if (!arguments.config.empty()) account.lines.push_back({"configuration", arguments.config, "given"});
  account.lines.insert(account.lines.begin(), files);
  account.warnings = log->warnings();
  results.close(account);
  if (const std::string why = why_unscored(start.engine); !why.empty()) {
    if (arguments.config.empty() && journal.empty()) throw InputError("nothing could be scored: " + why);
    spdlog::warn("nothing could be scored: {}", why);
  }

  if (!destination) return;
  if (!start.records.losses().empty() &&
      std::filesystem::equivalent(arguments.load_state, arguments.save_state))
    spdlog::info("the snapshot is kept as {}", destination->keep(start.snapshot.value()).string());
  const std::vector<NumberedFile> superseded = destination->journal_files();
  write_snapshot(destination->snapshots(), configs.back().text, start.engine,
                 {.journal = superseded.empty() ? 1 : superseded.back().number + 1});
  spdlog::info("saved the state in {}", arguments.save_state);
}

}  // namespace nowcastd
