#pragma once

#include <functional>
#include <memory>

#include "adapters/web/http.hpp"

namespace nowcastd {

/// A read-only HTTP server on libmicrohttpd. One thread serves all connections without blocking, so slow
/// clients hold up nobody. When there are too many, the oldest are dropped.
class HttpServer {
 public:
  struct Routes {
    std::function<HttpResponse(const HttpRequest&)> answer;
    /// These are answered at once. The rest queue for a thread of low priority.
    std::function<bool(const HttpRequest&)> is_urgent;
  };

  /// `address` is `host:port`. Throws if it cannot be listened on.
  HttpServer(const std::string& address, Routes routes);
  ~HttpServer();

  /// With port 0 resolved.
  const std::string& address() const { return address_; }

 private:
  class Daemon;
  std::string address_;
  std::unique_ptr<Daemon> daemon_;
};

}  // namespace nowcastd
