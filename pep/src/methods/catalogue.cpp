#include "methods/catalogue.hpp"

#include <stdexcept>
#include <utility>

namespace tightbound::pep {
namespace {

using catalogue::Entry;

struct Listed {
  const char* family;
  Entry entry;
};

// These repeat a model at parameters whose worst case has a low dimension.
struct LowRankExample {
  const char* name;
  std::string_view original;
  const char* parameters;
};

constexpr LowRankExample low_rank_examples[] = {
    {"low-rank-frank-wolfe", "frank-wolfe", "L=1; D=1; R=inf; n=10"},
    {"low-rank-nonconvex-gradient-descent", "nonconvex-gradient-descent", "L=1; gamma=1/L; n=5"},
    {"low-rank-halpern", "halpern", "n=10"},
    {"low-rank-inexact-gradient", "inexact-gradient-descent", "L=1; mu=0.1; epsilon=0.1; n=6"},
    {"low-rank-optimized-gradient", "optimized-gradient", "L=3; n=4"},
    {"low-rank-monotone-proximal-point", "monotone-proximal-point", "alpha=2.2; n=11"},
};

std::vector<Listed> all_entries() {
  using namespace catalogue;
  const std::pair<const char*, Family> families[] = {
      {"gradient descent", gradient_methods()},
      {"searches and adaptive steps", search_methods()},
      {"momentum", momentum_methods()},
      {"any fixed steps", fixed_step_methods()},
      {"nonsmooth", nonsmooth_methods()},
      {"composite", composite_methods()},
      {"splitting", splitting_methods()},
      {"Bregman", bregman_methods()},
      {"nonconvex", nonconvex_methods()},
      {"stochastic", stochastic_methods()},
      {"monotone inclusions", monotone_methods()},
      {"fixed points", fixed_point_methods()},
      {"potentials and flows", potential_methods()},
      {"inexact proximal", inexact_proximal_methods()},
      {"online", online_methods()},
  };
  std::vector<Listed> all;
  for (const auto& [family, entries] : families) {
    for (const Entry& entry : entries) all.push_back({family, entry});
  }
  for (const LowRankExample& example : low_rank_examples) {
    Entry entry = std::ranges::find_if(all, [&](const Listed& listed) {
                    return listed.entry.name == example.original;
                  })->entry;
    entry.name = example.name;
    entry.parameters = example.parameters;
    all.push_back({"low-dimensional worst cases", entry});
  }
  return all;
}

Listed find_entry(std::string_view name) {
  std::vector<std::string> names;
  for (const Listed& listed : all_entries()) {
    if (listed.entry.name == name) return listed;
    names.emplace_back(listed.entry.name);
  }
  throw std::invalid_argument("there is no method '" + std::string(name) + "'" +
                              catalogue::suggestion(std::string(name), names));
}

MethodInfo info_of(const Listed& listed) {
  const Entry& entry = listed.entry;
  MethodInfo info{entry.name,  listed.family, entry.problem, entry.recursion,
                  entry.start, entry.measure, entry.theory,  entry.source};
  const std::string list = entry.parameters;
  for (std::size_t first = 0; first < list.size();) {
    const std::size_t equals = list.find('=', first);
    const std::size_t end = std::min(list.find("; ", first), list.size());
    MethodParameter parameter{list.substr(first, equals - first),
                              list.substr(equals + 1, end - equals - 1)};
    if (parameter.name == "n") {
      info.default_N = std::stoi(parameter.default_value);
    } else {
      info.parameters.push_back(std::move(parameter));
    }
    first = end + 2;
  }
  return info;
}

}  // namespace

std::vector<MethodInfo> list_methods() {
  std::vector<MethodInfo> infos;
  for (const Listed& listed : all_entries()) infos.push_back(info_of(listed));
  return infos;
}

MethodInfo method_info(std::string_view name) { return info_of(find_entry(name)); }

Method build_method(std::string_view name, std::optional<int> N,
                    const std::vector<std::string>& settings) {
  const Listed listed = find_entry(name);
  catalogue::Arguments arguments(info_of(listed), listed.entry.largest_n, N, settings);
  Method method = listed.entry.build(arguments);
  arguments.describe(method);
  if (method.theory && !std::isfinite(*method.theory)) {
    method.theory.reset();
    method.tight = false;
  }
  return method;
}

}  // namespace tightbound::pep
