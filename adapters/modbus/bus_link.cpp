#include "adapters/modbus/bus_link.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <modbus.h>
#include <sys/file.h>
#include <unistd.h>

#include <system_error>
#include <thread>

namespace nowcastd {
namespace {

// After this long an answer is no longer expected, so a unit that ignores the shorter request still returns.
constexpr Duration kLatestAnswer = 30s;
constexpr int kMaxDrainReads = 64;  // A line may never fall silent.

/// The silence that separates RTU frames: 3.5 characters of 11 bits, and at least 1.75 ms.
std::chrono::microseconds frame_gap(int baud) { return std::max(38'500'000us / baud, 1750us); }

ReadReply failure_of(int error) {
  if (error == ETIMEDOUT)
    return {PollResult::kTimeout, "no answer in time; check the unit, the wiring and the line's settings"};
  if (error == EMBXGTAR || error == EMBXGPATH)
    return {PollResult::kTimeout, "the gateway gets no answer from this unit"};
  if (error >= EMBXILFUN && error <= EMBXGTAR)
    return {PollResult::kException,
            fmt::format("exception {}: {}", error - MODBUS_ENOBASE, modbus_strerror(error))};
  if (error == EMBBADCRC)
    return {PollResult::kBadChecksum,
            "a bad checksum; check the wiring, the termination and the line's settings"};
  if (error > MODBUS_ENOBASE)
    return {PollResult::kBadAnswer,
            "the answer does not fit the request; it may be a late one, or another master's"};
  return {PollResult::kUnreachable, "the connection was lost: " + std::generic_category().message(error)};
}

bool is_answer(const ReadReply& reply) {
  return reply.result == PollResult::kOk || reply.result == PollResult::kException;
}

Descriptor lock_port(const std::string& path) {
  Descriptor port(::open(path.c_str(), O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC));
  if (!port) throw std::system_error(errno, std::generic_category());
  if (isatty(port.get()) == 0) throw std::runtime_error("it is not a serial port");
  if (flock(port.get(), LOCK_EX | LOCK_NB) != 0) throw std::runtime_error("another program is using it");
  return port;
}

}  // namespace

struct BusLink::Context {
  modbus_t* modbus = nullptr;
  Descriptor lock;  ///< Of a serial port.

  ~Context() {
    modbus_close(modbus);
    modbus_free(modbus);
  }
};

BusLink::BusLink(BusOptions options) : options_(std::move(options)) {}

BusLink::~BusLink() = default;

void BusLink::open() {
  auto context = std::make_unique<Context>();
  const char parity = std::array{'N', 'E', 'O'}.at(static_cast<std::size_t>(options_.parity));
  context->modbus =
      options_.kind == BusOptions::Kind::kTcp
          ? modbus_new_tcp(nullptr, 0)
          : modbus_new_rtu(options_.address.c_str(), options_.baud, parity, 8, options_.stop_bits);
  if (options_.kind == BusOptions::Kind::kRtu) {
    context->lock = lock_port(options_.address);
    if (modbus_connect(context->modbus) != 0) throw std::system_error(errno, std::generic_category());
  } else {
    modbus_set_socket(context->modbus, connect_to(options_.address, options_.timeout).release());
  }
  // libmodbus waits by `select`, which aborts the process on such a descriptor.
  if (modbus_get_socket(context->modbus) >= FD_SETSIZE)
    throw std::system_error(EMFILE, std::generic_category());
  modbus_set_response_timeout(context->modbus, options_.timeout / 1s, options_.timeout % 1s / 1us);
  modbus_set_byte_timeout(context->modbus, 0, 0);  // So that the first covers the whole answer.
  context_ = std::move(context);
}

/// Drops what has come since the last answer. A peer that has hung up meanwhile closes the link.
void BusLink::drain() {
  std::array<char, 512> bytes{};
  ssize_t size = 1;
  for (int i = 0; i < kMaxDrainReads && size > 0; ++i)
    size = ::read(modbus_get_socket(context_->modbus), bytes.data(), bytes.size());
  const bool hung_up = size == 0 && options_.kind != BusOptions::Kind::kRtu;
  if (hung_up || (size < 0 && errno != EAGAIN)) context_.reset();
}

ReadReply BusLink::exchange(int unit, const ReadRequest& request) {
  if (options_.kind == BusOptions::Kind::kRtu) std::this_thread::sleep_for(frame_gap(options_.baud));
  if (context_) drain();
  try {
    if (!context_) open();
  } catch (const std::runtime_error& error) {
    return {PollResult::kUnreachable, fmt::format("cannot open {}: {}", options_.address, error.what())};
  }
  modbus_set_slave(context_->modbus, unit);
  ReadReply reply{.registers = std::vector<std::uint16_t>(request.count)};
  std::vector<std::uint8_t> bits(request.count);
  const auto read_registers =
      request.function == kReadInputRegisters ? modbus_read_input_registers : modbus_read_registers;
  const int count =
      request.function == kReadDiscreteInputs
          ? modbus_read_input_bits(context_->modbus, request.address, request.count, bits.data())
          : read_registers(context_->modbus, request.address, request.count, reply.registers.data());
  if (count == request.count) return reply;

  const int error = count < 0 ? errno : EMBBADDATA;
  reply = failure_of(error);
  const bool in_step = error >= EMBXILFUN && error <= EMBXGTAR;
  if (reply.result == PollResult::kUnreachable || (!in_step && options_.kind != BusOptions::Kind::kRtu))
    context_.reset();
  return reply;
}

ReadReply BusLink::read(int unit, const ReadRequest& request) {
  if (options_.kind == BusOptions::Kind::kTcp) return exchange(unit, request);

  // RTU frames are not numbered, so a late answer would pass for that of the next request like it. A unit
  // answers in order, so first ask for another length: once that is answered, nothing older can come.
  if (const auto late = unanswered_.find(unit);
      late != unanswered_.end() && Steady::now() < late->second.until) {
    ReadRequest probe = late->second.request;
    probe.count += probe.count > 1 ? -1 : 1;
    if (ReadReply reply = exchange(unit, probe); !is_answer(reply)) return reply;
  }
  unanswered_.erase(unit);
  ReadReply reply = exchange(unit, request);
  if (!is_answer(reply) && reply.result != PollResult::kUnreachable)
    unanswered_[unit] = {request, Steady::now() + kLatestAnswer};
  return reply;
}

}  // namespace nowcastd
