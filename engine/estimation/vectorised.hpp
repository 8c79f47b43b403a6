#pragma once

#include <algorithm>
#include <cstddef>
#include <new>
#include <span>

// Compiles a function for AVX2 as well as plain x86-64, and picks one at start-up. Neither fuses multiplies
// with adds, so both give the same bits. The choice is made before a sanitizer's runtime is ready.
#if defined(__x86_64__) && !defined(__clang__) && !defined(__SANITIZE_THREAD__)
#define NOWCASTD_VECTORISED __attribute__((target_clones("avx2", "default"), flatten))
#else
#define NOWCASTD_VECTORISED
#endif

namespace nowcastd {

/// 32 bytes of numbers, which the compiler keeps in one AVX register, or in two of SSE or NEON.
using DoubleLanes = double __attribute__((vector_size(32), aligned(8), may_alias));
using FloatLanes = float __attribute__((vector_size(32), aligned(4), may_alias));
template <class T>
inline constexpr std::size_t kLanes = 32 / sizeof(T);

inline DoubleLanes* lanes(double* values) { return reinterpret_cast<DoubleLanes*>(values); }
inline const DoubleLanes* lanes(const double* values) { return reinterpret_cast<const DoubleLanes*>(values); }
inline FloatLanes* lanes(float* values) { return reinterpret_cast<FloatLanes*>(values); }
inline const FloatLanes* lanes(const float* values) { return reinterpret_cast<const FloatLanes*>(values); }

/// Close enough to exp for a network's output, several times faster, and the same on every machine.
inline float rough_exp(float x) {
  float y = 1 + std::clamp(x, -12.0F, 6.0F) / 32;
  for (int i = 0; i < 5; ++i) y *= y;
  return y;
}

/// Aligns a vector's numbers to whole lanes, so that no load straddles two cache lines.
template <class T>
struct LaneAllocator {
  using value_type = T;
  static constexpr std::align_val_t kAlignment{32};

  static T* allocate(std::size_t count) {
    return static_cast<T*>(operator new(count * sizeof(T), kAlignment));
  }
  static void deallocate(T* values, std::size_t /*count*/) { operator delete(values, kAlignment); }
  bool operator==(const LaneAllocator&) const = default;
};

/// sum += factor x. Rows are short, so this beats a loop that the compiler guards against overlap.
inline void add_lanes(double* sum, double factor, const double* x, std::size_t size) {
  const std::size_t whole = size / kLanes<double>;
  for (std::size_t i = 0; i < whole; ++i) lanes(sum)[i] += factor * lanes(x)[i];
  for (std::size_t i = 0; i < size % kLanes<double>; ++i) sum[size - 1 - i] += factor * x[size - 1 - i];
}

/// Over the length of a, for rows too short to be worth a call.
inline double dot_lanes(std::span<const double> a, std::span<const double> b) {
  DoubleLanes sum{};
  std::size_t i = 0;
  for (; i + 4 <= a.size(); i += 4) sum += *lanes(&a[i]) * *lanes(&b[i]);
  double rest = 0;
  for (; i < a.size(); ++i) rest += a[i] * b[i];
  return (sum[0] + sum[2]) + (sum[1] + sum[3]) + rest;
}

}  // namespace nowcastd
