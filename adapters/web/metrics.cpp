#include "adapters/web/metrics.hpp"

#include <fmt/format.h>

#include <functional>

#include "adapters/publishers/outlook_text.hpp"
#include "adapters/text/strings.hpp"

namespace nowcastd {
namespace {

std::string label(std::string_view name, std::string_view value) {
  return fmt::format(R"({}="{}")", name, replaced(replaced(value, "\\", "\\\\"), "\"", "\\\""));
}

double epoch_seconds(Time time) { return time == kNever ? kMissing : to_seconds(time.time_since_epoch()); }

class Page {
 public:
  void family(std::string_view name, std::string_view type, std::string_view help) {
    name_ = name;
    fmt::format_to(std::back_inserter(text_), "# HELP nowcastd_{0} {2}\n# TYPE nowcastd_{0} {1}\n", name,
                   type, help);
  }
  /// A value that is missing is left out.
  void add(double value, std::string_view labels = {}, std::string_view suffix = {}) {
    if (!known(value)) return;
    fmt::format_to(std::back_inserter(text_), "nowcastd_{}{}{}{}{} {}\n", name_, suffix,
                   labels.empty() ? "" : "{", labels, labels.empty() ? "" : "}", value);
  }
  std::string take() { return std::move(text_); }

 private:
  std::string_view name_;
  std::string text_;
};

void add_daemon(Page& page, const LatestMessages::Overview& overview) {
  const DaemonStatus& daemon = overview.daemon;
  page.family("broker_connected", "gauge",
              "1 if every broker is connected, with its subscriptions in place.");
  page.add(daemon.broker_connected ? 1 : 0);
  page.family("queue_depth", "gauge", "Messages that await the forecast loop.");
  page.add(daemon.queued);
  page.family("shed_total", "counter", "Messages dropped because the queue was full.");
  page.add(daemon.shed);
  page.family("loop_age_seconds", "gauge", "Time since the forecast loop last reported.");
  page.add(std::chrono::duration<double>(std::chrono::steady_clock::now() - overview.taken).count());
  page.family("last_saved_timestamp_seconds", "gauge", "When this run last saved a snapshot.");
  page.add(epoch_seconds(daemon.last_saved));
  page.family("problem", "gauge", "1 while the status shows this problem.");
  for (const std::string_view code : problem::kCodes)
    page.add(std::ranges::count(daemon.problems, code, &Problem::code), label("code", code));

  page.family("tick_duration_seconds", "histogram",
              "Time from the input that closes a tick until its forecasts are sent.");
  double count = 0;
  for (std::size_t i = 0; i < overview.tick_times.counts.size(); ++i) {
    page.add(count += overview.tick_times.counts[i],
             label("le", i < TickTimes::kBounds.size() ? fmt::to_string(TickTimes::kBounds[i]) : "+Inf"),
             "_bucket");
  }
  page.add(overview.tick_times.sum, {}, "_sum");
  page.add(count, {}, "_count");
}

void add_sensors(Page& page, const LatestMessages::Overview& overview) {
  const auto each = [&](auto use) {
    for (const LatestMessages::Site& site : overview.sites) {
      for (const SensorStatus& sensor : site.status.sensors)
        use(site.status, sensor, label("site", site.status.id) + ',' + label("sensor", sensor.id));
    }
  };
  page.family("samples_total", "counter", "Samples that were accepted in time.");
  each([&](const SiteStatus& /*site*/, const SensorStatus& sensor, const std::string& labels) {
    page.add(sensor.count(Verdict::kAccepted), labels);
  });
  page.family("rejections_total", "counter", "All other input, by what became of it.");
  each([&](const SiteStatus& /*site*/, const SensorStatus& sensor, const std::string& labels) {
    for (std::size_t i = 1; i < kVerdictNames.size(); ++i)
      page.add(sensor.counts[i], labels + ',' + label("reason", kVerdictNames[i]));
  });
  page.family("sensor_age_seconds", "gauge", "How far the last usable sample lies behind its site's clock.");
  each([&](const SiteStatus& site, const SensorStatus& sensor, const std::string& labels) {
    page.add(epoch_seconds(site.clock) - epoch_seconds(sensor.last_time), labels);
  });
  page.family("sensor_state", "gauge", "Always 1, with the sensor's state as a label.");
  each([&](const SiteStatus& /*site*/, const SensorStatus& sensor, const std::string& labels) {
    page.add(1, labels + ',' + label("state", name_of(sensor.state)));
  });
  page.family("modbus_polls_total", "counter", "Polls of a sensor, by how they ended.");
  for (const PollStatus& poll : overview.daemon.polls) {
    const std::string labels = label("site", poll.site) + ',' + label("sensor", poll.sensor) + ',';
    for (std::size_t i = 0; i < kPollResultNames.size(); ++i)
      page.add(poll.counts[i], labels + label("result", kPollResultNames[i]));
  }
}

void add_inverters(Page& page, const LatestMessages::Overview& overview) {
  const auto each = [&](auto use) {
    for (const LatestMessages::Site& site : overview.sites) {
      for (const InverterStatus& inverter : site.status.inverters)
        use(inverter, label("site", site.status.id) + ',' + label("inverter", inverter.id));
    }
  };
  page.family("inverter_state", "gauge", "Always 1, with the inverter's state as a label.");
  each([&](const InverterStatus& inverter, const std::string& labels) {
    page.add(1, labels + ',' + label("state", name_of(inverter.state)));
  });
  page.family("inverter_shortfall_ratio", "gauge",
              "The share of its healthy power that it lacks while it under-performs.");
  each([&](const InverterStatus& inverter, const std::string& labels) {
    page.add(inverter.shortfall, labels);
  });
  page.family("inverter_performance_ratio", "gauge",
              "Metered over modelled energy, in the last two sunny days.");
  each([&](const InverterStatus& inverter, const std::string& labels) {
    page.add(inverter.performance, labels);
  });
  page.family("ramp_warning", "gauge", "1 while a ramp warning stands.");
  for (const LatestMessages::Site& site : overview.sites) {
    const auto is_warning = [&](const Event& event) {
      return event.kind == "ramp" && event.site == site.status.id;
    };
    page.add(std::ranges::any_of(overview.events, is_warning) ? 1 : 0, label("site", site.status.id));
  }
}

void add_outside(Page& page, const LatestMessages::Overview& overview) {
  const auto each = [&](auto use) {
    for (const LatestMessages::Site& site : overview.sites) {
      for (const OutsideStatus& source : site.status.outside_forecasts)
        use(source, label("site", site.status.id) + ',' + label("source", source.id));
    }
  };
  page.family("outside_state", "gauge", "Always 1, with the outside forecast's state as a label.");
  each([&](const OutsideStatus& source, const std::string& labels) {
    page.add(1, labels + ',' + label("state", name_of(source.state)));
  });
  page.family("outside_answers_total", "counter", "Its answers, by what became of them.");
  each([&](const OutsideStatus& source, const std::string& labels) {
    for (std::size_t i = 0; i < kOutsideVerdictNames.size(); ++i)
      page.add(source.counts[i], labels + ',' + label("result", kOutsideVerdictNames[i]));
  });
}

void add_energy(Page& page, const LatestMessages::Overview& overview) {
  page.family("energy_watthours", "gauge",
              "The plant's energy so far today, and as forecast. Per square metre if there is no plant.");
  for (const LatestMessages::Site& site : overview.sites) {
    if (!site.outlook) continue;
    for (const NamedEnergy& one : energies_of(*site.outlook)) {
      const std::string labels = label("site", site.status.id) + ',' + label("period", one.name) + ',';
      const auto& [mean, p10, p50, p90] = one.energy;
      for (const auto& [figure, value] : {std::pair("mean", mean), {"p10", p10}, {"p50", p50}, {"p90", p90}})
        page.add(value, labels + label("figure", figure));
    }
  }
}

void add_sites(Page& page, const LatestMessages::Overview& overview) {
  page.family("site_stale", "gauge", "1 if no irradiance sensor or meter of the site is reporting.");
  for (const LatestMessages::Site& site : overview.sites)
    page.add(site.has_no_input() ? 1 : 0, label("site", site.status.id));
  page.family("site_clock_still_seconds", "gauge",
              "How long the site's clock has stood still, as the data clock does with no input.");
  for (const LatestMessages::Site& site : overview.sites)
    page.add(std::chrono::duration<double>(overview.taken - site.clock_moved).count(),
             label("site", site.status.id));
  page.family("site_daylight", "gauge", "1 if the sun is over 5 degrees up.");
  for (const LatestMessages::Site& site : overview.sites)
    page.add(site.status.daylight ? 1 : 0, label("site", site.status.id));
  page.family("model_resets_total", "counter", "How often a model failed and was started afresh.");
  for (const LatestMessages::Site& site : overview.sites)
    page.add(site.status.model_resets, label("site", site.status.id));
}

void add_clouds(Page& page, const LatestMessages::Overview& overview) {
  const auto gauge = [&](std::string_view name, std::string_view help, auto figure) {
    page.family(name, "gauge", help);
    for (const LatestMessages::Site& site : overview.sites) {
      if (site.status.clouds)
        page.add(std::invoke(figure, *site.status.clouds), label("site", site.status.id));
    }
  };
  gauge("cloud_speed_meters_per_second", "How fast the clouds cross the site.", &CloudStatus::speed);
  gauge("cloud_from_degrees", "Where they come from, clockwise from north.", &CloudStatus::from);
  gauge("cloud_confidence_ratio", "How sure that motion is, from 0 to 1.",
        [](const CloudStatus& clouds) { return known(clouds.speed) ? clouds.confidence : kMissing; });
  gauge("cloud_warning_seconds", "How long before a target the site sees a cloud, on average.",
        &CloudStatus::warning);
  gauge("cloud_probes", "Pyranometers, meters and DC channels that show the light now.",
        &CloudStatus::probes);
}

void add_score(Page& page, const LatestMessages::Overview& overview,
               const std::function<double(const Scores&, double overlap)>& figure) {
  for (const LatestMessages::Site& site : overview.sites) {
    for (const LiveScores& forecast : *site.scores) {
      const Duration step =
          std::ranges::find(site.options->forecasts, forecast.forecast, &ForecastOptions::id)->step;
      for (const LiveScores::Target& target : forecast.targets) {
        const std::string labels = label("site", forecast.site) + ',' + label("forecast", forecast.forecast) +
                                   ',' + label("target", target.id);
        for (std::size_t h = 0; h < forecast.horizons.size(); ++h) {
          const Duration horizon = forecast.horizons[h];
          page.add(figure(target.by_horizon[h], std::min<double>(horizon / step, 600)),
                   labels + ',' + label("horizon_seconds", std::to_string(horizon / 1s)));
        }
      }
    }
  }
}

}  // namespace

std::string metrics(const LatestMessages::Overview& overview) {
  Page page;
  add_daemon(page, overview);
  add_sites(page, overview);
  add_clouds(page, overview);
  add_sensors(page, overview);
  add_inverters(page, overview);
  add_outside(page, overview);
  add_energy(page, overview);
  page.family("skill_ratio", "gauge", "The recent cut in RMSE against persistence.");
  add_score(page, overview,
            [](const Scores& scores, double /*overlap*/) { return scores.skill_over_persistence(); });
  page.family("coverage_ratio", "gauge", "The recent share of truths from P10 to P90, ideally 0.8.");
  add_score(page, overview, [](const Scores& scores, double /*overlap*/) { return scores.coverage(); });
  page.family("scored_horizons", "gauge", "How many whole horizons of daylight those two rest on.");
  add_score(page, overview, [](const Scores& scores, double overlap) { return scores.count() / overlap; });
  return page.take();
}

}  // namespace nowcastd
