#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace nowcastd {

/// An open file or folder. Every failure is a `std::system_error` that names it.
class File {
 public:
  /// `flags` are those of open(2).
  File(std::filesystem::path path, int flags, unsigned mode = 0644);
  File(const File&) = delete;
  File& operator=(const File&) = delete;
  ~File();

  /// Adds all of the bytes, or none.
  void append(std::string_view bytes);
  /// Fewer only at the end.
  std::string read(std::uint64_t size);
  void sync();
  /// False if another process holds the lock. It lasts until the file is closed.
  bool try_lock();
  /// Lets the daemon use what root leaves in its folder.
  void give_to_owner_of_folder();

  std::uint64_t size() const;
  bool was_removed() const;

 private:
  [[noreturn]] void fail(const char* action) const;

  std::filesystem::path path_;
  int descriptor_;
  std::uint64_t appended_ = 0;
};

/// Makes new names in a folder last through a power cut.
void sync_folder(const std::filesystem::path& folder);

}  // namespace nowcastd
