#include <filesystem>

#include "adapters/storage/snapshot.hpp"
#include "config/config.hpp"
#include "engine/state/fields.hpp"
#include "engine/state/records.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/files.hpp"

namespace nowcastd {
namespace {

namespace fs = std::filesystem;

/// The only records of a release that may be left behind.
bool may_retire(const LoadReport::Record& record) {
  if (record.reason == "its model is not reported") return true;
  // The last half hour's sums for finding the clouds' motion. The motion itself is taken over.
  if (record.reason == "the site's cloud field has taken its place")
    return record.path.find("/advection/") != std::string::npos;
  if (record.reason == "a lone inverter's forecast serves for its plant")
    return record.path.find("/power/plant/") != std::string::npos;
  // With too few stations to learn a variogram from, the record holds only the prior.
  return record.reason == "it does not apply to this site's sensors" && record.path.ends_with("/variogram");
}

/// Whether the bytes are the same, but for numbers that have been rounded to single precision.
bool is_same_or_rounded(std::string_view before, std::string_view after) {
  if (before == after) return true;
  if (before.size() != after.size() || before.size() % sizeof(double) != 0) return false;
  for (std::size_t at = 0; at < before.size(); at += sizeof(double)) {
    if (before.substr(at, sizeof(double)) == after.substr(at, sizeof(double))) continue;
    double was = 0;
    double is = 0;
    Fields::reading(before.substr(at))(was);
    Fields::reading(after.substr(at))(is);
    // A whole number reads as a subnormal one.
    if (!std::isnormal(was) || is != static_cast<float>(was)) return false;
  }
  return true;
}

/// Loads a site and saves it again. Returns a line for each record that did not come through.
std::string losses_in(Engine& engine, std::string_view state) {
  StoredRecords stored = read_records(state);
  const LoadReport report = engine.load(0, state);
  CHECK(report.loaded + report.migrated + report.retired.size() + report.unusable.size() +
            report.unplaced.size() ==
        stored.size());

  std::string losses;
  const auto lose = [&](std::string_view path, std::string_view reason) {
    losses.append(path).append(": ").append(reason) += '\n';
  };
  for (const auto* records : {&report.retired, &report.unusable, &report.unplaced}) {
    for (const LoadReport::Record& record : *records) {
      if (!may_retire(record)) lose(record.path, record.reason);
      stored.erase(record.path);
    }
  }

  const std::string saved = engine.save(0);
  const StoredRecords again = read_records(saved);
  std::size_t migrated = 0;
  for (const auto& [path, record] : stored) {
    const bool inherited =
        path.ends_with("/advection/motion") || (path.ends_with("/solver") && !again.contains(path));
    if (inherited || (again.contains(path) && again.at(path).version > record.version)) {
      ++migrated;
    } else if (!again.contains(path)) {
      lose(path, "it is not saved again");
    } else if (!is_same_or_rounded(record.bytes, again.at(path).bytes)) {
      lose(path, "it is saved with other bytes");
    }
  }
  CHECK(migrated == report.migrated);
  return losses;
}

/// Calls `use` with each site's state, and an engine of that site alone.
void each_site(const fs::path& snapshot, const std::function<void(Engine&, std::string_view)>& use) {
  SnapshotReader reader(snapshot);
  const EngineOptions options = parse_stored_config(reader.configuration());
  std::size_t site = 0;
  const auto load = [&](std::string_view id, std::string_view state) {
    REQUIRE(options.sites.at(site).id == id);
    Engine engine({{options.sites[site++]}, options.clock}, [](const Forecast& /*unused*/) {});
    use(engine, state);
  };
  reader.read(load, [](const journal::Entry& /*unused*/) {});
  CHECK(site == options.sites.size());
}

/// Returns how many snapshots there are under the folder.
int check_snapshots_under(const fs::path& folder) {
  int snapshots = 0;
  for (const fs::path& file : fs::recursive_directory_iterator(folder)) {
    if (file.filename() != "snapshot") continue;
    INFO(file.string());
    ++snapshots;
    each_site(file, [](Engine& engine, std::string_view state) {
      CHECK_FALSE(read_records(state).empty());
      CHECK(losses_in(engine, state) == "");
    });
  }
  return snapshots;
}

std::string state_of(const StoredRecords& records) {
  std::string state = empty_state();
  for (const auto& [path, record] : records) append_record(state, path, record);
  return state;
}

}  // namespace

TEST_CASE("every record of every fixture is loaded or migrated") {
  CHECK(check_snapshots_under(source_path("tests/fixtures")) >= 2);
}

TEST_CASE("every record that a release saved at a real site is loaded or migrated") {
  const std::string folder = source_path("../shared/release");
  if (!fs::exists(folder)) {
    MESSAGE("skipped, as there is no ", folder);
    return;
  }
  CHECK(check_snapshots_under(folder) > 0);
}

TEST_CASE("the check of released states notices each kind of record being renamed or reshaped") {
  each_site(source_path("tests/fixtures/state-1/snapshot"), [](Engine& engine, std::string_view state) {
    StoredRecords stored = read_records(state);
    for (const auto& [path, reason] : engine.load(0, state).retired) stored.erase(path);
    std::map<std::string_view, std::string_view> one_of_each_kind;
    for (const auto& [path, record] : stored) one_of_each_kind[path.substr(path.rfind('/') + 1)] = path;
    CHECK(one_of_each_kind.size() >= 40);

    for (const auto& [kind, path] : one_of_each_kind) {
      StoredRecords altered = stored;
      const std::string longer = std::string(stored.at(path).bytes) + '\0';
      altered.at(path).bytes = longer;
      CHECK_CONTAINS(losses_in(engine, state_of(altered)),
                     std::string(path) + ": it does not have the shape");

      const std::string other_name = std::string(path) + " renamed";
      altered.erase(path);
      altered[other_name] = stored.at(path);
      CHECK_CONTAINS(losses_in(engine, state_of(altered)), other_name + ": nothing in this site");
    }
  });
}

}  // namespace nowcastd
