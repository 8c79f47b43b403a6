#include "adapters/web/http_server.hpp"

#include <fmt/core.h>
#include <microhttpd.h>
#include <sys/resource.h>
#include <unistd.h>

#include <array>
#include <condition_variable>
#include <deque>
#include <list>
#include <optional>
#include <thread>
#include <utility>

#include "adapters/socket.hpp"

namespace nowcastd {
namespace {

constexpr std::size_t kMaxClients = 256;
constexpr std::size_t kMaxQueued = 64;
constexpr std::size_t kMaxUnsent = 64 << 20;  // Bytes.
constexpr unsigned kIdleSeconds = 15;
constexpr const char* kPolicy = "default-src 'self'; img-src 'self' data:";

HttpRequest request_of(MHD_Connection* connection, const char* path) {
  HttpRequest request{path};
  const auto add = [](void* query, MHD_ValueKind /*kind*/, const char* key, const char* value) {
    static_cast<decltype(request.query)*>(query)->emplace_back(key, value == nullptr ? "" : value);
    return MHD_YES;
  };
  MHD_get_connection_values(connection, MHD_GET_ARGUMENT_KIND, add, &request.query);
  return request;
}

MHD_Result send(MHD_Connection* connection, HttpResponse answer) {
  MHD_Response* response =
      MHD_create_response_from_buffer(answer.body.size(), answer.body.data(), MHD_RESPMEM_MUST_COPY);
  if (response == nullptr) return MHD_NO;
  for (const auto& [name, value] : {std::pair("Content-Type", answer.type),
                                    {"Cache-Control", "no-store"},
                                    {"Allow", "GET, HEAD"},
                                    {"X-Content-Type-Options", "nosniff"},
                                    {"Content-Security-Policy", kPolicy}}) {
    MHD_add_response_header(response, name, value);
  }
  const MHD_Result result = MHD_queue_response(connection, answer.status, response);
  MHD_destroy_response(response);
  return result;
}

}  // namespace

class HttpServer::Daemon {
 public:
  Daemon(int listener, Routes routes) : routes_(std::move(routes)) {
    daemon_ =
        MHD_start_daemon(MHD_USE_AUTO_INTERNAL_THREAD | MHD_ALLOW_SUSPEND_RESUME, 0, nullptr, nullptr,
                         on_request, this, MHD_OPTION_LISTEN_SOCKET, listener, MHD_OPTION_CONNECTION_LIMIT,
                         unsigned{2 * kMaxClients}, MHD_OPTION_CONNECTION_TIMEOUT, kIdleSeconds,
                         MHD_OPTION_NOTIFY_CONNECTION, on_connection, this, MHD_OPTION_END);
    if (daemon_ == nullptr) throw std::runtime_error("cannot start the HTTP server");
    worker_ = std::thread([this] { work(); });
  }

  ~Daemon() {
    {
      const std::lock_guard lock(mutex_);
      stopping_ = true;
    }
    wake_.notify_one();
    worker_.join();  // The library must not stop while a connection is suspended.
    MHD_stop_daemon(daemon_);
  }

 private:
  struct Client {
    MHD_Connection* connection;
    HttpRequest request;
    std::optional<HttpResponse> response;  ///< From the worker, under the mutex.
    std::size_t unsent = 0;                ///< At most.
    bool dropped = false;
  };

  static void on_connection(void* self, MHD_Connection* connection, void** client,
                            MHD_ConnectionNotificationCode event) {
    auto& daemon = *static_cast<Daemon*>(self);
    if (event == MHD_CONNECTION_NOTIFY_STARTED) {
      *client = &daemon.clients_.emplace_back(Client{connection});
      daemon.drop_excess();
    } else {
      daemon.clients_.remove_if([&](const Client& one) { return &one == *client; });
    }
  }

  static MHD_Result on_request(void* self, MHD_Connection* connection, const char* path, const char* method,
                               const char* /*version*/, const char* /*body*/, std::size_t* body_size,
                               void** seen) noexcept {
    if (method != std::string_view("GET") && method != std::string_view("HEAD"))
      return send(connection, http_error(405, "this server is read-only; use GET"));
    // The first call comes before the end of the request, and an answer to it would close the connection.
    if (std::exchange(*seen, self) == nullptr || std::exchange(*body_size, 0) > 0) return MHD_YES;
    void* client = MHD_get_connection_info(connection, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
    return static_cast<Daemon*>(self)->serve(*static_cast<Client*>(client), path);
  }

  MHD_Result serve(Client& client, const char* path) {
    std::unique_lock lock(mutex_);
    std::optional<HttpResponse> response = std::exchange(client.response, std::nullopt);
    client.request = request_of(client.connection, path);
    if (!response && !routes_.is_urgent(client.request)) {
      if (stopping_ || queue_.size() >= kMaxQueued)
        return send(client.connection, http_error(503, "too many requests are waiting; try again"));
      MHD_suspend_connection(client.connection);
      queue_.push_back(&client);
      wake_.notify_one();
      return MHD_YES;
    }
    lock.unlock();
    if (!response) response = answer(client.request);
    client.unsent = response->body.size();
    drop_excess();
    return send(client.connection, std::move(*response));
  }

  void drop_excess() {
    std::size_t count = 0;
    std::size_t unsent = 0;
    // NOLINTNEXTLINE(modernize-loop-convert): clang 14 cannot parse a reversed view.
    for (auto client = clients_.rbegin(); client != clients_.rend(); ++client) {
      if (client->dropped) continue;
      client->dropped = ++count > kMaxClients || (unsent > kMaxUnsent && client->unsent > 0);
      unsent += client->unsent;
      if (client->dropped)
        shutdown(MHD_get_connection_info(client->connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd,
                 SHUT_RDWR);
    }
  }

  HttpResponse answer(const HttpRequest& request) const {
    try {
      return routes_.answer(request);
    } catch (const std::exception& error) {
      return http_error(500, error.what());
    }
  }

  void work() {
    setpriority(PRIO_PROCESS, gettid(), 15);
    while (true) {
      std::unique_lock lock(mutex_);
      wake_.wait(lock, [&] { return stopping_ || !queue_.empty(); });
      if (queue_.empty()) return;
      Client& client = *queue_.front();
      queue_.pop_front();
      lock.unlock();
      HttpResponse response = answer(client.request);
      lock.lock();
      client.response = std::move(response);
      MHD_resume_connection(client.connection);
    }
  }

  Routes routes_;
  std::list<Client> clients_;  ///< Oldest first. Only the library's thread changes it.
  std::mutex mutex_;
  std::condition_variable wake_;
  std::deque<Client*> queue_;
  bool stopping_ = false;
  MHD_Daemon* daemon_ = nullptr;
  std::thread worker_;
};

HttpServer::HttpServer(const std::string& address, Routes routes)
    : address_(address),
      daemon_(std::make_unique<Daemon>(listen_on(address_, "http.listen").release(), std::move(routes))) {}

HttpServer::~HttpServer() = default;

}  // namespace nowcastd
