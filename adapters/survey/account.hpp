#pragma once

#include <span>
#include <string>
#include <vector>

#include "adapters/input_error.hpp"

namespace nowcastd {

/// How some input was understood, for its owner to check.
struct Account {
  struct Line {
    std::string subject;
    std::string reading;
    std::string grounds;
  };

  std::vector<Line> lines;
  std::vector<std::string> warnings;
};

/// What neither the input nor the command line settles.
struct Question {
  std::string text;
  std::string flags;  ///< That answer it, with the likeliest value or a word in capitals.
};

/// All of them at once, so that one more try is enough.
class Questions : public InputError {
 public:
  Questions(const std::string& subject, std::span<const Question> all) : InputError(text_of(subject, all)) {
    for (const Question& one : all) flags_ += ' ' + one.flags;
  }

  /// To add to the command line.
  const std::string& flags() const { return flags_; }

 private:
  static std::string text_of(const std::string& subject, std::span<const Question> all) {
    std::string text = subject + " leaves this open:";
    for (const Question& one : all) text += "\n  - " + one.text;
    return text;
  }

  std::string flags_;
};

}  // namespace nowcastd
