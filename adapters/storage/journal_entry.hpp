#pragma once

#include <functional>
#include <string>
#include <variant>

#include "engine/outside/outside_run.hpp"
#include "engine/samples/sample.hpp"

namespace nowcastd {

/// The engine's inputs. Its result is a function of these in order, which is what makes recovery exact.
namespace journal {

struct Arrival {
  Sample sample;
  Time at;  ///< On the wall clock, its site advances to this first.
};
struct Advance {
  Time now;
};
struct ClockStep {
  Time now;
};
struct Reset {
  static constexpr std::string_view kClock = "+clock";  ///< In place of an id, none of which holds a '+'.
  std::string site;
  std::string id;  ///< Empty for the whole site.
};
/// Begins each file, and gives the samples' numbers for sites and sensors their meaning.
struct Configuration {
  std::string text;
};

using Entry = std::variant<Arrival, Advance, ClockStep, Reset, Configuration, OutsideRun>;
using Visitor = std::function<void(const Entry&)>;

/// Packs entries into the payload of one block, about eight bytes to a sample.
class Encoder {
 public:
  void add(const Entry& entry);
  std::size_t size() const { return bytes_.size(); }
  /// Starts afresh, so that each block can be read alone.
  std::string take();

 private:
  std::string bytes_;
  Time cursor_;
};

/// Returns false at the first entry that is malformed.
bool decode(std::string_view payload, const Visitor& visit);

}  // namespace journal

}  // namespace nowcastd
