#pragma once

#include <string>
#include <vector>

namespace nowcastd {

struct HttpRequest {
  std::string path;
  std::vector<std::pair<std::string, std::string>> query;
};

struct HttpResponse {
  unsigned status = 200;
  std::string body;
  const char* type = "application/json";
};

/// Its body is `{"error": message}`.
HttpResponse http_error(unsigned status, std::string_view message);

}  // namespace nowcastd
