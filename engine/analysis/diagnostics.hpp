#pragma once

#include "engine/analysis/index_record.hpp"
#include "engine/finding.hpp"
#include "engine/verification/scores.hpp"

// The diagnostics of the papers, each on a whole record. One that lacks data says how much it needs.

namespace nowcastd {

/// Tests of linearity, each regime's autocorrelation and spectrum, and bootstrap intervals.
void diagnose_setar(const IndexRecord& record, std::size_t station, Findings& findings);

/// The Dickey-Fuller test, on the log index and on its changes.
void diagnose_stationarity(const IndexRecord& record, std::size_t station, Findings& findings);

/// The lagged cross-correlation of each pair of stations.
void diagnose_pairs(const IndexRecord& record, Findings& findings);

/// A station's forecast of one tick.
struct Forecasted {
  TickNumber tick;
  double value;
};

/// Sorts days into classes by k-means, and gives the error of these rising `forecasts` in each.
void diagnose_day_classes(const IndexRecord& record, std::size_t station,
                          std::span<const Forecasted> forecasts, Findings& findings);

/// Periodic correlation, and `par` beside a stationary AR(1): leaving stations out, the energy score, and
/// calibration.
void diagnose_field(const IndexRecord& record, Findings& findings);

/// Reliability, the PIT histogram, and the other scores of a series of forecasts.
Finding describe_scores(std::string model, std::string subject, std::string topic, const Scores& scores);

/// A finding with no figures.
inline Finding lacking(std::string model, std::string subject, std::string topic, const std::string& need) {
  return {std::move(model),
          std::move(subject),
          std::move(topic),
          {},
          "Too little data: this needs " + need + "."};
}

}  // namespace nowcastd
