#include "adapters/storage/journal_entry.hpp"

#include <bit>
#include <cmath>
#include <protozero/buffer_string.hpp>
#include <protozero/varint.hpp>
#include <utility>

namespace nowcastd::journal {
namespace {

// An entry is a list of varints. The first holds the kind, and above that a sample's site.
enum Kind : std::uint64_t {
  kHundredths,
  kAnyValue,
  kAdvance,
  kClockStep,
  kReset,
  kConfiguration,
  kOutside,  ///< From version 2 on.
  kKinds = 8
};

/// Far beyond any stamp that is accepted, yet safe to add up.
constexpr Duration kLongestLeap = std::chrono::years{20'000};

struct Writer {
  void whole(std::uint64_t number) const { protozero::add_varint_to_buffer(&bytes, number); }
  void leap(Duration leap) const { whole(protozero::encode_zigzag64(leap.count())); }
  void clock(Time time) const { leap(time - std::exchange(cursor, time)); }
  void text(const std::string& text) const {
    whole(text.size());
    bytes += text;
  }

  void operator()(const Arrival& arrival) const {
    const auto& [source, time, value] = arrival.sample;
    const std::int64_t hundredths = std::abs(value) < 1e12 ? std::llround(value * 100) : 0;
    const bool exact =
        std::bit_cast<std::uint64_t>(hundredths / 100.0) == std::bit_cast<std::uint64_t>(value);
    whole(source.site * kKinds + (exact ? kHundredths : kAnyValue));
    whole(source.sensor);
    clock(arrival.at);
    leap(time - arrival.at);
    whole(exact ? protozero::encode_zigzag64(hundredths) : std::bit_cast<std::uint64_t>(value));
  }
  void operator()(const Advance& advance) const {
    whole(kAdvance);
    clock(advance.now);
  }
  void operator()(const ClockStep& step) const {
    whole(kClockStep);
    clock(step.now);
  }
  void operator()(const Reset& reset) const {
    whole(kReset);
    text(reset.site);
    text(reset.id);
  }
  void operator()(const Configuration& configuration) const {
    whole(kConfiguration);
    text(configuration.text);
  }
  void operator()(const OutsideRun& run) const {
    whole(kOutside);
    whole(run.source.site);
    whole(run.source.source);
    clock(run.received);
    whole(run.values.size());
    Time last = run.received;
    for (const auto& [time, value, p10, p90] : run.values) {
      leap(time - std::exchange(last, time));
      for (const double figure : {value, p10, p90})
        whole(known(figure) ? std::bit_cast<std::uint64_t>(figure) + 1 : 0);
    }
  }

  std::string& bytes;
  Time& cursor;
};

/// Throws `protozero::exception`.
struct Reader {
  std::uint64_t whole() { return protozero::decode_varint(&next, end); }
  Time after(Time time) {
    const Duration leap{protozero::decode_zigzag64(whole())};
    if (leap < -kLongestLeap || leap > kLongestLeap ||
        std::chrono::abs((time + leap).time_since_epoch()) > kLongestLeap / 2)
      throw protozero::exception();
    return time + leap;
  }
  Time clock() { return cursor = after(cursor); }
  std::string text() {
    const std::uint64_t size = whole();
    if (size > static_cast<std::uint64_t>(end - next)) throw protozero::exception();
    return {std::exchange(next, next + size), size};
  }

  double figure() {
    const std::uint64_t bits = whole();
    return bits == 0 ? kMissing : std::bit_cast<double>(bits - 1);
  }
  OutsideRun outside_run() {
    const OutsideRef source{static_cast<std::uint32_t>(whole()), static_cast<std::uint32_t>(whole())};
    OutsideRun run{source, clock()};
    Time time = run.received;
    for (std::uint64_t left = whole(); left > 0; --left)
      run.values.push_back({time = after(time), figure(), figure(), figure()});
    return run;
  }

  Entry entry() {
    const std::uint64_t first = whole();
    switch (first) {
      case kAdvance: return Advance{clock()};
      case kClockStep: return ClockStep{clock()};
      case kReset: return Reset{text(), text()};
      case kConfiguration: return Configuration{text()};
      case kOutside: return outside_run();
      default: break;
    }
    if (first % kKinds > kAnyValue) throw protozero::exception();
    const SensorRef source{static_cast<std::uint32_t>(first / kKinds), static_cast<std::uint32_t>(whole())};
    const Time time = after(clock());
    const std::uint64_t bits = whole();
    const double value = first % kKinds == kHundredths ? protozero::decode_zigzag64(bits) / 100.0
                                                       : std::bit_cast<double>(bits);
    return Arrival{{source, time, value}, cursor};
  }

  const char* next;
  const char* end;
  Time cursor;
};

}  // namespace

void Encoder::add(const Entry& entry) { std::visit(Writer{bytes_, cursor_}, entry); }

std::string Encoder::take() {
  cursor_ = {};
  return std::exchange(bytes_, {});
}

bool decode(std::string_view payload, const Visitor& visit) {
  try {
    for (Reader reader{payload.data(), payload.data() + payload.size()}; reader.next != reader.end;)
      visit(reader.entry());
  } catch (const protozero::exception&) {
    return false;
  }
  return true;
}

}  // namespace nowcastd::journal
