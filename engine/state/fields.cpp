#include "engine/state/fields.hpp"

#include <algorithm>
#include <bit>
#include <limits>

namespace nowcastd {

static_assert(std::endian::native == std::endian::little && std::numeric_limits<double>::is_iec559);

void Fields::text(std::string_view& text) {
  const std::size_t size = count(text.size());
  if (loading()) {
    text = take(size);
  } else {
    out_->append(text);
  }
}

std::size_t Fields::count(std::size_t size) {
  const auto saved = static_cast<std::uint64_t>(whole(static_cast<std::int64_t>(size)));
  if (loading() && saved > in_.size()) throw Mismatch{};  // No item takes less than a byte.
  return saved;
}

Alignment Fields::align(std::span<const std::string> terms) {
  std::vector<std::string_view> saved(terms.begin(), terms.end());
  saved.resize(count(saved.size()));
  for (std::string_view& term : saved) text(term);

  Alignment alignment{.saved_size = saved.size()};
  for (std::size_t i = 0; i < terms.size(); ++i) {
    const bool unmoved = i < saved.size() && saved[i] == terms[i];
    const std::size_t found = unmoved ? i : std::ranges::find(saved, terms[i]) - saved.begin();
    alignment.saved_at.push_back(found < saved.size() ? found : Alignment::kNew);
  }
  return alignment;
}

void Fields::row(const Alignment& terms, std::span<double> values) {
  table({{0}, 1}, terms, [&](std::size_t /*row*/, std::size_t j) -> double& { return values[j]; });
}

char* Fields::extend(std::size_t size) {
  out_->resize(out_->size() + size);
  return out_->data() + out_->size() - size;
}

void Fields::singles(std::span<Single> items) {
  if (loading()) {
    for (Single& item : items) field(item);
    return;
  }
  char* const bytes = extend(items.size() * sizeof(double));
  for (std::size_t i = 0; i < items.size(); ++i) {
    const double wide = items[i];
    std::memcpy(bytes + i * sizeof wide, &wide, sizeof wide);
  }
}

void Fields::raw(void* data, std::size_t size) {
  if (loading()) {
    take(size).copy(static_cast<char*>(data), size);
  } else {
    out_->append(static_cast<const char*>(data), size);
  }
}

std::int64_t Fields::whole(std::int64_t value) {
  raw(&value, sizeof value);
  return value;
}

std::string_view Fields::take(std::size_t size) {
  if (size > in_.size()) throw Mismatch{};
  const std::string_view taken = in_.substr(0, size);
  in_.remove_prefix(size);
  return taken;
}

}  // namespace nowcastd
