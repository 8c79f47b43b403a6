#pragma once

#include <algorithm>
#include <chrono>
#include <complex>
#include <cstdint>
#include <cstring>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "engine/state/single.hpp"

namespace nowcastd {

/// Where the terms of a regression stood when it was saved. Terms come and go with the configuration.
struct Alignment {
  static constexpr std::size_t kNew = SIZE_MAX;
  std::vector<std::size_t> saved_at;  ///< By present position.
  std::size_t saved_size = 0;
};

/// The bytes of one record, being written or read. One function serves both ways, so they cannot disagree:
///
///     void persist(auto& io) { io(count_, mean_); }
///
/// Whole numbers take 64 bits, real ones are IEEE 754, and both are little-endian on every machine.
class Fields {
 public:
  /// Thrown when what is read does not have the shape of what it is read into.
  struct Mismatch {};

  static Fields writing(std::string& bytes) { return {&bytes, {}}; }
  static Fields reading(std::string_view bytes) { return {nullptr, bytes}; }

  bool loading() const { return out_ == nullptr; }
  bool at_end() const { return in_.empty(); }

  /// Takes numbers, times, optionals, ranges of fixed length, functions of a `Fields`, and whatever has a
  /// `persist`.
  template <class... T>
  void operator()(T&&... values) {
    (field(values), ...);
  }
  /// When reading, the view is into the record.
  void text(std::string_view& text);
  /// The length of a list that follows.
  std::size_t count(std::size_t size);
  /// A vector whose length varies. Items beyond `most` are dropped.
  template <class T>
  void list(std::vector<T>& items, std::size_t most) {
    const std::size_t size = count(items.size());
    items.resize(std::min(size, most));
    for (T& item : items) field(item);
    for (std::size_t i = most; i < size; ++i) (*this)(T{});
  }

  /// Records the names of some terms. In the three functions below, a new term keeps the value that it has.
  Alignment align(std::span<const std::string> terms);
  template <class At>
  void table(const Alignment& rows, const Alignment& columns, At at) {
    const auto position = [&](std::size_t i, std::size_t j) { return i * columns.saved_size + j; };
    cells(rows, columns, rows.saved_size * columns.saved_size, false, position, at);
  }
  /// `at` is called with the larger index first.
  template <class At>
  void symmetric(const Alignment& terms, At at) {
    const auto position = [](std::size_t i, std::size_t j) {
      return std::max(i, j) * (std::max(i, j) + 1) / 2 + std::min(i, j);
    };
    cells(terms, terms, position(terms.saved_size, 0), true, position, at);
  }
  void row(const Alignment& terms, std::span<double> values);

  /// Numbers that begin with `width` for each term, and may go on with others. Those of a new term become 0.
  template <class T>
  void by_term(const Alignment& terms, std::span<T> values, std::size_t width = 1) {
    if (!loading()) return range(values);
    const std::span<T> others = values.subspan(terms.saved_at.size() * width);
    if (count(0) != terms.saved_size * width + others.size()) throw Mismatch{};
    const std::size_t bytes = width * sizeof(T);
    const std::string_view saved = take(terms.saved_size * bytes);
    std::ranges::fill(values, 0);
    for (std::size_t i = 0; i < terms.saved_at.size(); ++i) {
      if (terms.saved_at[i] != Alignment::kNew)
        reading(saved.substr(terms.saved_at[i] * bytes)).raw(&values[i * width], bytes);
    }
    raw(others.data(), others.size_bytes());
  }

  /// For a migration: writes all that `from` has yet to read.
  void copy_rest(Fields& from) { out_->append(from.take(from.in_.size())); }

 private:
  Fields(std::string* out, std::string_view in) : out_(out), in_(in) {}

  template <class T>
  static constexpr bool kIsRaw = std::is_same_v<T, double> || std::is_same_v<T, float> ||
                                 std::is_same_v<T, std::complex<double>> || std::is_same_v<T, std::int8_t>;

  template <class T>
  void field(T& value) {
    if constexpr (kIsRaw<T>) {
      raw(&value, sizeof value);
    } else if constexpr (std::is_integral_v<T> || std::is_enum_v<T>) {
      value = static_cast<T>(whole(static_cast<std::int64_t>(value)));
    } else if constexpr (requires { value.persist(*this); }) {
      value.persist(*this);
    } else if constexpr (requires { value(*this); }) {
      value(*this);
    } else {
      range(std::span(value));
    }
  }
  template <class Rep, class Period>
  void field(std::chrono::duration<Rep, Period>& value) {
    value = std::chrono::duration<Rep, Period>(whole(value.count()));
  }
  template <class Clock, class Length>
  void field(std::chrono::time_point<Clock, Length>& value) {
    value = std::chrono::time_point<Clock, Length>(Length(whole(value.time_since_epoch().count())));
  }
  template <class T>
  void field(std::optional<T>& value) {
    if (whole(value.has_value()) == 0) return value.reset();
    value = value.value_or(T{});
    field(*value);
  }
  template <class T, std::size_t Extent>
  void range(std::span<T, Extent> items) {
    if (count(items.size()) != items.size()) throw Mismatch{};
    if constexpr (kIsRaw<T>) {
      raw(items.data(), items.size_bytes());
    } else if constexpr (std::is_same_v<T, Single>) {
      singles(items);
    } else {
      for (T& item : items) field(item);
    }
  }
  template <class Position, class At>
  void cells(const Alignment& rows, const Alignment& columns, std::size_t size, bool lower, Position position,
             At at) {
    using Cell = std::remove_reference_t<decltype(at(0, 0))>;
    static_assert(kIsRaw<Cell>);
    if (!loading())
      return write_cells(rows.saved_size, columns.saved_size, lower, extend(size * sizeof(Cell)), at);
    const std::string_view saved = take(size * sizeof(Cell));
    for (std::size_t i = 0; i < rows.saved_at.size(); ++i) {
      for (std::size_t j = 0; j < (lower ? i + 1 : columns.saved_at.size()); ++j) {
        if (rows.saved_at[i] != Alignment::kNew && columns.saved_at[j] != Alignment::kNew)
          reading(saved.substr(position(rows.saved_at[i], columns.saved_at[j]) * sizeof(Cell)))(at(i, j));
      }
    }
  }
  /// Bytes may alias anything, so without `__restrict` each cell would look up its table anew.
  template <class At>
  [[gnu::noinline]] static void write_cells(std::size_t rows, std::size_t columns, bool lower,
                                            char* __restrict next, At at) {
    for (std::size_t i = 0; i < rows; ++i) {
      for (std::size_t j = 0; j < (lower ? i + 1 : columns); ++j, next += sizeof at(i, j))
        std::memcpy(next, &at(i, j), sizeof at(i, j));
    }
  }
  /// Makes room for so many more bytes, and returns where they begin.
  char* extend(std::size_t size);
  void singles(std::span<Single> items);
  void raw(void* data, std::size_t size);
  std::int64_t whole(std::int64_t value);
  std::string_view take(std::size_t size);

  std::string* out_;
  std::string_view in_;
};

}  // namespace nowcastd
