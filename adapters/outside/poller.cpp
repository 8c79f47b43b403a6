#include "adapters/outside/poller.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>

#include <utility>

#include "adapters/outside/answer.hpp"
#include "adapters/outside/https_get.hpp"
#include "adapters/storage/file.hpp"
#include "adapters/text/times.hpp"

namespace nowcastd {
namespace {

constexpr Duration kLookEvery = 500ms;
constexpr std::size_t kMostAnswersQueued = 1'000;

/// Empty if there is no such file.
std::string version_of(const std::string& path) {
  struct stat facts {};
  if (stat(path.c_str(), &facts) != 0 || !S_ISREG(facts.st_mode)) return {};
  return fmt::format("{} {} {} {}", facts.st_ino, facts.st_size, facts.st_ctim.tv_sec, facts.st_ctim.tv_nsec);
}

}  // namespace

Poller::Poller(std::span<const OutsideFeed> feeds, std::span<const SiteOptions> sites,
               const std::filesystem::path& schedule)
    : schedule_(schedule) {
  for (const OutsideFeed& feed : feeds) {
    const Polled polled{feed, sites[feed.source.site].outside_forecasts[feed.source.source]};
    if (!feed.poll.url.empty()) servers_.push_back(polled);
    if (!feed.file.empty()) files_.push_back(polled);
  }
  if (!servers_.empty())
    threads_.emplace_back([this](const std::stop_token& stop) { repeat(stop, servers_, &Poller::ask); });
  if (!files_.empty())
    threads_.emplace_back([this](const std::stop_token& stop) { repeat(stop, files_, &Poller::watch); });
}

void Poller::repeat(const std::stop_token& stop, std::vector<Polled>& all,
                    void (Poller::*look)(Polled&, const std::stop_token&)) {
  while (!stop.stop_requested()) {
    for (auto one = all.begin(); one != all.end() && !stop.stop_requested(); ++one) (this->*look)(*one, stop);
    std::unique_lock lock(mutex_);
    wake_.wait_for(lock, stop, kLookEvery, [] { return false; });
  }
}

void Poller::ask(Polled& server, const std::stop_token& stop) {
  const OutsideFeed& feed = server.feed;
  const Time now = wall_time();
  if (!schedule_.is_due(feed, now)) return;
  schedule_.begin(feed, now);
  const HttpAnswer got = https_get(feed.poll, now, stop);
  if (stop.stop_requested() && got.verdict != OutsideVerdict::kAccepted) return;
  Answer answer = got.verdict == OutsideVerdict::kAccepted ? decode_answer(got.body, feed, server.source)
                                                           : Answer{{feed.source}, got.verdict, got.detail};
  if (answer.verdict == OutsideVerdict::kAccepted) {
    schedule_.succeed(feed, now);
  } else {
    schedule_.wait_until(feed,
                         std::max(wall_time() + got.retry_after, retry_time_in(got.body, now).value_or(now)));
    answer.detail += fmt::format("{}the next call is not before {}", answer.detail.empty() ? "" : "; ",
                                 format_time(std::chrono::ceil<std::chrono::seconds>(schedule_.next(feed))));
  }
  post(std::move(answer));
}

/// A file is read once it has stayed the same for two looks, since its writer may not have finished.
void Poller::watch(Polled& file, const std::stop_token& /*stop*/) {
  const std::string version = version_of(file.feed.file);
  if (std::exchange(file.seen, version) != version || std::exchange(file.version, version) == version) return;
  if (version.empty())
    return post({{file.feed.source}, OutsideVerdict::kUnreachable, "there is no file " + file.feed.file});
  try {
    post(decode_answer(File(file.feed.file, O_RDONLY).read(OutsideFeed::kMaxAnswer + 1), file.feed,
                       file.source));
  } catch (const std::system_error& error) {
    post({{file.feed.source}, OutsideVerdict::kUnreachable, error.what()});
  }
}

void Poller::post(Answer answer) {
  const std::lock_guard lock(mutex_);
  if (answers_.size() < kMostAnswersQueued) answers_.push_back(std::move(answer));
}

std::vector<Answer> Poller::take() {
  const std::lock_guard lock(mutex_);
  return std::exchange(answers_, {});
}

std::vector<Answer> Poller::finish() {
  threads_.clear();
  return take();
}

}  // namespace nowcastd
