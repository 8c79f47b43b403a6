#include "adapters/output_file.hpp"

#include <system_error>

#include "adapters/input_error.hpp"

namespace nowcastd {

OutputFile::OutputFile(std::string path)
    : path_(std::move(path)),
      file_(path_ == "-" ? stdout : std::fopen(path_.c_str(), "we"),
            path_ == "-" ? std::fflush : std::fclose) {
  if (!file_) throw InputError(problem());
}

void OutputFile::write(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), file_.get()) != text.size())
    throw std::runtime_error(problem());
}

void OutputFile::flush() {
  if (std::fflush(file_.get()) != 0) throw std::runtime_error(problem());
}

std::string OutputFile::problem() const {
  return "cannot write " + path_ + ": " + std::generic_category().message(errno);
}

}  // namespace nowcastd
