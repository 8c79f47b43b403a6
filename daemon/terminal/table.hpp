#pragma once

#include <string>
#include <vector>

namespace nowcastd {

/// Text in aligned columns.
class Table {
 public:
  /// The first `labels` columns are aligned left, and the rest right.
  Table(std::vector<std::string> header, std::size_t labels) : rows_{std::move(header)}, labels_(labels) {}

  void add(std::vector<std::string> row) { rows_.push_back(std::move(row)); }
  bool empty() const { return rows_.size() == 1; }

  std::string render(std::string_view indent = "") const;

 private:
  std::vector<std::vector<std::string>> rows_;
  std::size_t labels_;
};

}  // namespace nowcastd
