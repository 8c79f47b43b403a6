#pragma once

#include "adapters/survey/account.hpp"

namespace nowcastd {

/// Prints its table on standard error, and logs its warnings.
void print_account(const std::string& title, const Account& account);

}  // namespace nowcastd
