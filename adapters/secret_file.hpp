#pragma once

#include <fcntl.h>

#include "adapters/input_error.hpp"
#include "adapters/storage/file.hpp"

namespace nowcastd {

/// The first line of a file. Throws `InputError`, which shows nothing of what the file holds.
inline std::string read_secret(const std::string& path) {
  try {
    const std::string text = File(path, O_RDONLY).read(65'535);
    return text.substr(0, text.find_first_of("\r\n"));
  } catch (const std::system_error& error) {
    throw InputError(error.what());
  }
}

}  // namespace nowcastd
