#include "daemon/terminal/findings_text.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>
#include <utility>

namespace nowcastd {
namespace {

std::string text_of(double value) { return rounded(value); }
std::string text_of(const std::string& value) { return value; }

template <class T>
std::string text_of(const std::vector<T>& values) {
  std::string text;
  for (const T& value : values) text.append(text.empty() ? "" : " ").append(text_of(value));
  return "[" + text + "]";
}

}  // namespace

std::string findings_text(const Findings& findings) {
  constexpr std::size_t kWidth = 110;
  std::string text;
  std::string_view model;
  for (const Finding& finding : findings) {
    if (model != finding.model) text += fmt::format("\n== {} ==\n", model = finding.model);
    text += fmt::format("\n{}{}{}: {}\n", finding.subject, finding.subject.empty() ? "" : ", ", finding.topic,
                        finding.meaning);
    std::string line;
    for (const auto& [name, value] : finding.figures) {
      const std::string figure = name + " " + std::visit([](const auto& v) { return text_of(v); }, value);
      if (!line.empty() && line.size() + figure.size() > kWidth) text += std::exchange(line, "") + '\n';
      line += "   " + figure;
    }
    if (!line.empty()) text += line + '\n';
  }
  return text;
}

std::string findings_json(const Findings& findings, std::string_view site, std::string_view forecast) {
  using Json = nlohmann::ordered_json;
  Json json{{"schema", 1}, {"site", site}, {"forecast", forecast}, {"findings", Json::array()}};
  for (const Finding& finding : findings) {
    Json figures = Json::object();
    for (const auto& [name, value] : finding.figures)
      figures[name] = std::visit([](const auto& v) { return Json(v); }, value);
    json["findings"].push_back({{"model", finding.model},
                                {"subject", finding.subject},
                                {"topic", finding.topic},
                                {"figures", figures},
                                {"meaning", finding.meaning}});
  }
  return json.dump(1) + '\n';
}

}  // namespace nowcastd
