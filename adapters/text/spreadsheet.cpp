#include "adapters/text/spreadsheet.hpp"

#include <fmt/core.h>
#include <minizip/unzip.h>

#include <map>
#include <pugixml.hpp>

#include "adapters/input_error.hpp"
#include "adapters/text/numbers.hpp"
#include "adapters/text/strings.hpp"
#include "adapters/text/times.hpp"
#include "engine/numeric.hpp"

// The format is SpreadsheetML: ECMA-376, part 1, chapter 18.

namespace nowcastd {
namespace {

constexpr std::size_t kMostSheetColumns = 16'384;
constexpr std::size_t kMostParts = 10'000;
constexpr double kLastSheetDay = 146'000;  // In the year 2299.

/// Some writers put a prefix before each element's name.
bool is_named(const pugi::xml_node& node, std::string_view name) {
  const std::string_view own = node.name();
  return own.substr(own.find(':') + 1) == name;
}

pugi::xml_node child_named(const pugi::xml_node& node, std::string_view name) {
  return node.find_child([&](const pugi::xml_node& child) { return is_named(child, name); });
}

/// One file of the archive, parsed in place.
struct Part {
  std::string bytes;
  pugi::xml_document document;

  pugi::xml_node root() const { return document.document_element(); }
};

class Workbook {
 public:
  Workbook(int descriptor, std::string name, std::size_t limit)
      : zip_(unzOpen64(fmt::format("/proc/self/fd/{}", descriptor).c_str()), unzClose),
        name_(std::move(name)),
        limit_(limit) {
    if (!zip_) fail("is damaged or cut short; copy it again");
  }

  [[noreturn]] void fail(std::string_view problem) const {
    throw InputError(fmt::format("{} {}", name_, problem));
  }
  void check_size(std::size_t size) const {
    if (size > limit_)
      fail(fmt::format("inflates to more than the limit of {} MiB; save it as CSV", limit_ >> 20));
  }

  std::string largest_sheet() const {
    std::pair<std::uint64_t, std::string> largest;
    std::size_t parts = 0;
    for (int at = unzGoToFirstFile(zip_.get()); at == UNZ_OK && ++parts < kMostParts;
         at = unzGoToNextFile(zip_.get())) {
      unz_file_info64 facts{};
      std::array<char, 256> path{};
      unzGetCurrentFileInfo64(zip_.get(), &facts, path.data(), path.size() - 1, nullptr, 0, nullptr, 0);
      const std::string_view name = path.data();
      if (name.starts_with("xl/worksheets/") && name.ends_with(".xml") &&
          facts.uncompressed_size > largest.first)
        largest = {facts.uncompressed_size, std::string(name)};
    }
    if (largest.second.empty()) fail("is a zip archive, and no .xlsx workbook; unpack it, or save it as CSV");
    return largest.second;
  }

  /// Leaves the `part` empty if there is no such file.
  void read(const std::string& path, Part& part) const {
    if (unzLocateFile(zip_.get(), path.c_str(), 2) != UNZ_OK) return;
    std::string block(1 << 16, 0);
    int size = unzOpenCurrentFile(zip_.get());
    while (size >= 0 && (size = unzReadCurrentFile(zip_.get(), block.data(), block.size())) > 0)
      check_size(part.bytes.append(block, 0, size).size());
    if (size < 0 || unzCloseCurrentFile(zip_.get()) != UNZ_OK ||
        !part.document.load_buffer_inplace(part.bytes.data(), part.bytes.size()))
      fail(fmt::format("is damaged in its part {}; copy it again", excerpt(path)));
  }

 private:
  std::unique_ptr<void, int (*)(unzFile)> zip_;
  std::string name_;
  std::size_t limit_;
};

/// A string's text, which may be cut into runs of different fonts.
std::string rich_text(const pugi::xml_node& item) {
  std::string text = child_named(item, "t").child_value();
  for (const pugi::xml_node& run : item.children())
    text += is_named(run, "r") ? child_named(run, "t").child_value() : "";
  return text;
}

/// What a number's format shows of it. A date is stored as a count of days.
struct Shown {
  bool date = false;
  bool clock = false;
};

Shown shown_by(int built_in, std::string_view code) {
  std::string letters;
  char closing = 0;
  for (const char c : code) {
    if (closing != 0) {
      closing = c == closing ? '\0' : closing;
    } else if (c == '"' || c == '[') {
      closing = c == '[' ? ']' : c;
    } else {
      letters += c;
    }
  }
  return {(built_in >= 14 && built_in <= 17) || built_in == 22 ||
              letters.find_first_of("dDyY") != std::string::npos,
          (built_in >= 18 && built_in <= 22) || built_in == 46 || letters.find(':') != std::string::npos};
}

class CellReader {
 public:
  explicit CellReader(const Workbook& workbook) {
    Part book;
    Part strings;
    Part styles;
    workbook.read("xl/workbook.xml", book);
    workbook.read("xl/sharedStrings.xml", strings);
    workbook.read("xl/styles.xml", styles);
    days_to_1970_ = child_named(book.root(), "workbookPr").attribute("date1904").as_bool() ? 24'107 : 25'569;
    for (const pugi::xml_node& item : strings.root().children()) strings_.push_back(rich_text(item));
    std::map<int, std::string_view> codes;
    for (const pugi::xml_node& format : child_named(styles.root(), "numFmts").children())
      codes[format.attribute("numFmtId").as_int()] = format.attribute("formatCode").value();
    for (const pugi::xml_node& style : child_named(styles.root(), "cellXfs").children()) {
      const int format = style.attribute("numFmtId").as_int();
      styles_.push_back(shown_by(format, codes[format].substr(0, 256)));
    }
  }

  std::string text(const pugi::xml_node& cell) const {
    const std::string_view type = cell.attribute("t").as_string("n");
    const pugi::xml_text value = child_named(cell, "v").text();
    if (type == "inlineStr") return rich_text(child_named(cell, "is"));
    if (type == "s") return value.as_uint(-1) < strings_.size() ? strings_[value.as_uint()] : "";
    const std::size_t style = cell.attribute("s").as_uint();
    const Shown shown = type == "n" && style < styles_.size() ? styles_[style] : Shown{};
    const double days = shown.date || shown.clock ? parse_reading(value.get()).value_or(kMissing) : kMissing;
    if (!(days >= 0 && days < kLastSheetDay)) return value.get();
    const std::int64_t seconds = std::llround(days * 86'400);
    if (days <= 1) return fmt::format("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
    const std::string time = format_time(Time(seconds * 1s - days_to_1970_ * 24h));
    return time.substr(0, shown.clock || seconds % 86'400 != 0 ? 19 : 10);
  }

 private:
  int days_to_1970_ = 0;
  std::vector<std::string> strings_;
  std::vector<Shown> styles_;
};

/// From a reference like `AB12`, counted from 0. A cell with none is the `next`.
std::size_t column_of(const pugi::xml_node& cell, std::size_t next) {
  std::size_t column = 0;
  for (const char letter : std::string_view(cell.attribute("r").value()).substr(0, 3)) {
    if (letter >= 'A' && letter <= 'Z') column = 26 * column + (letter - 'A' + 1);
  }
  return std::min(std::max(column, next + 1), kMostSheetColumns) - 1;
}

}  // namespace

TemporaryFile sheet_as_csv(int descriptor, const std::string& name, std::size_t limit) {
  const Workbook workbook(descriptor, name, limit);
  Part sheet;
  workbook.read(workbook.largest_sheet(), sheet);
  const CellReader reader(workbook);
  const pugi::xml_node rows = child_named(sheet.root(), "sheetData");
  std::size_t width = 0;
  for (const pugi::xml_node& row : rows.children()) {
    std::size_t next = 0;
    for (const pugi::xml_node& cell : row.children())
      width = std::max(width, next = column_of(cell, next) + 1);
  }

  TemporaryFile csv = make_temporary_file();
  std::size_t written = 0;
  for (const pugi::xml_node& row : rows.children()) {
    std::string line;
    std::size_t next = 0;
    for (const pugi::xml_node& cell : row.children()) {
      const std::size_t column = column_of(cell, next);
      if (column < next) break;
      line.append(column + (next == 0 ? 0 : 1) - next, ',');
      line += '"' + replaced(replaced(reader.text(cell), "\"", "\"\""), "\n", " ") + '"';
      workbook.check_size(written + line.size());
      next = column + 1;
    }
    line.append(width - std::min(std::max<std::size_t>(next, 1), width), ',') += '\n';
    workbook.check_size(written += line.size());
    std::fwrite(line.data(), 1, line.size(), csv.get());
  }
  if (std::fflush(csv.get()) != 0 || std::ferror(csv.get()) != 0)
    throw std::runtime_error("no room for a temporary copy of " + name + "; set TMPDIR");
  std::rewind(csv.get());
  return csv;
}

}  // namespace nowcastd
