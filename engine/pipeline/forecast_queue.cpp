#include "engine/pipeline/forecast_queue.hpp"

namespace nowcastd {

void ForecastQueue::push(const Forecast& forecast) {
  heads_.push_back({forecast, ahead_.size(), ramps_.size()});
  clear_sky_.insert(clear_sky_.end(), forecast.clear_sky.begin(), forecast.clear_sky.end());
  ahead_.insert(ahead_.end(), forecast.ahead.begin(), forecast.ahead.end());
  ramps_.insert(ramps_.end(), forecast.ramps.begin(), forecast.ramps.end());
}

void ForecastQueue::deliver(std::size_t count, const ForecastSink& sink) {
  while (delivered_ < count) {
    auto& [forecast, first_horizon, first_ramp] = heads_[delivered_++];
    forecast.clear_sky = std::span(clear_sky_).subspan(first_horizon, forecast.clear_sky.size());
    forecast.ahead = std::span(ahead_).subspan(first_horizon, forecast.ahead.size());
    forecast.ramps = std::span(ramps_).subspan(first_ramp, forecast.ramps.size());
    sink(forecast);
  }
}

void ForecastQueue::clear() {
  heads_.clear();
  clear_sky_.clear();
  ahead_.clear();
  ramps_.clear();
  delivered_ = 0;
}

}  // namespace nowcastd
