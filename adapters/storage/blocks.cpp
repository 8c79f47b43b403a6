#include "adapters/storage/blocks.hpp"

#include <zlib.h>

#include <bit>
#include <cstring>

namespace nowcastd {
namespace {

static_assert(std::endian::native == std::endian::little);

std::string bytes_of(std::uint32_t word) { return {reinterpret_cast<const char*>(&word), sizeof word}; }

}  // namespace

std::string head_for(std::string_view payload) {
  const std::string length = bytes_of(payload.size());
  uLong sum = 0;
  for (const std::string_view part : {std::string_view(length), payload})
    sum = crc32_z(sum, reinterpret_cast<const Bytef*>(part.data()), part.size());
  return std::string(kBlockMarker) + length + bytes_of(sum);
}

std::string make_block(std::string_view payload) { return head_for(payload).append(payload); }

std::optional<std::size_t> payload_length(std::string_view head) {
  if (head.size() < kBlockHead || !head.starts_with(kBlockMarker)) return std::nullopt;
  std::uint32_t length = 0;
  std::memcpy(&length, &head[kBlockMarker.size()], sizeof length);
  return length;
}

bool is_intact(std::string_view head, std::string_view payload) { return head == head_for(payload); }

}  // namespace nowcastd
