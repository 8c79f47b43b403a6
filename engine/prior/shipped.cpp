#include "engine/prior/prior.hpp"

namespace nowcastd {

const Prior& Prior::shipped() {
  alignas(32) static constexpr float kShipped[] = {
#include NOWCASTD_PRIOR
  };
  static const Prior prior(kShipped);
  return prior;
}

}  // namespace nowcastd
