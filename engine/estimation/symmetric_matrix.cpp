#include "engine/estimation/symmetric_matrix.hpp"

#include <array>

#include "engine/estimation/vectorised.hpp"

namespace nowcastd {
namespace {

constexpr std::size_t kShortestGap = 12;  // Fewer zeros are quicker to add than to skip.

struct Run {
  std::size_t begin;
  std::size_t end;
};

std::span<const Run> find_runs(Values x, std::span<Run> runs) {
  std::size_t count = 0;
  for (std::size_t i = 0; i < x.size(); ++i) {
    if (x[i] == 0) continue;
    if (count == 0 || (i >= runs[count - 1].end + kShortestGap && count < runs.size()))
      runs[count++].begin = i;
    runs[count - 1].end = i + 1;
  }
  return runs.first(count);
}

NOWCASTD_VECTORISED void add_to_rows(double* cells, double weight, Values x, std::span<const Run> runs) {
  for (std::size_t first = 0; first < runs.size(); ++first) {
    for (std::size_t i = runs[first].begin; i < runs[first].end; ++i) {
      if (x[i] == 0) continue;
      double* const row = cells + i * (2 * x.size() - 1 - i) / 2;  // Indexed by column.
      for (const Run& run : runs.subspan(first)) {
        const std::size_t begin = std::max(run.begin, i);
        add_lanes(row + begin, weight * x[i], x.data() + begin, run.end - begin);
      }
    }
  }
}

}  // namespace

void SymmetricMatrix::add_outer(double weight, Values x) {
  std::array<Run, 8> runs;
  add_to_rows(cells_.data(), weight, x, find_runs(x, runs));
}

}  // namespace nowcastd
