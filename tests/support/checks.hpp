#pragma once

#include <doctest/doctest.h>

#include <cmath>
#include <string>

/// Checks an absolute difference, and shows both values if it fails.
#define CHECK_NEAR(actual, expected, tolerance)                                                         \
  do {                                                                                                  \
    const double actual_value = (actual);                                                               \
    const double expected_value = (expected);                                                           \
    CHECK_MESSAGE(std::abs(actual_value - expected_value) <= (tolerance), #actual " is ", actual_value, \
                  ", expected ", expected_value);                                                       \
  } while (false)

#define CHECK_CONTAINS(text, part)                                         \
  do {                                                                     \
    const std::string whole_text(text);                                    \
    CHECK_MESSAGE(whole_text.find(part) != std::string::npos, whole_text); \
  } while (false)

namespace nowcastd {

/// The message of the `Error` that `action` throws.
template <class Error, class Action>
std::string message_of(Action action) {
  try {
    action();
  } catch (const Error& error) {
    return error.what();
  }
  return "(nothing was thrown)";
}

}  // namespace nowcastd
