#pragma once

#include "adapters/publishers/latest_messages.hpp"
#include "adapters/web/http.hpp"

namespace nowcastd {

/// Thrown by the API, to be answered with this status.
struct ApiError : std::runtime_error {
  ApiError(unsigned code, const std::string& message) : std::runtime_error(message), status(code) {}
  unsigned status;
};

/// A request's parameters, and what they choose. A name that is not given chooses all, and one that matches
/// nothing is an `ApiError`.
class ApiQuery {
 public:
  struct Target {
    const LiveScores* forecast;
    const LiveScores::Target* target;
  };

  /// Refuses a parameter that is not `allowed`, is empty, or stands twice.
  ApiQuery(const HttpRequest& request, std::initializer_list<std::string_view> allowed,
           const LatestMessages::Overview& overview);

  /// Empty if it is not given.
  std::string_view operator[](std::string_view key) const;

  std::vector<const LatestMessages::Site*> sites() const;
  const LatestMessages::Site& one_site() const;
  std::vector<const LiveScores*> forecasts() const;
  std::vector<Target> targets() const;

 private:
  bool chooses(std::string_view key, std::string_view id) const;
  void require(bool found, std::string_view key) const;

  const HttpRequest* request_;
  const LatestMessages::Overview* overview_;
};

}  // namespace nowcastd
