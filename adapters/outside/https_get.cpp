#include "adapters/outside/https_get.hpp"

#include <curl/curl.h>
#include <fmt/core.h>

#include <memory>

#include "adapters/secret_file.hpp"
#include "adapters/text/strings.hpp"
#include "adapters/text/times.hpp"

namespace nowcastd {
namespace {

constexpr Duration kAskedAhead = 72h;
constexpr std::size_t kShortestKey = 6;  // Any shorter is no secret, and could be part of a number.
constexpr long kTooManyRequests = 429;
constexpr long kUnavailable = 503;

std::size_t append_to_body(char* bytes, std::size_t /*one*/, std::size_t size, void* body) {
  auto& text = *static_cast<std::string*>(body);
  if (text.size() + size > OutsideFeed::kMaxAnswer) return 0;  // Counted after any decompression.
  text.append(bytes, size);
  return size;
}

int asks_to_stop(void* stop, curl_off_t /*to_get*/, curl_off_t /*got*/, curl_off_t /*to_send*/,
                 curl_off_t /*sent*/) {
  return static_cast<const std::stop_token*>(stop)->stop_requested() ? 1 : 0;
}

std::string escaped(CURL* curl, const std::string& text) {
  const std::unique_ptr<char, decltype(&curl_free)> result(
      curl_easy_escape(curl, text.data(), static_cast<int>(text.size())), curl_free);
  return result ? result.get() : "";
}

std::string url_of(const PollOptions& options, Time now, const std::string& escaped_key) {
  const Time hour = std::chrono::floor<std::chrono::hours>(now);
  const std::string dated =
      replaced(replaced(options.url, "{now}", format_time(hour)), "{until}", format_time(hour + kAskedAhead));
  return replaced(dated, "{key}", escaped_key);
}

void judge(CURL* curl, CURLcode result, HttpAnswer& answer) {
  long status = 0;
  curl_off_t retry_after = 0;
  curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, &status);
  curl_easy_getinfo(curl, CURLINFO_RETRY_AFTER, &retry_after);
  answer.retry_after = std::clamp<curl_off_t>(retry_after, 0, 24h / 1s) * 1s;
  if (result == CURLE_WRITE_ERROR) {
    answer.verdict = OutsideVerdict::kTooLarge;
  } else if (result != CURLE_OK) {
    answer.verdict = result == CURLE_PARTIAL_FILE ? OutsideVerdict::kMalformed : OutsideVerdict::kUnreachable;
    answer.detail = curl_easy_strerror(result);  // The fuller text may quote the address, and so the key.
  } else if (status != 200) {
    answer.verdict = status == kTooManyRequests || status == kUnavailable ? OutsideVerdict::kOverQuota
                                                                          : OutsideVerdict::kRefused;
    answer.detail = fmt::format("HTTP {}: {}", status, excerpt(answer.body));
  }
}

}  // namespace

HttpAnswer https_get(const PollOptions& options, Time now, const std::stop_token& stop) {
  std::string key;
  try {
    if (!options.key_file.empty()) key = trim(read_secret(options.key_file));
  } catch (const InputError& error) {
    return {.verdict = OutsideVerdict::kUnreachable, .detail = error.what()};
  }
  static const CURLcode started = curl_global_init(CURL_GLOBAL_DEFAULT);
  const std::unique_ptr<CURL, decltype(&curl_easy_cleanup)> handle(
      started == CURLE_OK ? curl_easy_init() : nullptr, curl_easy_cleanup);
  if (!handle) return {.verdict = OutsideVerdict::kUnreachable, .detail = "libcurl cannot start"};

  HttpAnswer answer;
  CURL* curl = handle.get();
  const std::string escaped_key = escaped(curl, key);
  curl_easy_setopt(curl, CURLOPT_URL, url_of(options, now, escaped_key).c_str());
  if (!key.empty() && options.url.find("{key}") == std::string::npos) {
    curl_easy_setopt(curl, CURLOPT_HTTPAUTH, CURLAUTH_BEARER);
    curl_easy_setopt(curl, CURLOPT_XOAUTH2_BEARER, key.c_str());
  }
  if (!options.ca_file.empty()) curl_easy_setopt(curl, CURLOPT_CAINFO, options.ca_file.c_str());
  curl_easy_setopt(curl, CURLOPT_PROTOCOLS_STR, "https,http");
  curl_easy_setopt(curl, CURLOPT_USERAGENT, "nowcastd");
  curl_easy_setopt(curl, CURLOPT_ACCEPT_ENCODING, "");
  curl_easy_setopt(curl, CURLOPT_NOSIGNAL, 1L);
  curl_easy_setopt(curl, CURLOPT_TIMEOUT_MS, static_cast<long>(options.timeout.count()));
  curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, append_to_body);
  curl_easy_setopt(curl, CURLOPT_WRITEDATA, &answer.body);
  curl_easy_setopt(curl, CURLOPT_NOPROGRESS, 0L);
  curl_easy_setopt(curl, CURLOPT_XFERINFOFUNCTION, asks_to_stop);
  curl_easy_setopt(curl, CURLOPT_XFERINFODATA, &stop);
  const CURLcode result = curl_easy_perform(curl);

  // An error page may quote the request.
  if (key.size() >= kShortestKey)
    answer.body = replaced(replaced(answer.body, key, "(key)"), escaped_key, "(key)");
  judge(curl, result, answer);
  return answer;
}

}  // namespace nowcastd
