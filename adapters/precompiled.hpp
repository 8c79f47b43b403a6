#pragma once

// Compiled once, ahead of the files outside the engine. It only saves time: every file builds without it.

#include <spdlog/spdlog.h>

#include <condition_variable>
#include <deque>
#include <filesystem>
#include <set>
#include <thread>

// libfmt holds its formatter ready compiled, but version 9 does not say so. Every file that logs would spend
// four seconds on a copy of its own. Clang spells its symbol differently from GCC, which built it.
#if FMT_VERSION / 10000 == 9 && !defined(FMT_HEADER_ONLY) && !defined(__clang__)
extern template void fmt::detail::vformat_to(buffer<char>&, string_view, format_args, locale_ref);
#endif
