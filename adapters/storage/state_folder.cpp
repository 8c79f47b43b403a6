#include "adapters/storage/state_folder.hpp"

#include <fcntl.h>
#include <fmt/core.h>

#include <algorithm>

#include "adapters/text/strings.hpp"

namespace nowcastd {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kRequest = ".reset";

/// Writes a file under a passing name, which it returns.
template <class Write>
fs::path draft_of(const fs::path& path, Write write) {
  fs::path draft = path.string() + ".new";
  try {
    fs::remove(draft);
    File file(draft, O_WRONLY | O_CREAT | O_EXCL);
    file.give_to_owner_of_folder();
    write(file);
    file.sync();
  } catch (...) {
    std::error_code ignored;
    fs::remove(draft, ignored);  // It may be what fills the disk.
    throw;
  }
  return draft;
}

}  // namespace

void StateFolder::lock() {
  fs::create_directories(root_);
  auto folder = std::make_unique<File>(root_, O_RDONLY | O_DIRECTORY);  // This works on a read-only disk too.
  for (int attempt = 0; !folder->try_lock(); ++attempt) {
    if (attempt == 100)
      throw std::runtime_error(root_.string() +
                               " is in use by another nowcastd; stop it, or give each its own state_dir");
    std::this_thread::sleep_for(20ms);  // A daemon that was killed takes a moment to go.
  }
  lock_ = std::move(folder);
}

bool StateFolder::holds_state() const {
  return !journal_files().empty() ||
         std::ranges::any_of(snapshots(), [](const fs::path& path) { return fs::exists(path); });
}

void StateFolder::save(const SnapshotHead& head, Engine& engine) const {
  const auto [current, previous] = snapshots();
  const fs::path draft = draft_of(current, [&](File& file) { write_snapshot(file, head, engine); });
  if (fs::exists(current)) fs::rename(current, previous);
  fs::rename(draft, current);
  sync_folder(root_);
}

void StateFolder::request(const journal::Reset& reset) const {
  const fs::path path =
      root_ / fmt::format("{}{}", std::chrono::system_clock::now().time_since_epoch() / 1ns, kRequest);
  fs::rename(draft_of(path, [&](File& file) { file.append(reset.site + '/' + reset.id); }), path);
  sync_folder(root_);
}

bool StateFolder::has_requests() const { return !spool_files(root_, kRequest).empty(); }

std::vector<journal::Reset> StateFolder::take_requests() const {
  std::vector<journal::Reset> resets;
  for (const SpoolFile& file : spool_files(root_, kRequest)) {
    const std::string text = File(file.path, O_RDONLY).read(1024);
    fs::remove(file.path);
    const std::vector<std::string_view> parts = split(text, '/');
    if (parts.size() == 2) resets.push_back({std::string(parts[0]), std::string(parts[1])});
  }
  return resets;
}

}  // namespace nowcastd
