#pragma once

#include <string>

#include "engine/samples/sample.hpp"

namespace nowcastd {

struct MqttOptions {
  std::string url = "tcp://127.0.0.1:1883";
};

/// Where one sensor's samples arrive.
struct Route {
  SensorRef sensor;
  std::string topic;
};

}  // namespace nowcastd
