#pragma once

#include <cstdio>
#include <memory>
#include <string>

struct gzFile_s;

namespace nowcastd {

/// A text file as UTF-8 lines, however it was saved: gzipped or not, in UTF-8, UTF-16, UTF-32 or
/// Latin-1, with or without a byte-order mark, and with any line ending. An .xlsx workbook reads as CSV.
class TextFile {
 public:
  /// `-` is standard input, which like any pipe is first copied to a temporary file. Throws `InputError`,
  /// as does `next`.
  explicit TextFile(const std::string& path, std::size_t max_line = 1 << 20);

  /// False at the end.
  bool next(std::string& line);
  void rewind();

  const std::string& name() const { return name_; }
  std::size_t line_number() const { return line_number_; }
  bool line_was_ended() const { return line_ended_; }

  /// The share that has been read, from 0 to 1.
  double progress() const;

 private:
  bool fill();
  void detect_encoding();
  void transcode();

  std::string name_;
  std::size_t max_line_;
  std::unique_ptr<gzFile_s, int (*)(gzFile_s*)> file_;
  double size_ = 0;
  std::string raw_;
  std::string text_;
  std::size_t position_ = 0;
  std::size_t unit_ = 0;  ///< Bytes per code unit; 0 until it is known.
  bool big_endian_ = false;
  bool after_return_ = false;
  bool line_ended_ = true;
  std::size_t line_number_ = 0;
};

/// An empty file that vanishes when it is closed. Throws if there is no room for one.
using TemporaryFile = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;
TemporaryFile make_temporary_file();

}  // namespace nowcastd
