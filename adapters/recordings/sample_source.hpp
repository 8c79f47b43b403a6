#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "engine/samples/sample.hpp"

namespace nowcastd {

/// Samples a few at a time, in an order in which nothing later ends before `earliest()`.
class SampleSource {
 public:
  virtual ~SampleSource() = default;

  /// Moves to the next few. False at the end.
  virtual bool next() = 0;
  virtual const std::vector<Sample>& samples() const = 0;
  virtual Time earliest() const = 0;

  /// The share that has been read, from 0 to 1.
  virtual double progress() const = 0;
};

/// Reads a source that breaks that rule to its end, into sorted runs in temporary files.
std::vector<std::unique_ptr<SampleSource>> sorted_runs(SampleSource& source);

}  // namespace nowcastd
