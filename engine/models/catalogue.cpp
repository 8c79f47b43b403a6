#include "engine/models/catalogue.hpp"

#include "engine/models/advection.hpp"
#include "engine/models/complex_ar.hpp"
#include "engine/models/cstf.hpp"
#include "engine/models/guided.hpp"
#include "engine/models/network.hpp"
#include "engine/models/normal_errors.hpp"
#include "engine/models/par.hpp"
#include "engine/models/persistence.hpp"
#include "engine/models/setar.hpp"
#include "engine/models/soft_threshold.hpp"
#include "engine/models/var.hpp"

namespace nowcastd {
namespace {

template <class Concrete>
std::unique_ptr<Model> make(const Layout& layout) {
  return std::make_unique<Concrete>(layout);
}

bool always(const Layout& /*layout*/) { return true; }
bool never(const Layout& /*layout*/) { return false; }
bool guided(const Layout& layout) { return layout.guided; }
bool slow(const Layout& layout) { return layout.step >= 10min && !layout.guided; }
bool slow_with_weather(const Layout& layout) { return slow(layout) && !layout.instruments.empty(); }
bool slow_field(const Layout& layout) {
  return slow(layout) && layout.targets_near({}, Quantity::kGhi).size() >= VariogramEstimator::kMinPlaces;
}
bool several_stations(const Layout& layout) { return layout.stations.size() > 1; }

// The ensemble measures the others against the first.
constexpr std::array kCatalogue{
    ModelKind{"soft_threshold", make<NormalErrors<SoftThreshold>>, always},
    ModelKind{"network", make<NormalErrors<Network>>, several_stations, 0, 2, 0.45},
    ModelKind{"advection", make<NormalErrors<Advection>>, CloudMotion::resolvable, 3, 4, 0.5},
    ModelKind{"persistence", make<PerStation<Persistence>>, never},
    ModelKind{"setar", make<PerStation<Setar>>, always, 8},
    ModelKind{"complex_ar", make<PerStation<ComplexAr>>, always, 9},
    ModelKind{"var", make<Var>, always, 10},
    ModelKind{"cstf", make<NormalErrors<Cstf>>, slow_with_weather, 11},
    ModelKind{"par", make<Par>, slow_field, 12},
};

// It never sits with cstf or par, so it can take their places.
constexpr ModelKind kGuidance{"guidance", make<NormalErrors<Guided>>, guided, 11, 3, 0.7};

}  // namespace

std::span<const ModelKind> model_catalogue() { return kCatalogue; }

const ModelKind& guidance_model() { return kGuidance; }

}  // namespace nowcastd
