#pragma once

#include <string>

#include "engine/forecast.hpp"

namespace nowcastd {

/// In Wh, or in Wh/m² for irradiance.
struct Energy {
  double mean = 0;
  double p10 = 0;
  double p50 = 0;
  double p90 = 0;

  Energy plus(double known_part) const {
    return {mean + known_part, p10 + known_part, p50 + known_part, p90 + known_part};
  }
  void persist(auto& io) { io(mean, p10, p50, p90); }
};

/// Running scores of forecasts of energy. Each is missing until something has been added.
class EnergyScores {
 public:
  void add(const Energy& forecast, double truth);

  double count() const { return count_; }
  double mean() const { return truth_ / count_; }    ///< Of the truths.
  double mae() const { return absolute_ / count_; }  ///< Of P50.
  double bias() const { return error_ / count_; }    ///< Of the mean.
  double below_p10() const { return below_ / count_; }
  double coverage() const { return covered_ / count_; }  ///< From P10 to P90.

  void persist(auto& io) { io(count_, truth_, absolute_, error_, below_, covered_); }

 private:
  double count_ = 0;
  double truth_ = 0;
  double absolute_ = 0;
  double error_ = 0;
  double below_ = 0;
  double covered_ = 0;
};

/// A site's next two days, step by step and as energy. It is of the plant, or else of an irradiance sensor.
struct Outlook {
  static constexpr Duration kReach = 48h;

  struct Row {
    Time end;
    double clear_sky = 0;
    Distribution value;  ///< Of the mean over the step.
  };

  std::string site;
  std::string target;
  Quantity quantity = Quantity::kPac;
  std::vector<double> levels;  ///< The quantiles that were asked for, in percent.
  Time issue_time;
  ForecastStatus status = ForecastStatus::kOk;
  Duration step{};
  std::vector<Row> rows;  ///< Without a gap, from the step that follows the issue time or holds it.

  std::array<Time, 3> midnights;  ///< Local: when today begins, when tomorrow does, and when that ends.
  double so_far = 0;              ///< Today.
  double estimated = 0;           ///< The part of that which was not measured.
  Energy rest_of_today;
  Energy tomorrow;
  EnergyScores rest_of_today_scores;
  EnergyScores tomorrow_scores;

  Energy today() const { return rest_of_today.plus(so_far); }
};

}  // namespace nowcastd
