#pragma once

#include "adapters/feeds/feed_options.hpp"
#include "adapters/recordings/sample_source.hpp"
#include "adapters/recordings/timed_table.hpp"

namespace nowcastd {

/// Those of a long table.
struct LongColumns {
  std::size_t sensor;
  std::size_t value;

  /// By the options, or by their usual names.
  static std::optional<LongColumns> find(const Heading& heading, const FileOptions& options);
};

/// A file's rows as samples: wide, with a column per sensor, or long, with a row per sample.
class SampleTable final : public SampleSource {
 public:
  /// Throws `InputError`, as does `next`. The sites and routes must outlive it.
  SampleTable(const std::string& path, const FileOptions& options, std::span<const SiteOptions> sites,
              std::span<const Route> routes);

  bool in_order() const { return table_.in_order(); }

  bool next() override;
  const std::vector<Sample>& samples() const override { return samples_; }
  Time earliest() const override { return table_.stamp(); }
  double progress() const override { return table_.file().text().progress(); }

 private:
  struct Binding {
    const Route* route;
    std::size_t column;
    Conversion conversion;
  };

  const SensorOptions& sensor_of(const Route& route) const {
    return sites_[route.sensor.site].sensors[route.sensor.sensor];
  }
  std::vector<Binding> bind(const Heading::Column& name, std::size_t column, const std::string& place) const;
  void bind_wide();
  bool bind_long(const FileOptions& options);
  const std::vector<Binding>& bindings_of_row();

  TimedTable table_;
  std::span<const SiteOptions> sites_;
  std::span<const Route> routes_;
  std::vector<Binding> wide_;
  std::optional<std::size_t> sensor_column_;  ///< This and the rest are for a long table.
  std::optional<std::size_t> value_column_;
  std::optional<std::size_t> site_column_;
  std::map<std::string, std::vector<Binding>> long_;
  std::vector<Sample> samples_;
};

}  // namespace nowcastd
