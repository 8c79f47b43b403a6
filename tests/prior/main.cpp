// Makes the prior from the benchmark's measurements, and priors that have never seen a case's sites.

#include <fmt/os.h>
#include <spdlog/spdlog.h>

#include <atomic>
#include <map>
#include <set>
#include <thread>

#include "tests/prior/trainer.hpp"

namespace nowcastd {
namespace {

constexpr std::uint64_t kSeed = 1;
// The first prior only guides the power stages whose examples the second adds, so it can be rough.
constexpr std::size_t kFirstRows = 5'000'000;
constexpr std::size_t kRows = 20'000'000;

using Cases = std::map<std::string, std::vector<Episode>, std::less<>>;
using Sites = std::set<std::string>;

/// What one recipe gives at one site.
struct Part {
  const Recipe* recipe;
  const Episode* whole;
  double count;
  std::uint64_t seed;
  std::vector<Example> examples;
};

/// Each job has its own seed and its own result, so the number of threads changes nothing.
template <class Job>
void in_parallel(std::vector<Job>& jobs, auto work) {
  std::atomic<std::size_t> next = 0;
  std::vector<std::jthread> threads(std::max(std::thread::hardware_concurrency(), 1U));
  for (std::jthread& thread : threads) {
    thread = std::jthread([&] {
      for (std::size_t i = next++; i < jobs.size(); i = next++) work(jobs[i]);
    });
  }
}

std::vector<Part> collect_parts(const Cases& cases, bool guided, const Sites& left_out, const Prior& prior) {
  std::vector<Part> parts;
  std::uint64_t seed = kSeed;
  for (const Recipe& recipe : kRecipes) {
    const std::vector<Episode>& sites = cases.find(recipe.name)->second;
    for (const Episode& whole : sites) {
      ++seed;
      if (recipe.is_guided() == guided && !left_out.contains(whole.site.id))
        parts.push_back({&recipe, &whole, 1000.0 * recipe.thousands / sites.size(), seed});
    }
  }
  in_parallel(parts, [&](Part& part) {
    part.examples = collect(*part.whole, *part.recipe, part.count, prior, part.seed);
  });
  return parts;
}

void add_examples(const std::vector<Part>& parts, const Sites& left_out, std::vector<const Example*>& all) {
  for (const Part& part : parts) {
    if (left_out.contains(part.whole->site.id)) continue;
    for (const Example& example : part.examples) all.push_back(&example);
  }
}

void write(const std::string& path, const Weights& weights) {
  constexpr std::size_t kPerLine = 12;
  auto file = fmt::output_file(path);
  file.print("// Made by `make prior`. docs/models.md credits the measurements that it was fitted to.\n");
  for (std::size_t i = 0; i < weights.size(); ++i)
    file.print("{:.4f},{}", weights[i], (i + 1) % kPerLine == 0 ? "\n" : "");
}

struct Order {
  std::string path;
  Sites left_out;
};

void make(const Order& order, const Cases& cases, const std::vector<Part>& unguided) {
  std::vector<const Example*> examples;
  add_examples(unguided, order.left_out, examples);
  const Weights first = train(examples, kFirstRows, kSeed);
  const std::vector<Part> guided = collect_parts(cases, true, order.left_out, prior_of(first));
  add_examples(guided, order.left_out, examples);
  const Weights weights = train(examples, kRows, kSeed);
  write(order.path, weights);
  fmt::print("{}: {} examples, with a loss of {:.5f}\n", order.path, examples.size(),
             loss(prior_of(weights), examples));
}

int run(std::span<char*> arguments) {
  if (arguments.size() < 3) {
    fmt::print(stderr,
               "usage: make_prior BENCH FOLDER [CASE ...]\n"
               "Writes FOLDER/weights.inc, or else FOLDER/CASE.inc without each CASE's sites.\n");
    return 2;
  }
  spdlog::set_level(spdlog::level::err);
  Cases cases;
  const auto read = [&](std::string_view name) -> const std::vector<Episode>& {
    std::vector<Episode>& sites = cases[std::string(name)];
    if (sites.empty()) sites = read_unscored(fmt::format("{}/cases/{}", arguments[1], name));
    return sites;
  };
  for (const Recipe& recipe : kRecipes) read(recipe.name);

  std::vector<Order> orders;
  for (const char* name : arguments.subspan(3)) {
    Order& order = orders.emplace_back(Order{fmt::format("{}/{}.inc", arguments[2], name)});
    for (const Episode& whole : read(name)) order.left_out.insert(whole.site.id);
  }
  if (orders.empty()) orders.push_back({fmt::format("{}/weights.inc", arguments[2])});

  // These examples do not depend on the prior that is in use.
  const std::vector<Part> unguided = collect_parts(cases, false, {}, Prior::shipped());
  in_parallel(orders, [&](const Order& order) { make(order, cases, unguided); });
  return 0;
}

}  // namespace
}  // namespace nowcastd

int main(int count, char** arguments) {
  try {
    return nowcastd::run({arguments, static_cast<std::size_t>(count)});
  } catch (const std::exception& error) {
    fmt::print(stderr, "{}\n", error.what());
    return 2;
  }
}
