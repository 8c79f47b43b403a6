#include "daemon/replay_history.hpp"

#include <fcntl.h>
#include <spdlog/spdlog.h>

#include <utility>

#include "adapters/storage/file.hpp"

namespace nowcastd {
namespace {

/// The daemon must be able to write what root has replayed.
std::string owned_like_its_folder(const std::string& path) {
  try {
    File(path, O_WRONLY | O_CREAT).give_to_owner_of_folder();
  } catch (const std::system_error& error) {
    spdlog::debug("{}", error.what());  // The store reports a file that it cannot use.
  }
  return path;
}

}  // namespace

ReplayHistory::ReplayHistory(const std::string& path, const Engine& engine, const HistoryOptions& options,
                             bool goes_on)
    : engine_(&engine),
      options_(options),
      store_(owned_like_its_folder(path), options.limit),
      recorder_(store_, goes_on ? HistoryRecorder::KnownDays::kReplaceAfterFirst
                                : HistoryRecorder::KnownDays::kReplace) {
  attach();
}

void ReplayHistory::attach() {
  recorder_.attach(*engine_, options_);
  looked_.assign(engine_->options().sites.size(), 0);
}

void ReplayHistory::look(std::size_t site) {
  constexpr Duration kLookEvery = 1min;  // A large plant's status takes longer than its tick.
  const TickNumber now = tick_ended_by(engine_->now(), kLookEvery);
  if (std::exchange(looked_[site], now) == now) return;
  recorder_.look(site, engine_->status(site));
  if (store_.is_behind()) store_.catch_up();
}

void ReplayHistory::finish() {
  recorder_.flush();
  store_.commit();
  for (const std::string& fault : {store_.take_damage(), store_.failure()}) {
    if (!fault.empty()) spdlog::warn("{}", fault);
  }
}

}  // namespace nowcastd
