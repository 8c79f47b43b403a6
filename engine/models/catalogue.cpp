#include "engine/models/catalogue.hpp"

#include "engine/models/complex_ar.hpp"
#include "engine/models/persistence.hpp"
#include "engine/models/setar.hpp"
#include "engine/models/var.hpp"

namespace nowcastd {
namespace {

template <class Concrete>
std::unique_ptr<Model> make(const Layout& layout) {
  return std::make_unique<Concrete>(layout);
}

bool always(const Layout& /*layout*/) { return true; }
bool never(const Layout& /*layout*/) { return false; }

constexpr std::array kCatalogue{
    ModelKind{"persistence", make<PerStation<Persistence>>, never},  // The ensemble starts from it anyway.
    ModelKind{"setar", make<PerStation<Setar>>, always},
    ModelKind{"complex_ar", make<PerStation<ComplexAr>>, always},
    ModelKind{"var", make<Var>, always},
};

}  // namespace

std::span<const ModelKind> model_catalogue() { return kCatalogue; }

}  // namespace nowcastd
