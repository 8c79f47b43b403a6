#include "tests/support/files.hpp"

#include <filesystem>
#include <fstream>
#include <sstream>

namespace nowcastd {
namespace {

std::vector<std::string> split(const std::string& line) {
  std::istringstream stream(line + ",");
  std::vector<std::string> cells;
  for (std::string cell; std::getline(stream, cell, ',');) cells.push_back(cell);
  return cells;
}

}  // namespace

TempDir::TempDir() : root_(std::filesystem::temp_directory_path() / "nowcastd-test-XXXXXX") {
  if (mkdtemp(root_.data()) == nullptr) throw std::runtime_error("cannot create " + root_);
}

TempDir::~TempDir() {
  std::error_code ignored;
  std::filesystem::remove_all(root_, ignored);
}

std::string TempDir::write(const std::string& name, std::string_view content) const {
  std::ofstream(path(name), std::ios::binary) << content;
  return path(name);
}

std::string source_path(const std::string& relative) { return NOWCASTD_SOURCE_DIR "/" + relative; }

std::string read_file(const std::string& path) {
  std::ostringstream content;
  content << std::ifstream(path, std::ios::binary).rdbuf();
  return content.str();
}

std::vector<CsvRow> read_csv(const std::string& path) {
  std::ifstream stream(path);
  std::string line;
  if (!std::getline(stream, line)) throw std::runtime_error("cannot read " + path);
  const std::vector<std::string> header = split(line);
  std::vector<CsvRow> rows;
  while (std::getline(stream, line)) {
    const std::vector<std::string> cells = split(line);
    CsvRow& row = rows.emplace_back();
    for (std::size_t i = 0; i < header.size(); ++i) row.cells[header[i]] = cells.at(i);
  }
  return rows;
}

}  // namespace nowcastd
