#include "adapters/storage/file.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <tuple>

namespace nowcastd {

File::File(std::filesystem::path path, int flags, unsigned mode)
    : path_(std::move(path)), descriptor_(open(path_.c_str(), flags | O_CLOEXEC, mode)) {
  if (descriptor_ < 0) fail((flags & O_CREAT) != 0 ? "create" : "open");
}

File::~File() { close(descriptor_); }

void File::append(std::string_view bytes) {
  for (std::size_t done = 0; done < bytes.size();) {
    const ssize_t count = pwrite(descriptor_, &bytes[done], bytes.size() - done, appended_ + done);
    if (count < 0) {
      const int cause = errno;
      std::ignore = ftruncate(descriptor_, appended_);
      errno = cause;
      fail("write");
    }
    done += count;
  }
  appended_ += bytes.size();
}

std::string File::read(std::uint64_t size) {
  std::string bytes(std::min(size, this->size()), '\0');
  std::size_t done = 0;
  for (ssize_t count = 1; done < bytes.size() && count > 0; done += count) {
    count = ::read(descriptor_, &bytes[done], bytes.size() - done);
    if (count < 0) fail("read");
  }
  bytes.resize(done);
  return bytes;
}

void File::sync() {
  if (fsync(descriptor_) != 0) fail("write");
}

bool File::try_lock() {
  if (flock(descriptor_, LOCK_EX | LOCK_NB) == 0) return true;
  if (errno != EWOULDBLOCK) fail("lock");
  return false;
}

void File::give_to_owner_of_folder() {
  struct stat folder {};
  if (geteuid() == 0 && stat(path_.parent_path().c_str(), &folder) == 0 && folder.st_uid != 0)
    std::ignore = fchown(descriptor_, folder.st_uid, folder.st_gid);
}

std::uint64_t File::size() const {
  struct stat status {};
  if (fstat(descriptor_, &status) != 0) fail("read");
  return status.st_size;
}

bool File::was_removed() const {
  struct stat status {};
  return fstat(descriptor_, &status) == 0 && status.st_nlink == 0;
}

void File::fail(const char* action) const {
  throw std::system_error(errno, std::generic_category(),
                          std::string("cannot ") + action + " " + path_.string());
}

void sync_folder(const std::filesystem::path& folder) { File(folder, O_RDONLY | O_DIRECTORY).sync(); }

}  // namespace nowcastd
