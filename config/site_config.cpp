#include "config/site_config.hpp"

#include <algorithm>

#include "config/device_presets.hpp"
#include "config/outside_config.hpp"
#include "config/route_config.hpp"
#include "engine/models/catalogue.hpp"

namespace nowcastd {
namespace {

/// The temperature coefficient in Tascikaraoglu et al. (2016), per °C.
constexpr double kTascikaraogluGammaPdc = -0.005;

void declare_id(Keys& keys, std::string& id) {
  keys.required("id", id, "Its name in topics and files.").schema("pattern", R"("^[^/+#]{1,128}$")");
}

enum class Position { kRequired, kDefaultsToSite };

void declare_position(Keys& keys, Location& location, Position position) {
  const auto declare = [&](std::string_view name, double& field, std::string_view description) -> Key& {
    return position == Position::kRequired
               ? keys.required(name, field, description)
               : keys.optional(name, field, description).defaults_to("the site's");
  };
  declare("latitude", location.latitude, "Degrees; south is negative.").engine_limits(-90, 90);
  declare("longitude", location.longitude, "Degrees; west is negative.").engine_limits(-180, 180);
  keys.then([](const Node& node) {
    if (node.has("latitude") || node.has("longitude")) node.require({"latitude", "longitude"});
  });
}

Key& declare_altitude(Keys& keys, Location& location) {
  return keys.optional("altitude", location.altitude, "Metres above sea level.").engine_limits(-500, 7000);
}

void declare_tracker(Keys& keys, Tracker& tracker) {
  keys.optional("axis_azimuth", tracker.axis_azimuth, "Degrees clockwise from north.").engine_limits(0, 360);
  keys.optional("axis_tilt", tracker.axis_tilt, "Degrees down toward the axis azimuth.").engine_limits(0, 60);
  keys.optional("max_angle", tracker.max_angle, "Degrees of rotation to either side.").engine_limits(5, 90);
  keys.optional("backtrack", tracker.backtrack, "Whether rows turn back so as not to shade each other.");
  keys.optional("gcr", tracker.gcr, "A row's width over the rows' pitch.").engine_limits(0.05, 0.95);
}

void declare_surface(Keys& keys, Surface& surface) {
  keys.optional("surface_tilt", surface.tilt, "Degrees from horizontal.")
      .engine_limits(0, 90)
      .defaults_to("none; a fixed surface needs it");
  keys.optional("surface_azimuth", surface.azimuth, "Degrees clockwise from north, so south is 180.")
      .engine_limits(0, 360)
      .defaults_to("none; a fixed surface needs it");
  keys.optional("tracker", Value::object([&](Keys& k) { declare_tracker(k, surface.tracker.emplace()); }),
                "A single-axis tracker, in place of a fixed surface.");
}

void require_one_surface(const Node& node) {
  if (!node.has("tracker")) return node.require({"surface_tilt", "surface_azimuth"});
  if (node.has("surface_tilt") || node.has("surface_azimuth"))
    node["tracker"].fail("a tracker has no fixed surface_tilt or surface_azimuth; remove them");
}

void declare_sensor(Keys& keys, SiteOptions& site, Config& config) {
  SensorOptions& sensor = site.sensors.emplace_back();
  sensor.location = site.location;
  declare_id(keys, sensor.id);
  keys.required("quantity", Value::enumeration(sensor.quantity, names_in(kQuantities)), "What it measures.");
  keys.required("interval", sensor.interval, "How often it reports.").engine_limits(1s, 1h);
  keys.optional("label", Value::enumeration(sensor.label, {"instant", "end", "start"}),
                "What a stamp marks: an instant, or one end of the interval that the value is the mean of.");
  keys.optional("counter", sensor.counter, "A pac sensor's values are the energy so far, in Wh, kWh or MWh.");
  declare_preset(keys, sensor);
  keys.optional("on_change", sensor.on_change, "It sends only on change, so a value stands until the next.");
  if (!keys.is_stored()) declare_route(keys, config);
  declare_position(keys, sensor.location, Position::kDefaultsToSite);
  declare_altitude(keys, sensor.location).defaults_to("the site's");
  declare_surface(keys, sensor.surface);
  keys.then([&](const Node& node) {
    if (sensor.quantity == Quantity::kPoaGlobal) return require_one_surface(node);
    sensor.surface = {};  // A stored configuration goes on past the refusal.
    if (node.has("surface_tilt") || node.has("surface_azimuth") || node.has("tracker"))
      node.fail(
          R"(only a tilted sensor has a surface or a tracker; remove those keys, or use quantity "poa_global")");
  });
  keys.optional("maintenance", sensor.maintenance, "Its samples are not used.");
}

void declare_point(Keys& keys, SiteOptions& site) {
  PointOptions& point = site.points.emplace_back();
  point.location = site.location;
  declare_id(keys, point.id);
  declare_position(keys, point.location, Position::kRequired);
  declare_altitude(keys, point.location).defaults_to("the site's");
}

void declare_array(Keys& keys, InverterOptions& inverter) {
  ArrayOptions& array = inverter.arrays.emplace_back();
  if (inverter.tascikaraoglu) array.gamma_pdc = kTascikaraogluGammaPdc;
  keys.required("pdc0", array.pdc0, "DC power in W, at 1000 W/m² and 25 °C.").engine_limits(1, 1e10);
  keys.optional("gamma_pdc", array.gamma_pdc, "Change of power per °C, as a fraction.")
      .engine_limits(-0.02, 0)
      .defaults_to("-0.004, or -0.005 with tascikaraoglu");
  keys.optional("losses", array.losses, "The fraction of DC power lost.").engine_limits(0, 0.9);
  keys.optional("albedo", array.albedo, "The fraction of light that the ground reflects.")
      .engine_limits(0, 1);
  declare_surface(keys, array.surface);
  keys.then(require_one_surface);
}

void declare_tascikaraoglu(Keys& keys, TascikaraogluOptions& model) {
  keys.required("no_load_loss", model.no_load_loss, "The inverter's loss at no load, in W.");
  keys.required("linear_loss", model.linear_loss, "Its loss per W of AC power.").engine_limits(-0.05, 0.2);
  keys.required("quadratic_loss", model.quadratic_loss, "Its loss per W² of AC power.");
  keys.optional("dirt", model.dirt, "The fraction left after soiling.").engine_limits(0.5, 1);
  keys.optional("reflection", model.reflection, "The fraction left after reflection.").engine_limits(0.5, 1);
  keys.optional("mismatch", model.mismatch, "The fraction left after mismatch.").engine_limits(0.5, 1);
  keys.optional("cable", model.cable, "The efficiency of the cables.").engine_limits(0.5, 1);
  keys.optional("mppt", model.mppt, "The efficiency of power point tracking.").engine_limits(0.5, 1);
  keys.optional("irradiance_limit", model.irradiance_limit, "W/m² below which there is no output.")
      .engine_limits(0, 100);
}

void declare_inverter(Keys& keys, SiteOptions& site) {
  InverterOptions& inverter = site.inverters.emplace_back();
  declare_id(keys, inverter.id);
  keys.required("pac0", inverter.pac0, "The AC limit in W.").engine_limits(1, 1e10);
  keys.optional("efficiency", inverter.efficiency, "Nominal, as a fraction.").engine_limits(0.5, 1);
  keys.optional("meter", inverter.meter, "The id of a pac sensor to learn from.");
  keys.optional("limit", inverter.limit, "The id of its own pac_limit or throttled sensor.");
  declare_position(keys, inverter.location.emplace(site.location), Position::kDefaultsToSite);
  keys.then([&](const Node& node) {
    // A meter that is merely somewhere on the site must not be taken for a probe at its centre.
    if (!node.has("latitude") && !node.has("longitude")) inverter.location.reset();
  });
  keys.optional("area", inverter.area, "The ground that its arrays cover, in m².")
      .engine_limits(0.1, 1e9)
      .defaults_to("1 m² per 50 W");
  keys.optional("maintenance", inverter.maintenance, "Nothing is learned from its meter.");
  keys.optional("tascikaraoglu",
                Value::object([&](Keys& k) { declare_tascikaraoglu(k, inverter.tascikaraoglu.emplace()); }),
                "The power model of Tascikaraoglu et al. (2016), in place of PVWatts.");
  keys.optional("arrays", Value::objects([&](Keys& k) { declare_array(k, inverter); }),
                "Its modules, grouped by the way that they face.")
      .defaults_to("learned from its meter");
}

void declare_ramp(Keys& keys, RampOptions& ramp) {
  keys.optional("minimum", ramp.minimum, "Add quantiles of the lowest power up to each horizon.");
  keys.optional("drop", ramp.drop, "Add the probability of a fall by this share of the AC limit.")
      .engine_limits(0.001, 1);
  keys.optional("energy", ramp.energy, "Add the expected energy up to each horizon.");
}

void declare_models(Keys& keys, ModelOptions& models) {
  const std::vector<std::string_view> dispensable = names_in(model_catalogue().subspan(1));
  keys.optional("leave_out", models.leave_out, "Models to keep out of the ensemble.")
      .engine_choices(dispensable);
  if (keys.is_stored()) {  // It may name a model that no longer exists.
    keys.then([&models, dispensable](const Node& /*forecast*/) {
      std::erase_if(models.leave_out,
                    [&](const std::string& name) { return std::ranges::count(dispensable, name) == 0; });
    });
  }

  const auto complex_ar = [&](Keys& k) {
    k.optional("learn_mu", models.complex_ar.learn_mu,
               "Learn the interval's width from the errors, or else take it from theory.");
    k.optional("bounded", models.complex_ar.bounded,
               "Hold quantiles between clear-sky diffuse and clear sky.");
  };
  const auto cstf = [&](Keys& k) {
    k.optional("uniform", models.cstf.uniform, "Give every series' block the same length.");
  };
  const auto par = [&](Keys& k) {
    k.optional("periodic", models.par.periodic, "Or else a stationary AR(1).");
  };
  keys.optional("paper_forms", models.paper_forms,
                "Report setar, complex_ar and var as their papers have them.");
  keys.optional("complex_ar", Value::object(complex_ar), "Options of that model.");
  keys.optional("cstf", Value::object(cstf), "Options of that model.");
  keys.optional("par", Value::object(par), "Options of that model.");
}

void declare_forecast(Keys& keys, SiteOptions& site, Config& config) {
  ForecastOptions& forecast = site.forecasts.emplace_back();
  declare_id(keys, forecast.id);
  keys.required("step", forecast.step, "The time between forecasts, in whole seconds.").engine_limits(1s, 1h);
  keys.required("horizons", forecast.horizons, "How far ahead: rising multiples of the step, up to 2d.")
      .schema("minItems", "1")
      .schema("maxItems", "96");
  keys.optional("quantiles", forecast.quantiles, "Rising levels, in percent.")
      .engine_limits(1, 99)
      .schema("minItems", "1");
  keys.optional("ramp", Value::object([&](Keys& k) { declare_ramp(k, forecast.ramp); }),
                "Ramp risk, for inverters and the plant.");
  declare_models(keys, forecast.models);

  const auto read_period = [&](const Node& node) {
    const Duration every = node.duration();
    // A step of zero is for `validate` to refuse.
    if (forecast.step > 0ms && every % forecast.step != 0ms) node.fail("use a multiple of the step");
    config.publish_every[{site.id, forecast.id}] = every;
  };
  keys.optional("publish_every", {Value::Type::kDuration, read_period},
                "Publish only issue times that are multiples of this.")
      .within(1s, 30 * 24h)
      .defaults_to("the step");
}

void declare_clear_sky(Keys& keys, Atmosphere& sky) {
  keys.optional("model", Value::enumeration(sky.model, {"solis", "kasten"}),
                "Simplified Solis, or Kasten's.");
  keys.optional("aod700", sky.aod700, "Aerosol optical depth at 700 nm, for solis.").engine_limits(0, 0.45);
  keys.optional("precipitable_water", sky.precipitable_water, "In cm, for solis.").engine_limits(0.2, 10);
  keys.optional("linke_turbidity", sky.linke_turbidity, "For kasten.").engine_limits(1, 10);
}

}  // namespace

void declare_site(Keys& keys, Config& config) {
  SiteOptions& site = config.engine.sites.emplace_back();
  declare_id(keys, site.id);
  declare_position(keys, site.location, Position::kRequired);
  declare_altitude(keys, site.location);
  keys.optional(
          "time_zone",
          {Value::Type::kText, [&](const Node& node) { site.utc_offsets = read_time_zone(node).offsets(); }},
          "Where its days begin, such as Europe/Berlin or UTC-7.")
      .defaults_to("the whole hour that suits its longitude");
  keys.optional("grace", site.grace, "How long a tick waits for a sensor.")
      .engine_limits(0s, 1h)
      .defaults_to("a fifth of each sensor's interval, from 2s to 2min");
  keys.optional("wind_from", site.wind_from, "The prevailing wind, in degrees clockwise from north.")
      .engine_limits(0, 360)
      .defaults_to("from a wind_direction sensor");
  keys.optional("export_limit", site.export_limit, "The most that the plant may deliver, in W. It may be 0.");
  keys.optional("clear_sky", Value::object([&](Keys& k) { declare_clear_sky(k, site.atmosphere); }),
                "The model of a cloudless sky.");
  keys.required("sensors", Value::objects([&](Keys& k) { declare_sensor(k, site, config); }),
                "At least one must measure irradiance, or be an inverter's meter.")
      .schema("minItems", "1")
      .schema("maxItems", "2500");
  keys.optional("points", Value::objects([&](Keys& k) { declare_point(k, site); }),
                "Places with no sensor where GHI is wanted.");
  keys.optional("inverters", Value::objects([&](Keys& k) { declare_inverter(k, site); }),
                "Those whose AC power is forecast.");
  if (!keys.is_stored()) keys.then([&](const Node& node) { scale_percent_limits(node["sensors"], config); });
  keys.optional("outside_forecasts", Value::objects([&](Keys& k) { declare_outside(k, site, config); }),
                "Forecasts from elsewhere, such as a weather model's, to blend in.")
      .schema("maxItems", "16");
  keys.optional("forecasts", Value::objects([&](Keys& k) { declare_forecast(k, site, config); }),
                "What to forecast, and how often.")
      .schema("minItems", "1")
      .defaults_to("chosen from the sensors' intervals");
  keys.then([&](const Node& node) {
    const bool by_default = node.is_stored() ? site.forecasts.empty() : !node.has("forecasts");
    if (by_default) site.forecasts = default_forecasts(site);
  });
}

}  // namespace nowcastd
