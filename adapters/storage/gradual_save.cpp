#include "adapters/storage/gradual_save.hpp"

#include <malloc.h>
#include <sys/mman.h>
#include <unistd.h>

#include <tuple>

namespace nowcastd {
namespace {

/// Inputs pile up so far, in bytes, only while the disk hangs.
constexpr std::size_t kMostInputs = 16 << 20;

constexpr std::size_t kBytesPerSeries = 256 << 10;  // A little more than most take.
constexpr std::size_t kHugePage = 2 << 20;
constexpr std::size_t kLeastRoom = 8 * kHugePage;  // Less is not worth a step of its own.

std::size_t room_needed(const SiteOptions& site) {
  const std::size_t size =
      kBytesPerSeries * (site.sensors.size() + site.inverters.size()) * site.forecasts.size();
  return size < kLeastRoom ? 0 : size;
}

/// The engine stands still while a site is copied, and would spend most of that time in page faults.
std::string make_room(std::size_t size) {
  std::string room;
  std::size_t space = 2 * size;  // What is not written takes no memory.
  room.reserve(space);
  void* start = room.data();
  if (std::align(kHugePage, kHugePage, start, space) != nullptr)
    madvise(start, space / kHugePage * kHugePage, MADV_HUGEPAGE);
  room.resize(size);
  return room;
}

bool is_under_way(const auto& future) {
  return future.valid() && future.wait_for(0ms) == std::future_status::timeout;
}

}  // namespace

void GradualSave::record(const journal::Entry& entry) {
  if (copied_ == 0 || all_copied_) return;
  inputs_.add(entry);
  if (inputs_.size() > kMostInputs) start_over(configuration_);
}

void GradualSave::start_over(std::string configuration) {
  configuration_ = std::move(configuration);
  copied_ = 0;
  all_copied_ = false;
  inputs_ = {};
}

bool GradualSave::step(Engine& engine, const std::function<SnapshotEnd()>& end) {
  if (is_under_way(writing_) || is_under_way(room_)) return false;
  if (copied_ > 0 && writing_.valid())
    writing_.get();  // What became of a start that was given up is of no account.
  if (all_copied_) return true;

  const std::vector<SiteOptions>& sites = engine.options().sites;
  const auto lacks_room = [&] {
    return copied_ < sites.size() && room_needed(sites[copied_]) > 0 && !room_.valid();
  };
  if (lacks_room()) {
    room_ = std::async(std::launch::async, make_room, room_needed(sites[copied_]));
    return false;
  }
  Batch batch{.total = sites.size()};
  if (copied_ == 0) batch.configuration = configuration_;
  for (std::size_t bytes = 0; copied_ < sites.size() && bytes < least_step_ && !lacks_room(); ++copied_) {
    batch.sites.push_back(
        {inputs_.take(), sites[copied_].id, engine.save(copied_, room_.valid() ? room_.get() : "")});
    bytes += batch.sites.back().state.size();
  }
  all_copied_ = copied_ == sites.size();
  if (all_copied_) batch.end = end();
  writing_ = std::async(std::launch::async, &GradualSave::write, this, std::move(batch));
  return false;
}

void GradualSave::write(Batch batch) {
  std::ignore = nice(10);  // On Linux, that is for this thread alone.
  try {
    if (batch.configuration) writer_.emplace(paths_, *batch.configuration, batch.total);
    for (SiteCopy& site : batch.sites) writer_->add(std::move(site));
    if (!batch.end) return;
    writer_->commit(*batch.end);
  } catch (const std::system_error&) {
    writer_.reset();  // Here, since removing a large unfinished file takes time.
    throw;
  }
  writer_.reset();
  malloc_trim(0);  // The copies would otherwise stay resident.
}

}  // namespace nowcastd
