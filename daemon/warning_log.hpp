#pragma once

#include <spdlog/sinks/base_sink.h>
#include <spdlog/spdlog.h>

namespace nowcastd {

/// Keeps the warnings that are logged, so that a report can repeat them.
class WarningLog final : public spdlog::sinks::base_sink<std::mutex> {
 public:
  static std::shared_ptr<WarningLog> start() {
    auto log = std::make_shared<WarningLog>();
    log->set_level(spdlog::level::warn);
    spdlog::default_logger()->sinks().push_back(log);
    return log;
  }

  const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  static constexpr std::size_t kMostKept = 200;

  void sink_it_(const spdlog::details::log_msg& message) override {
    if (warnings_.size() < kMostKept) warnings_.emplace_back(message.payload.begin(), message.payload.end());
  }
  void flush_() override {}

  std::vector<std::string> warnings_;
};

}  // namespace nowcastd
