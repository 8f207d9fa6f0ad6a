#include "tightbound/checker/conditions.hpp"

#include <algorithm>
#include <numeric>

#include "checker/classes.hpp"
#include "tightbound/checker/check.hpp"

namespace tightbound::checker {
namespace {

std::vector<std::size_t> block_ranges(const Condition& condition, const Site& at) {
  return condition.blocks == nullptr ? std::vector<std::size_t>{} : condition.blocks(at);
}

}  // namespace

std::vector<const Condition*> conditions_of(const Function& function) {
  static const std::vector<Condition> all = [] {
    std::vector<Condition> both = function_conditions();
    std::ranges::move(operator_conditions(), std::back_inserter(both));
    return both;
  }();
  const auto is_given = [&](const std::string& name) {
    return name == "point" ? function.point.has_value() : function.parameters.contains(name);
  };
  std::vector<const Condition*> result;
  for (const std::string& name : find_class(function.class_name)->conditions) {
    const Condition& condition =
        all.at(std::ranges::find(all, name, &Condition::name) - all.begin());
    if (condition.needs.empty() || std::ranges::any_of(condition.needs, is_given)) {
      result.push_back(&condition);
    }
  }
  return result;
}

Constraint build_condition(const Site& at) {
  const std::vector<const Condition*> known = conditions_of(at.function());
  const auto found = std::ranges::find(known, at.citation.condition, &Condition::name);
  at.require(found != known.end(), "is not one that its class has");
  const Condition& condition = **found;
  const std::vector<std::size_t> ranges = block_ranges(condition, at);
  at.require((condition.samples == 0 ? at.count() > 0 : at.count() == condition.samples) &&
                 at.citation.blocks.size() == ranges.size(),
             "is given the wrong number of samples or blocks");
  at.require(std::ranges::equal(at.citation.blocks, ranges,
                                [](std::size_t block, std::size_t range) { return block < range; }),
             "has an index out of range in its blocks");
  Constraint result = condition.build(at);
  std::uint64_t size = 8;
  for (const auto& parameter : at.function().parameters) {
    size = std::max(size, words(parameter.second) + 8);
  }
  at.meter.work({result.entries.size(), size, size, 64});
  return result;
}

std::vector<std::pair<Citation, Constraint>> conditions_on(const Statement& statement, int function,
                                                           const std::vector<int>& samples,
                                                           Auxiliaries& auxiliaries) {
  std::vector<std::pair<Citation, Constraint>> result;
  for (const Condition* condition : conditions_of(statement.functions[function])) {
    if (condition->samples != 0 && condition->samples != std::ssize(samples)) {
      continue;
    }
    Citation citation{function, condition->name, samples};
    Meter meter(max_bytes);
    const Site at{statement, citation, auxiliaries, meter};
    const std::vector<std::size_t> ranges = block_ranges(*condition, at);
    const std::size_t lists = std::reduce(ranges.begin(), ranges.end(), 1UL, std::multiplies());
    for (std::size_t list = 0; list < lists; ++list) {
      citation.blocks.clear();
      for (std::size_t digits = list; const std::size_t range : ranges) {
        citation.blocks.push_back(static_cast<int>(digits % range));
        digits /= range;
      }
      try {
        result.emplace_back(citation, build_condition(at));
      } catch (const Invalid&) {
        continue;  // it does not hold on such samples
      }
    }
  }
  return result;
}

}  // namespace tightbound::checker
