#include "adapters/recordings/recording.hpp"

#include <algorithm>
#include <tuple>

#include "adapters/input_error.hpp"
#include "engine/numeric.hpp"

namespace nowcastd {

// The queue gives its greatest first. At equal times slow sensors lead, since no tick waits for them.
bool Recording::Queued::operator<(const Queued& other) const {
  const auto rank = [](const Queued& q) {
    return std::tuple(q.sample.time, !known(q.sample.value), -q.interval, q.sample.source.site,
                      q.sample.source.sensor);
  };
  return rank(other) < rank(*this);
}

Recording::Recording(std::span<const std::string> paths, std::span<const SiteOptions> sites) : sites_(sites) {
  for (const std::string& path : paths) {
    SampleTable& table = tables_.emplace_back(path, sites);
    if (!table.next()) throw InputError(path + " has a header but no rows of data");
    total_bytes_ += table.file().bytes();
  }
}

std::optional<Sample> Recording::next() {
  // A sample labelled by its start ends after its row's stamp, so it waits until the rows catch up.
  while (!tables_.empty()) {
    const auto earliest = std::ranges::min_element(tables_, {}, &SampleTable::stamp);
    if (!queue_.empty() && queue_.top().sample.time < earliest->stamp()) break;
    for (const Sample& sample : earliest->samples()) {
      queue_.push({sample, sites_[sample.source.site].sensors[sample.source.sensor].interval});
    }
    if (!earliest->next()) tables_.erase(earliest);
  }
  if (queue_.empty()) return std::nullopt;
  const Sample sample = queue_.top().sample;
  queue_.pop();
  return sample;
}

double Recording::progress() const {
  double unread = 0;
  for (const SampleTable& table : tables_) {
    unread += table.file().bytes() - std::min(table.file().bytes_read(), table.file().bytes());
  }
  return total_bytes_ == 0 ? 0 : 1 - unread / total_bytes_;
}

}  // namespace nowcastd
