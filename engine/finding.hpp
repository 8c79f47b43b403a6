#pragma once

#include <string>
#include <variant>
#include <vector>

namespace nowcastd {

/// Something that a model has learned or a diagnostic has found.
struct Finding {
  using Value = std::variant<double, std::string, std::vector<double>, std::vector<std::string>>;

  struct Figure {
    std::string name;
    Value value;
  };

  std::string model;
  std::string subject;  ///< A sensor, a pair of them, or empty for the whole site.
  std::string topic;
  std::vector<Figure> figures;  ///< None if there was too little data; the meaning then says what is needed.
  std::string meaning;          ///< In a plain sentence.
};

using Findings = std::vector<Finding>;

/// To three significant digits, for use in a sentence.
std::string rounded(double value);

}  // namespace nowcastd
