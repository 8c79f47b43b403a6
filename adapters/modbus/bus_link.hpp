#pragma once

#include <map>
#include <memory>

#include "adapters/modbus/registers.hpp"
#include "adapters/socket.hpp"

namespace nowcastd {

/// The master's end of one bus. It only reads, and opens the connection or the port whenever that is closed.
/// Each call blocks for up to a few time-outs, so give it a thread of its own.
class BusLink {
 public:
  explicit BusLink(BusOptions options);
  ~BusLink();

  ReadReply read(int unit, const ReadRequest& request);

 private:
  using Steady = std::chrono::steady_clock;
  struct Context;
  /// A request that has had no proper answer, and may yet get one.
  struct Unanswered {
    ReadRequest request;
    Steady::time_point until;
  };

  void open();
  void drain();
  ReadReply exchange(int unit, const ReadRequest& request);

  BusOptions options_;
  std::unique_ptr<Context> context_;      ///< Null while closed.
  std::map<int, Unanswered> unanswered_;  ///< By unit.
};

}  // namespace nowcastd
