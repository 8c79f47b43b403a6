#include "adapters/storage/draft.hpp"

#include <fcntl.h>

namespace nowcastd {
namespace {

namespace fs = std::filesystem;

/// A crash may have left a file there.
fs::path cleared(fs::path path) {
  fs::remove(path);
  return path;
}

}  // namespace

Draft::Draft(const fs::path& path)
    : path_(path), passing_(cleared(path.string() + ".new")), file_(passing_, O_WRONLY | O_CREAT | O_EXCL) {
  file_.give_to_owner_of_folder();
}

Draft::~Draft() {
  std::error_code ignored;
  fs::remove(passing_, ignored);
}

void Draft::commit(const fs::path& previous) {
  file_.sync();
  if (!previous.empty() && fs::exists(path_)) fs::rename(path_, previous);
  fs::rename(passing_, path_);
  sync_folder(fs::absolute(path_).parent_path());
}

}  // namespace nowcastd
