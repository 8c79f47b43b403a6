#pragma once

#include <cstdio>
#include <memory>
#include <string>

namespace nowcastd {

/// A file that is being written, or standard output for `-`.
class OutputFile {
 public:
  /// Throws `InputError` if it cannot be created.
  explicit OutputFile(std::string path);

  /// Throws if the disk fails, as does `flush`.
  void write(std::string_view text);
  void flush();

 private:
  std::string problem() const;

  std::string path_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_;
};

}  // namespace nowcastd
