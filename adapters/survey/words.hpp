#pragma once

#include <string>
#include <vector>

namespace nowcastd {

/// A name cut into words and numbers, in lower case and without accents. `GridMs.TotW2` is grid, ms, tot, w
/// and 2.
class Words {
 public:
  explicit Words(std::string_view name);

  /// Whether any of the `patterns`, which spaces separate, matches. `net` is a word and `irrad*` the start of
  /// one.
  /// `*clearsky` is within a word or a run of words, `=gs` is all the letters, and `l_1` is two words in a
  /// row.
  bool has(std::string_view patterns) const;
  const std::vector<std::string>& all() const { return words_; }

 private:
  bool matches(std::string_view pattern) const;

  std::vector<std::string> words_;
  std::string letters_;
  std::vector<std::size_t> starts_;  ///< Of the words, in those.
  std::string joined_;               ///< With `_` around each word.
};

}  // namespace nowcastd
