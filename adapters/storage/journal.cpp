#include "adapters/storage/journal.hpp"

#include <fcntl.h>
#include <fmt/core.h>

#include "adapters/storage/blocks.hpp"

namespace nowcastd {
namespace {

constexpr std::string_view kJournalFirstLine = "nowcastd journal 2\n";
constexpr std::string_view kJournal1FirstLine = "nowcastd journal 1\n";  // It had no outside forecasts.

std::string read_blocks(std::string_view bytes, const journal::Visitor& visit) {
  if (kJournalFirstLine.starts_with(bytes) || kJournal1FirstLine.starts_with(bytes)) return {};
  if (!bytes.starts_with(kJournalFirstLine) && !bytes.starts_with(kJournal1FirstLine))
    return "it does not begin as a journal of this or an earlier version does";

  std::size_t damaged_at = 0;
  bool cut_short = false;
  bool skipped = false;
  for (std::size_t at = kJournalFirstLine.size(); at < bytes.size();) {
    const std::string_view head = bytes.substr(at, kBlockHead);
    const std::size_t length = payload_length(head).value_or(0);
    const std::string_view payload = bytes.substr(at + head.size(), length);
    if (payload.size() == length && is_intact(head, payload) && journal::decode(payload, visit)) {
      skipped = damaged_at != 0;
      at += kBlockHead + length;
      continue;
    }
    if (damaged_at == 0) {
      damaged_at = at;
      // A power cut can also leave zeros where the data was yet to go.
      cut_short = head.size() < kBlockHead || payload.size() < length ||
                  bytes.find_first_not_of('\0', at) == std::string_view::npos;
    }
    // Without its configuration, the rest has no meaning.
    const std::size_t next = bytes.find(kBlockMarker, at + 1);
    skipped = skipped || (at == kJournalFirstLine.size() && next != std::string_view::npos);
    at = at == kJournalFirstLine.size() ? bytes.size() : next;
  }
  if (damaged_at == 0 || (cut_short && !skipped)) return {};
  return fmt::format("it is damaged at byte {}, and what could not be read was skipped", damaged_at);
}

}  // namespace

JournalWriter::JournalWriter(const std::filesystem::path& folder, const RotatingWriter::Limits& limits,
                             std::uint64_t first_number, std::string_view configuration)
    : writer_(folder, std::string(kJournalExtension), limits, first_number) {
  reconfigure(limits, configuration);
}

void JournalWriter::flush() {
  if (encoder_.size() == 0) return;
  bytes_written_ += kBlockHead + encoder_.size();
  writer_.append(make_block(encoder_.take()));
  if (writer_.needs_new_file()) writer_.begin_file(header_);
}

std::uint64_t JournalWriter::begin_file() {
  flush();
  return writer_.begin_file(header_);
}

void JournalWriter::reconfigure(const RotatingWriter::Limits& limits, std::string_view configuration) {
  flush();
  writer_.set_limits(limits);
  encoder_.add(journal::Configuration{std::string(configuration)});
  header_ = std::string(kJournalFirstLine) + make_block(encoder_.take());
  begin_file();
}

std::string read_journal(const std::filesystem::path& path, const journal::Visitor& visit) {
  std::string bytes;
  try {
    bytes = File(path, O_RDONLY).read(UINT64_MAX);
  } catch (const std::system_error& error) {
    return error.code().message();
  }
  return read_blocks(bytes, visit);
}

}  // namespace nowcastd
