#pragma once

#include <memory>
#include <nlohmann/json_fwd.hpp>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "engine/time.hpp"

namespace nowcastd {

/// A value in a JSON document that knows its own path, so that every complaint can name it. All
/// complaints are `OptionError`s.
///
/// Do not read one inside a struct's braces after a member that has a default in braces: when the read
/// throws, GCC 12 destroys that member twice.
class Node {
 public:
  /// Accepts comments, and refuses a key that stands twice in one object.
  static Node parse(std::string_view text);

  /// Requires an object with no keys but these.
  void allow(std::initializer_list<std::string_view> keys) const;

  std::optional<Node> find(std::string_view key) const;
  Node operator[](std::string_view key) const;

  std::vector<Node> items() const;
  std::vector<std::pair<std::string, Node>> members() const;
  /// Text, a number or a truth value, as text.
  std::string scalar() const;
  bool is_list() const;
  double number() const;
  bool boolean() const;
  std::string text() const;
  Duration duration() const;

  /// Which of `names` this is.
  std::size_t choice(std::span<const std::string_view> names) const;

  /// Overwrites `value` if the key is there.
  template <class T>
  void read(std::string_view key, T& value) const {
    if (const std::optional<Node> node = find(key)) node->store(value);
  }

  [[noreturn]] void fail(const std::string& problem) const;
  const std::string& path() const { return path_; }

 private:
  Node(std::shared_ptr<const nlohmann::json> value, std::string path)
      : value_(std::move(value)), path_(std::move(path)) {}

  std::string path_to(std::string_view key) const;
  [[noreturn]] void expected(std::string_view what) const;

  void store(double& value) const { value = number(); }
  void store(bool& value) const { value = boolean(); }
  void store(std::string& value) const { value = text(); }
  void store(Duration& value) const { value = duration(); }
  template <class T>
  void store(std::optional<T>& value) const {
    store(value.emplace());
  }
  template <class T>
  void store(std::vector<T>& values) const {
    values.clear();
    for (const Node& item : items()) item.store(values.emplace_back());
  }

  std::shared_ptr<const nlohmann::json> value_;  ///< Keeps the whole document alive.
  std::string path_;
};

}  // namespace nowcastd
