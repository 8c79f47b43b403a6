#include "adapters/text/text_file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <utility>

#include "adapters/input_error.hpp"
#include "adapters/text/spreadsheet.hpp"

namespace nowcastd {
namespace {

constexpr std::size_t kBlock = 1 << 16;

std::string last_error() { return std::generic_category().message(errno); }

std::string name_for(const std::string& path) {
  if (path == "-") return "standard input";
  return path.starts_with("/proc/self/fd/") ? "the piped input" : path;
}

/// Takes over `source`, and returns a descriptor that can be read again from its start.
int copy_to_temporary_file(int source) {
  const TemporaryFile copy = make_temporary_file();
  std::string block(kBlock, 0);
  for (ssize_t size = 0; (size = read(source, block.data(), block.size())) > 0;)
    std::fwrite(block.data(), 1, size, copy.get());
  close(source);
  if (std::fflush(copy.get()) != 0 || std::ferror(copy.get()) != 0)
    throw std::runtime_error("cannot copy the input to a temporary file: " + last_error());
  std::rewind(copy.get());
  return dup(fileno(copy.get()));
}

void append_utf8(std::string& text, std::uint32_t code) {
  if (code > 0xffff || (code >= 0xd800 && code < 0xe000))
    code = 0xfffd;  // Nothing that we look for is out there.
  if (code >= 0x800) text += static_cast<char>(0xe0 | (code >> 12));
  if (code >= 0x80) text += static_cast<char>((code >= 0x800 ? 0x80 : 0xc0) | ((code >> 6) & 0x3f));
  text += static_cast<char>(code >= 0x80 ? 0x80 | (code & 0x3f) : code);
}

bool is_utf8(std::string_view text) {
  int expected = 0;
  for (const unsigned char byte : text) {
    if ((expected > 0) != ((byte & 0xc0) == 0x80) || byte > 0xf4 || byte == 0xc0 || byte == 0xc1)
      return false;
    expected = expected > 0 ? expected - 1
                            : (byte >= 0xc0 ? 1 : 0) + (byte >= 0xe0 ? 1 : 0) + (byte >= 0xf0 ? 1 : 0);
  }
  return expected == 0;
}

}  // namespace

TemporaryFile make_temporary_file() {
  std::string path = std::filesystem::temp_directory_path() / "nowcastd-XXXXXX";
  const int descriptor = mkstemp(path.data());
  if (descriptor < 0)
    throw std::runtime_error(fmt::format("cannot create {}: {}; set TMPDIR", path, last_error()));
  unlink(path.c_str());
  return {fdopen(descriptor, "w+"), std::fclose};
}

TextFile::TextFile(const std::string& path, std::size_t max_line)
    : name_(name_for(path)), max_line_(max_line), file_(nullptr, gzclose) {
  int descriptor = path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_CLOEXEC);
  struct stat status {};
  if (descriptor < 0 || fstat(descriptor, &status) != 0)
    throw InputError(fmt::format("cannot read {}: {}", name_, last_error()));
  if (S_ISFIFO(status.st_mode) || S_ISSOCK(status.st_mode))
    fstat(descriptor = copy_to_temporary_file(descriptor), &status);
  file_.reset(gzdopen(descriptor, "rb"));
  if (S_ISDIR(status.st_mode)) throw InputError(name_ + " is a folder; name a file in it");
  if (std::string start(4, 0); pread(descriptor, start.data(), start.size(), 0) > 0 && start == "PK\3\4") {
    fstat(descriptor = dup(fileno(sheet_as_csv(descriptor, name_).get())), &status);
    file_.reset(gzdopen(descriptor, "rb"));
  }
  size_ = status.st_size;
}

bool TextFile::next(std::string& line) {
  line.clear();
  line_ended_ = false;
  while (!line_ended_ && (position_ < text_.size() || fill())) {
    if (std::exchange(after_return_, false) && text_[position_] == '\n') ++position_;
    const auto end =
        std::find_if(text_.begin() + position_, text_.end(), [](char c) { return c == '\n' || c == '\r'; });
    line.append(text_.begin() + position_, end);
    if (line.size() > max_line_)
      throw InputError(fmt::format("{}: line {} is longer than the limit of {} MiB; is this a text file?",
                                   name_, line_number_ + 1, max_line_ >> 20));
    line_ended_ = end != text_.end();
    after_return_ = line_ended_ && *end == '\r';
    position_ = end - text_.begin() + (line_ended_ ? 1 : 0);
  }
  if (!line_ended_ && line.empty()) return false;
  ++line_number_;

  while (line.starts_with("\xef\xbb\xbf")) line.erase(0, 3);  // Also within files that were joined.
  if (line.ends_with('\x1a')) line.pop_back();                // The end mark of DOS.
  if (!is_utf8(line)) {
    for (const unsigned char byte : std::exchange(line, {})) append_utf8(line, byte);
  }
  return true;
}

void TextFile::rewind() {
  gzrewind(file_.get());
  raw_.clear();
  text_.clear();
  position_ = line_number_ = 0;
  after_return_ = false;
}

double TextFile::progress() const { return size_ > 0 ? std::min(gzoffset(file_.get()) / size_, 1.0) : 0; }

bool TextFile::fill() {
  text_.clear();
  position_ = 0;
  while (text_.empty()) {
    const std::size_t kept = raw_.size();
    raw_.resize(kept + kBlock);
    const int size = gzread(file_.get(), &raw_[kept], kBlock);
    int error = Z_OK;
    gzerror(file_.get(), &error);
    if (size < 0 || (size == 0 && error != Z_OK))
      throw InputError(
          fmt::format("{} is damaged or cut short after line {}; copy it again", name_, line_number_));
    raw_.resize(kept + size);
    if (size == 0) return false;
    if (unit_ == 0) detect_encoding();
    transcode();
  }
  return true;
}

void TextFile::detect_encoding() {
  using namespace std::string_view_literals;
  const std::string_view start = std::string_view(raw_).substr(0, 64);
  if (start.starts_with("PK\3\4") || start.starts_with("\xd0\xcf\x11\xe0"))
    throw InputError(name_ +
                     " is an old or locked spreadsheet, or a zip archive; save or unpack it as CSV or .xlsx");
  const std::size_t zeros = std::ranges::count(start, '\0');
  const bool wide =
      start.starts_with("\xff\xfe") || start.starts_with("\xfe\xff") || 3 * zeros > start.size();
  unit_ = wide ? 2 : 1;
  if (wide && start.substr(0, 4).find("\0\0"sv) != std::string_view::npos) unit_ = 4;
  big_endian_ = start[0] == '\0' || start[0] == '\xfe';
}

void TextFile::transcode() {
  if (unit_ == 1) return text_.swap(raw_);
  std::size_t used = 0;
  for (; used + unit_ <= raw_.size(); used += unit_) {
    std::uint32_t code = 0;
    for (std::size_t i = 0; i < unit_; ++i)
      code = (code << 8) | static_cast<unsigned char>(raw_[used + (big_endian_ ? i : unit_ - 1 - i)]);
    append_utf8(text_, code);
  }
  raw_.erase(0, used);
}

}  // namespace nowcastd
