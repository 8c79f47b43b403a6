#include "adapters/web/http.hpp"

#include "adapters/text/json_text.hpp"

namespace nowcastd {

HttpResponse http_error(unsigned status, std::string_view message) {
  return {status, JsonObject().text("error", message).str() + '\n'};
}

}  // namespace nowcastd
