// The part of `Stage` that reads the outside forecasts.

#include "engine/ensemble/stage.hpp"

namespace nowcastd {
namespace {

constexpr double kHoursToTell = 12;  // Of a typical clear sky: two or three days.
constexpr double kLeastTrust = 0.1;

}  // namespace

void Stage::listen_to(OutsideSources sources) {
  for (const OutsideSource& source : sources) {
    if (std::ranges::count(layout_.outside, source.options().id) > 0) outside_.push_back({&source});
  }
}

void Stage::read_outside() {
  if (outside_.empty() || !has_had_input_) return;
  double index = 0;
  double brightness = 0;
  double count = 0;
  for (std::size_t i = 0; i < tracks_.size(); ++i) {
    if (!known(view(i).index) || layout_.stations[i].quantity == Quantity::kDhi) continue;
    index += view(i).index;
    brightness += std::min(std::sqrt(view(i).weight), 1.0);
    count += 1;
  }
  const Time now = end_of(inputs_.tick, layout_.step);
  const double hours = brightness / count * to_seconds(layout_.step) / to_seconds(1h);
  for (auto& [source, tracker] : outside_)
    tracker.follow(source->series(), inputs_.centre, layout_.step, now, index / count, hours);

  for (std::size_t h = 0; h < layout_.horizons.size(); ++h) {
    const Time centre = inputs_.centre + layout_.horizons[h] * layout_.step;
    std::ranges::transform(outside_, inputs_.outside[h].begin(), [&](const Outside& one) {
      return one.tracker.view(one.source->series(), centre, layout_.step, now);
    });
    inputs_.merged_outside[h] = OutsideView::merged(inputs_.outside[h]);
  }
}

OutsideView Stage::outside_at(Time centre, Duration width) const {
  std::array<OutsideView, OutsideOptions::kMostPerSite> views;
  std::ranges::transform(outside_, views.begin(), [&](const Outside& one) {
    return one.tracker.view(one.source->series(), centre, width, end_of(inputs_.tick, layout_.step));
  });
  return OutsideView::merged(std::span(views).first(outside_.size()));
}

double Stage::outside_alone(std::size_t source, std::size_t station, std::size_t horizon) const {
  const Quantity quantity = outside_[source].source->options().quantity;
  const bool is_its_target =
      layout_.stations[station].quantity == quantity && (quantity != Quantity::kPac || layout_.sums_parts);
  if (!is_its_target) {
    const Sky& then = inputs_.stations[station].ahead[horizon];
    return std::min(inputs_.outside[horizon][source].index * then.clear, then.ceiling);
  }
  const Time centre = inputs_.centre + layout_.horizons[horizon] * layout_.step;
  return outside_[source]
      .source->series()
      .over(centre, layout_.step, end_of(inputs_.tick, layout_.step))
      .value;
}

void Stage::collect_status(std::span<OutsideStatus> sources) const {
  for (const auto& [source, tracker] : outside_) {
    OutsideStatus& status = *std::ranges::find(sources, source->options().id, &OutsideStatus::id);
    if (known(status.correlation) || tracker.hours() < kHoursToTell) continue;
    status.correlation = tracker.correlation();
    status.bias = -tracker.bias();
    if (status.state != OutsideState::kOk || tracker.trust() > kLeastTrust) continue;
    status.state = OutsideState::kWrong;
    status.reason =
        "it has little to do with what is measured, and counts for little: check its position and dates";
  }
}

}  // namespace nowcastd
