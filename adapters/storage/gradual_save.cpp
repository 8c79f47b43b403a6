#include "adapters/storage/gradual_save.hpp"

#include <malloc.h>
#include <sys/mman.h>
#include <unistd.h>

#include <tuple>

namespace nowcastd {
namespace {

/// Inputs pile up so far, in bytes, only while the disk hangs.
constexpr std::size_t kMostInputs = 16 << 20;

constexpr std::size_t kBytesPerTarget = 1
                                        << 20;  // Twice a 1 Hz sensor's. What is not written takes no memory.
constexpr std::size_t kHugePage = 2 << 20;
constexpr std::size_t kLeastRoom = 16 * kHugePage;

/// The engine stands still while a site is copied, and would spend most of that time in page faults.
std::string room_for(const SiteOptions& site) {
  std::string room;
  std::size_t size = kBytesPerTarget * (site.sensors.size() + site.inverters.size());
  if (size < kLeastRoom) return room;
  room.reserve(size);
  void* start = room.data();
  if (std::align(kHugePage, kHugePage, start, size) != nullptr)
    madvise(start, size / kHugePage * kHugePage, MADV_HUGEPAGE);
  return room;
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
  if (writing_.valid() && writing_.wait_for(0ms) == std::future_status::timeout) return false;
  if (copied_ > 0) writing_.get();  // What became of a start that was given up is of no account.
  if (all_copied_) return true;

  const std::vector<SiteOptions>& sites = engine.options().sites;
  Batch batch{.total = sites.size()};
  if (copied_ == 0) batch.configuration = configuration_;
  for (std::size_t bytes = 0; copied_ < sites.size() && bytes < least_step_; ++copied_) {
    batch.sites.push_back(
        {inputs_.take(), sites[copied_].id, engine.save(copied_, room_for(sites[copied_]))});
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
