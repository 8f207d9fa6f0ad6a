#include <fmt/format.h>

#include <algorithm>

#include "concrete/vectors.hpp"
#include "instance/low_dimension.hpp"
#include "model/symbols.hpp"
#include "tightbound/pep/instance.hpp"

namespace tightbound::pep {

namespace {

using detail::Solution;
using detail::Statement;
using detail::search::Evaluated;
using detail::search::Runtime;
using detail::search::Search;

/// Of a point's names, an iterate's comes first.
const std::string& shown_name(const detail::Node& node) {
  const auto iterate = std::ranges::find_if(
      node.names, [](const std::string& name) { return name.starts_with('x'); });
  return iterate == node.names.end() ? node.names.front() : *iterate;
}

Instance instance_at(const Statement& statement, const Evaluated& at) {
  const auto vector = [&](int node) {
    return Vector(at.nodes.col(node).begin(), at.nodes.col(node).end());
  };
  Instance instance;
  instance.dimension = static_cast<int>(at.nodes.rows());
  for (const detail::FunctionData& data : statement.functions) {
    if (data.name.empty()) continue;
    InstanceFunction function{data.name, data.class_name, {}, {}, data.has_values, {}};
    for (const auto& [name, value] : data.parameters) {
      if (value.is_finite()) function.parameters.emplace_back(name, value.finite().to_double());
    }
    for (const auto& [member, weight] : data.summands) {
      function.summands.emplace_back(statement.functions[member].name, weight.to_double());
    }
    for (const detail::SampleData& sample : data.samples) {
      function.samples.push_back({shown_name(statement.nodes[sample.point]), vector(sample.point),
                                  vector(sample.gradient),
                                  at(detail::to_form(sample.value)).value});
    }
    instance.functions.push_back(std::move(function));
  }
  for (int node = 0; node < std::ssize(statement.nodes); ++node) {
    for (const std::string& name : statement.nodes[node].names) {
      if (!detail::is_marked_as_symbol(name)) instance.points.emplace_back(name, vector(node));
    }
  }
  for (int k = 0; k < statement.source.unknowns; ++k) {
    const detail::Unknown& unknown = statement.unknowns[k];
    if (unknown.function < 0) instance.scalars.emplace_back(unknown.name, at.unknowns[k]);
  }
  return instance;
}

/// `statement` is the model's own, which the solution's may have altered.
InstanceResult instance_from(const Solution& solution, const Statement& statement,
                             const InstanceOptions& options, bool unbounded, Runtime& runtime) {
  Search search(solution, options, unbounded, runtime);
  const auto candidate = search.run();
  if (!candidate) {
    return {
        {},
        fmt::format("no instance passed the check: the nearest attains {:.10g} of {:.10g}, and "
                    "violates a constraint by {:.2g}",
                    search.nearest().value, search.judge().goal(), search.nearest().max_violation)};
  }
  const Runtime unhurried({});
  const Evaluated at(statement, *candidate);
  Instance instance = instance_at(statement, at);
  instance.unbounded = unbounded;
  instance.max_violation = search.judge()(*candidate).max_violation;
  instance.value = std::numeric_limits<double>::infinity();
  for (const detail::Measure& measure : statement.measures) {
    instance.value = std::min(instance.value, at(detail::to_form(measure.value)).value);
  }
  return {std::move(instance), {}};
}

/// A chain holds the leaves that no constraint squares as ordinary vectors, and they come out so
/// long that rounding fails the check. A single block leaves their products free, so such a model
/// is solved again as one.
InstanceResult worst_case(const Solution& solution, const InstanceOptions& options,
                          Runtime& runtime) {
  const Statement& statement = *solution.statement;
  if (solution.is_chain) {
    const detail::Reduction block = block_reduction(solution);
    if (block.block_leaves.size() + block.pins.size() + block.substitutions.size() <
        statement.leaves.size()) {
      const Solution again =
          solve_again(solution, statement, {.shape = detail::Shape::single_block}, runtime);
      if (again.status == Status::optimal)
        return instance_from(again, statement, options, false, runtime);
    }
  }
  return instance_from(solution, statement, options, false, runtime);
}

/// An instance that may miss its value and its constraints by more shows nothing.
constexpr double loosest_tolerance = 0.01;
/// The cap is so much above the ratio, and the example may fall a little short of it.
constexpr double cap_margin = 0.01;

/// One more measure, a constant, caps an unbounded model at the ratio that is asked for. The
/// initial conditions are first made equalities, so that the ratio has a denominator.
InstanceResult large_example(const Solution& ray, const InstanceOptions& options,
                             Runtime& runtime) {
  InstanceResult found;
  for (const bool tight : {true, false}) {
    Statement capped = *ray.statement;
    double bound = 0;
    for (detail::ExplicitRow& row : capped.rows) {
      if (row.origin.kind != detail::Origin::Kind::initial_condition) continue;
      bound = std::max(bound, std::abs(row.slack.constant.to_double()));
      row.is_equality = row.is_equality || tight;
    }
    const double cap = (1 + cap_margin) * options.unbounded_ratio * (bound > 0 ? bound : 1);
    capped.measures.push_back({"cap", {cap, {}, {}}});
    Solution solved = solve_again(ray, std::move(capped), {}, runtime);
    if (solved.status != Status::optimal && solved.status != Status::inaccurate) {
      found.failure = fmt::format("the search for a value of {:g} ended {}", cap,
                                  sdp::to_string(solved.status));
      continue;
    }
    solved.bound = solved.attained = cap;
    solved.error = cap_margin * cap / 10;
    found = instance_from(solved, *ray.statement, options, true, runtime);
    if (found.instance) break;
  }
  return found;
}

}  // namespace

InstanceResult find_instance(const Result& result, const InstanceOptions& options) {
  if (!(options.tolerance > 0 && options.tolerance < loosest_tolerance)) {
    throw std::invalid_argument("an instance's tolerance must be above 0 and below 0.01");
  }
  detail::require_positive_number(options.unbounded_ratio, "unbounded_ratio");
  if (!(options.time_limit >= 0)) throw std::invalid_argument("time_limit must not be negative");
  if (result.status != Status::optimal && result.status != Status::unbounded) {
    return {{},
            fmt::format("there is no worst-case instance, since the solve ended {}",
                        sdp::to_string(result.status))};
  }

  const Solution& solution = detail::solution_of(result);
  sdp::detail::Limits limits = follow_up_limits(solution, options.keep_going);
  limits.time_limit = options.time_limit;
  Runtime runtime(limits);
  InstanceResult found;
  try {
    found = result.status == Status::unbounded ? large_example(solution, options, runtime)
                                               : worst_case(solution, options, runtime);
  } catch (const sdp::detail::Stopped&) {  // NOLINT(bugprone-empty-catch): the runtime tells
  }
  if (found.instance) {
    found.instance->upper_bound_only = result.upper_bound_only;
  } else if (runtime.stop()) {
    found.failure = "the search was stopped before an instance passed the check";
  }
  return found;
}

}  // namespace tightbound::pep
