#include "adapters/modbus/requests.hpp"

#include "adapters/modbus/registers.hpp"

namespace nowcastd {
namespace {

constexpr std::size_t kLengthEnd = 6;  // Transaction, protocol and length. The length counts from here.
constexpr std::size_t kMaxFrameLength = 254;

enum Exception : char { kIllegalFunction = 1, kIllegalAddress = 2, kIllegalValue = 3 };

int word_at(std::string_view bytes, std::size_t at) {
  return static_cast<unsigned char>(bytes[at]) << 8 | static_cast<unsigned char>(bytes[at + 1]);
}

void append_word(std::string& bytes, std::size_t word) {
  bytes += {static_cast<char>(word >> 8), static_cast<char>(word)};
}

/// Both start with the function code.
std::string answer_pdu(std::string_view request, const RegisterSource& source) {
  const char function = request[0];
  const auto refuse = [&](Exception exception) {
    return std::string{static_cast<char>(function | 0x80), exception};
  };
  if (function != kReadHoldingRegisters && function != kReadInputRegisters) return refuse(kIllegalFunction);
  const int count = request.size() == 5 ? word_at(request, 3) : 0;
  if (count < 1 || count > kMaxRegistersPerRead) return refuse(kIllegalValue);
  const std::vector<std::uint16_t> registers = source(word_at(request, 1), count);
  if (registers.empty()) return refuse(kIllegalAddress);
  std::string answer{function, static_cast<char>(2 * count)};
  for (const std::uint16_t word : registers) append_word(answer, word);
  return answer;
}

}  // namespace

std::optional<std::string> answer_requests(std::string& received, const RegisterSource& source) {
  std::string answers;
  std::string_view rest = received;
  while (rest.size() >= kLengthEnd) {
    const std::size_t length = word_at(rest, 4);
    if (word_at(rest, 2) != 0 || length < 2 || length > kMaxFrameLength) return std::nullopt;
    if (rest.size() < kLengthEnd + length) break;
    const std::string pdu = answer_pdu(rest.substr(kLengthEnd + 1, length - 1), source);
    answers += rest.substr(0, 4);
    append_word(answers, pdu.size() + 1);
    answers += rest[kLengthEnd] + pdu;  // Any unit is answered.
    rest.remove_prefix(kLengthEnd + length);
  }
  received.erase(0, received.size() - rest.size());
  return answers;
}

}  // namespace nowcastd
