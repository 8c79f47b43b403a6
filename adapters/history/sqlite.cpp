#include "adapters/history/sqlite.hpp"

#include <sqlite3.h>

#include <bit>
#include <cstring>

#include "engine/numeric.hpp"

namespace nowcastd {
namespace {

static_assert(std::endian::native == std::endian::little, "blobs hold little-endian floats");

int bind_parameter(sqlite3_stmt* statement, int index, const Database::Parameter& parameter) {
  if (const auto* whole = std::get_if<std::int64_t>(&parameter))
    return sqlite3_bind_int64(statement, index, *whole);
  if (const auto* real = std::get_if<double>(&parameter)) return sqlite3_bind_double(statement, index, *real);
  if (const auto* text = std::get_if<std::string_view>(&parameter))
    return sqlite3_bind_text64(statement, index, text->empty() ? "" : text->data(), text->size(),
                               SQLITE_STATIC, SQLITE_UTF8);
  const auto floats = std::get<std::span<const float>>(parameter);
  return sqlite3_bind_blob64(statement, index, floats.data(), floats.size_bytes(), SQLITE_STATIC);
}

}  // namespace

bool SqlRow::is_null(int column) const { return sqlite3_column_type(statement_, column) == SQLITE_NULL; }

std::int64_t SqlRow::integer(int column) const { return sqlite3_column_int64(statement_, column); }

double SqlRow::real(int column) const {
  return is_null(column) ? kMissing : sqlite3_column_double(statement_, column);
}

std::string SqlRow::text(int column) const {
  const unsigned char* text = sqlite3_column_text(statement_, column);
  return {text, text + sqlite3_column_bytes(statement_, column)};
}

std::vector<float> SqlRow::floats(int column) const {
  const void* bytes = sqlite3_column_blob(statement_, column);
  std::vector<float> values(sqlite3_column_bytes(statement_, column) / sizeof(float));
  if (!values.empty()) std::memcpy(values.data(), bytes, values.size() * sizeof(float));
  return values;
}

Database::Database(const std::string& path) : connection_(nullptr, sqlite3_close) {
  sqlite3* connection = nullptr;
  const int result = sqlite3_open(path.c_str(), &connection);
  connection_.reset(connection);
  check(result);
}

void Database::check(int result) const {
  if (result != SQLITE_OK && result != SQLITE_DONE)
    throw SqlError(sqlite3_errmsg(connection_.get()), result == SQLITE_CORRUPT || result == SQLITE_NOTADB);
}

void Database::script(const std::string& sql) {
  check(sqlite3_exec(connection_.get(), sql.c_str(), nullptr, nullptr, nullptr));
}

void Database::run(const char* sql, Parameters parameters, const std::function<void(const SqlRow&)>& use) {
  auto& prepared = statements_.try_emplace(sql, nullptr, sqlite3_finalize).first->second;
  if (!prepared) {
    sqlite3_stmt* statement = nullptr;
    check(sqlite3_prepare_v2(connection_.get(), sql, -1, &statement, nullptr));
    prepared.reset(statement);
  }
  const std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)> running(prepared.get(), sqlite3_reset);
  for (int index = 0; const Parameter& parameter : parameters)
    check(bind_parameter(running.get(), ++index, parameter));
  int result = SQLITE_OK;
  while ((result = sqlite3_step(running.get())) == SQLITE_ROW) {
    if (use) use(SqlRow(running.get()));
  }
  check(result);
}

std::int64_t Database::integer(const char* sql, Parameters parameters, std::int64_t otherwise) {
  run(sql, parameters, [&](const SqlRow& row) { otherwise = row.is_null(0) ? otherwise : row.integer(0); });
  return otherwise;
}

bool Database::in_transaction() const { return sqlite3_get_autocommit(connection_.get()) == 0; }

}  // namespace nowcastd
