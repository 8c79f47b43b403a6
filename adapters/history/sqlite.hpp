#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <span>
#include <stdexcept>
#include <string>
#include <variant>
#include <vector>

struct sqlite3;
struct sqlite3_stmt;

namespace nowcastd {

struct SqlError : std::runtime_error {
  SqlError(const std::string& message, bool damaged) : std::runtime_error(message), is_damage(damaged) {}
  bool is_damage;  ///< The file is corrupt, or no database.
};

/// One row of a result, while its statement runs.
class SqlRow {
 public:
  explicit SqlRow(sqlite3_stmt* statement) : statement_(statement) {}

  bool is_null(int column) const;
  std::int64_t integer(int column) const;
  double real(int column) const;  ///< NaN for NULL.
  std::string text(int column) const;
  std::vector<float> floats(int column) const;

 private:
  sqlite3_stmt* statement_;
};

/// A connection to SQLite, for one thread at a time. Every failure is an `SqlError`.
class Database {
 public:
  /// Values are only ever bound, so no name can become SQL. Floats make a blob, and NaN is NULL.
  using Parameter = std::variant<std::int64_t, double, std::string_view, std::span<const float>>;
  using Parameters = std::initializer_list<Parameter>;

  explicit Database(const std::string& path);

  /// Several statements, with no parameters.
  void script(const std::string& sql);
  /// `sql` must be a literal, since its prepared form is kept by its address.
  void run(const char* sql, Parameters parameters = {}, const std::function<void(const SqlRow&)>& use = {});
  /// The first value of the last row, or `otherwise` if there is none or it is NULL.
  std::int64_t integer(const char* sql, Parameters parameters = {}, std::int64_t otherwise = 0);
  bool in_transaction() const;

 private:
  void check(int result) const;

  std::unique_ptr<sqlite3, int (*)(sqlite3*)> connection_;
  std::map<const char*, std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)>> statements_;
};

}  // namespace nowcastd
