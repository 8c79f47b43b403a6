#include "engine/models/history.hpp"

namespace nowcastd {

void History::add_measured(double index) {
  if (interrupted_) {
    indices_.fill(index);
    logs_.fill(log_index(index));
    interrupted_ = false;
    ++day_;
  }
  push(index);
  ++run_;
}

void History::add_estimate(double index) {
  push(index);
  run_ = 0;
}

void History::interrupt() {
  interrupted_ = true;
  run_ = 0;
}

void History::push(double index) {
  indices_.push(index);
  logs_.push(log_index(index));
}

}  // namespace nowcastd
