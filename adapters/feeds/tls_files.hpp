#pragma once

#include "adapters/feeds/feed_options.hpp"

namespace nowcastd {

/// Loads a broker's certificates and key as a connection will, since Paho does not say why one fails. Throws
/// `InputError`.
void check_tls_files(const MqttOptions& options);

}  // namespace nowcastd
