#include "adapters/recordings/recording.hpp"

#include <spdlog/spdlog.h>

#include <tuple>
#include <utility>

#include "adapters/recordings/sample_table.hpp"
#include "engine/numeric.hpp"

namespace nowcastd {

// The queue gives its greatest first. At equal times slow sensors lead, since no tick waits for them.
bool Recording::Queued::operator<(const Queued& other) const {
  const auto rank = [](const Queued& q) {
    return std::tuple(q.sample.time, !known(q.sample.value), -q.interval, q.sample.source.site,
                      q.sample.source.sensor, q.arrival);
  };
  return sample.time != other.sample.time ? other.sample.time < sample.time : rank(other) < rank(*this);
}

Recording::Recording(std::span<const std::string> paths, const FileOptions& options,
                     std::span<const SiteOptions> sites, std::span<const Route> routes)
    : sites_(sites) {
  for (const std::string& path : paths) {
    auto table = std::make_unique<SampleTable>(path, options, sites, routes);
    if (table->in_order()) {
      sources_.push_back(std::move(table));
    } else {
      std::ranges::move(sorted_runs(*table), std::back_inserter(sources_));
    }
  }
  std::erase_if(sources_, [](const auto& source) { return !source->next(); });
  source_count_ = sources_.size();
}

/// A sample labelled by its start ends after its row's stamp, so it waits until the rows catch up.
void Recording::fill_queue() {
  while (!sources_.empty()) {
    const auto earliest =
        std::ranges::min_element(sources_, {}, [](const auto& source) { return source->earliest(); });
    if (!queue_.empty() && queue_.top().sample.time < (*earliest)->earliest()) return;
    for (const Sample& sample : (*earliest)->samples())
      queue_.push({sample, sites_[sample.source.site].sensors[sample.source.sensor].interval, ++arrivals_});
    if (!(*earliest)->next()) sources_.erase(earliest);
  }
}

std::optional<Sample> Recording::next() {
  for (fill_queue(); !queue_.empty(); fill_queue()) {
    const Sample sample = queue_.top().sample;
    queue_.pop();
    // Downloads overlap, and then give the same sample twice.
    if (!last_ || last_->source != sample.source || last_->time != sample.time) return last_ = sample;
    conflicts_ += std::abs(sample.value - last_->value) > 1e-6 ? 1 : 0;
  }
  if (conflicts_ > 0) {
    spdlog::warn(
        "where a sensor has two values for one time ({} found), the first was used; if the hour at the end "
        "of summer time comes twice, name the zone with --timezone",
        std::exchange(conflicts_, 0));
  }
  return std::nullopt;
}

double Recording::progress() const {
  double unread = 0;
  for (const auto& source : sources_) unread += 1 - source->progress();
  return 1 - unread / std::max<std::size_t>(source_count_, 1);
}

}  // namespace nowcastd
