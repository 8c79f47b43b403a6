#include <fcntl.h>
#include <spdlog/spdlog.h>

#include "adapters/input_error.hpp"
#include "adapters/storage/file.hpp"
#include "adapters/zeromq/keys.hpp"
#include "daemon/commands/commands.hpp"

namespace nowcastd {

void keygen(KeygenArguments& arguments) {
  const KeyPair keys = make_key_pair();
  if (arguments.file.empty()) return fmt::print("public {}\nsecret {}\n", keys.public_key, keys.secret_key);

  const std::string public_file = arguments.file + ".pub";
  try {
    for (const std::string& path : {arguments.file, public_file}) {
      if (std::filesystem::exists(path))
        throw InputError(path + " exists, and a key is never overwritten; choose another name");
    }
    File(arguments.file, O_WRONLY | O_CREAT | O_EXCL, 0600).append(keys.secret_key + '\n');
    File(public_file, O_WRONLY | O_CREAT | O_EXCL).append(keys.public_key + '\n');
  } catch (const std::system_error& error) {
    throw InputError(error.what());
  }
  spdlog::info("the secret key is in {}, and this public one is also in {}", arguments.file, public_file);
  fmt::print("{}\n", keys.public_key);
}

}  // namespace nowcastd
