#pragma once

#include "engine/outlook.hpp"

namespace nowcastd {

/// An outlook's steps that end after `now`, as JSON in the `format` `rows`, `evcc` or `emhass`. `value` is
/// `mean`, or a quantile such as `p10`. Throws `ApiError`.
std::string curve_rows(const Outlook& outlook, Time now, std::string_view format, std::string_view value);

}  // namespace nowcastd
