#include "engine/chain/timeline.hpp"

#include <algorithm>
#include <limits>

#include "engine/form.hpp"

namespace tightbound::pep::detail {
namespace {

constexpr int no_node = -1;

template <class Visit>
void for_each_member_sample(const Statement& statement, const Visit& visit) {
  for (int function = 0; function < std::ssize(statement.functions); ++function) {
    if (!statement.functions[function].summands.empty()) continue;
    for (const SampleData& sample : statement.functions[function].samples) visit(function, sample);
  }
}

/// What a leaf answers: the other half of its sample, or else what it is first added to. That is
/// always made of earlier leaves.
struct Causes {
  std::vector<int> latest_leaf;  // that each node is made of
  std::vector<int> nodes;        // of each leaf
  std::vector<bool> is_by_sample;

  explicit Causes(const Statement& statement)
      : nodes(statement.leaves.size(), no_node), is_by_sample(nodes.size()) {
    for (const Node& node : statement.nodes) {
      int latest = node.leaf;
      for (const Term& term : node.terms) latest = std::max(latest, latest_leaf[term.index]);
      latest_leaf.push_back(latest);
    }
    const auto offer = [&](int effect, int cause, bool by_sample) {
      const int leaf = statement.nodes[effect].leaf;
      if (leaf < 0 || nodes[leaf] != no_node || cause == 0 || latest_leaf[cause] >= leaf) return;
      nodes[leaf] = cause;
      is_by_sample[leaf] = by_sample;
    };
    for (const FunctionData& function : statement.functions) {
      for (const SampleData& sample : function.samples) {
        offer(sample.gradient, sample.point, true);
        offer(sample.point, sample.gradient, true);
      }
    }
    for (const Node& node : statement.nodes) {
      for (const Term& term : node.terms) {
        for (const Term& other : node.terms) offer(term.index, other.index, false);
      }
    }
  }
};

/// The nodes in an order in which each follows its terms and its cause.
std::vector<int> causal_order(const Causes& causes) {
  std::vector<int> order(causes.latest_leaf.size());
  for (int node = 0; node < std::ssize(order); ++node) order[node] = node;
  std::ranges::stable_sort(order, {}, [&](int node) { return causes.latest_leaf[node]; });
  return order;
}

/// A leaf that answers nothing, and is not sampled, waits for the first node that needs it.
void delay_idle_leaves(const Statement& statement, const std::vector<bool>& is_sampled,
                       std::vector<int>& levels) {
  constexpr int never = std::numeric_limits<int>::max();
  std::vector<int> due(levels.size(), never);
  for (int node = static_cast<int>(levels.size()) - 1; node > 0; --node) {
    for (const Term& term : statement.nodes[node].terms) {
      due[term.index] = std::min(due[term.index], levels[node] > 0 ? levels[node] : due[node]);
    }
  }
  for (int node = 1; node < std::ssize(levels); ++node) {
    const bool is_idle = statement.nodes[node].leaf >= 0 && levels[node] == 0 && !is_sampled[node];
    if (is_idle && due[node] != never) levels[node] = due[node];
    for (const Term& term : statement.nodes[node].terms) {
      levels[node] = std::max(levels[node], levels[term.index]);
    }
  }
}

/// The gradient that a class allows between points a unit apart, or zero if it sets no limit.
double allowed_gradient(const FunctionData& function) {
  double unit = 0;
  for (const Rule& rule : function.rules) {
    const RuleForm form(rule);
    const auto size = [&](int a, int b) { return std::abs(form.matrix[a][b].value); };
    if (const double square = std::max(size(1, 1), size(3, 3)); square > 0) {
      unit = std::max({unit, 2 * std::max(size(0, 3), size(1, 2)) / square,
                       std::sqrt(std::max(size(0, 0), size(2, 2)) / square)});
    }
  }
  return unit;
}

/// Points have the unit 1. A function's gradients share one, which is from its class, or else from
/// the first sum that holds one.
std::vector<double> find_units(const Statement& statement) {
  const int positions = static_cast<int>(statement.functions.size());
  const int directions = positions + 1;
  std::vector<double> kind_units;
  kind_units.reserve(directions + 1);
  for (const FunctionData& f : statement.functions) kind_units.push_back(allowed_gradient(f));
  kind_units.insert(kind_units.end(), {1, 0});
  std::vector<int> kinds(statement.nodes.size(), -1);
  for (const Leaf& leaf : statement.leaves) {
    kinds[leaf.node] = leaf.is_position ? positions : directions;
  }
  for_each_member_sample(statement, [&](int function, const SampleData& sample) {
    if (kinds[sample.point] < 0) kinds[sample.point] = positions;
    int& kind = kinds[sample.gradient];
    if (kind < 0 || kind == directions) kind = function;
  });

  std::vector<double> sizes(kinds.size());
  const auto size = [&](int node) -> double& {
    return statement.nodes[node].leaf >= 0 ? kind_units[kinds[node]] : sizes[node];
  };
  for (int node = 1; node < std::ssize(sizes); ++node) {
    const std::vector<Term>& terms = statement.nodes[node].terms;
    for (const Term& term : terms) {
      sizes[node] = std::max(sizes[node], std::abs(term.weight.to_double()) * size(term.index));
    }
    for (const Term& term : terms) {
      if (terms.size() == 1 || size(term.index) > 0) continue;
      if (sizes[node] == 0) sizes[node] = std::abs(term.weight.to_double());
      size(term.index) = sizes[node] / std::abs(term.weight.to_double());
    }
  }
  for (int node = 1; node < std::ssize(sizes); ++node) {
    const int kind = kinds[node];
    sizes[node] = kind < 0 ? 0 : std::isnormal(kind_units[kind]) ? kind_units[kind] : 1;
  }
  return sizes;
}

}  // namespace

Timeline::Timeline(const Statement& statement)
    : levels(statement.nodes.size()), units(find_units(statement)) {
  const Causes causes(statement);
  std::vector<bool> is_at_rest(levels.size());
  for (const int point : statement.solution_points) is_at_rest[point] = true;
  std::vector<bool> is_sampled(levels.size());
  for_each_member_sample(statement, [&](int /*function*/, const SampleData& sample) {
    is_sampled[sample.point] = is_sampled[sample.gradient] = true;
  });
  int latest = 0;  // the level of the last leaf that got one
  for (const int node : causal_order(causes)) {
    const Node& data = statement.nodes[node];
    if (data.leaf < 0) {
      is_at_rest[node] =
          std::ranges::all_of(data.terms, [&](const Term& t) { return is_at_rest[t.index]; });
      for (const Term& t : data.terms) levels[node] = std::max(levels[node], levels[t.index]);
      continue;
    }
    const int cause = causes.nodes[data.leaf];
    if (is_at_rest[node]) continue;
    const bool is_answer = cause != no_node && (causes.is_by_sample[data.leaf] ||
                                                !statement.leaves[data.leaf].is_position);
    is_at_rest[node] = is_answer && is_at_rest[cause];
    // Any other point is a start if it is made before the first answer, and else a free move.
    if (is_at_rest[node] || (!is_answer && latest == 0)) continue;
    if (cause != no_node || is_sampled[node]) {
      latest = levels[node] = (cause != no_node ? levels[cause] : latest) + 1;
    }
  }
  delay_idle_leaves(statement, is_sampled, levels);

  for (const FunctionData& function : statement.functions) {
    const std::vector<SampleData>& all = function.samples;
    Samples& samples = functions.emplace_back();
    for (int k = 0; k < std::ssize(all); ++k) {
      const bool is_solution = all[k].gradient == 0 || is_at_rest[all[k].point];
      (is_solution ? samples.solutions : samples.moving).push_back(k);
    }
    std::ranges::stable_sort(samples.moving, {}, [&](int k) { return level(all[k]); });
    samples.times.assign(all.size(), -1);
    for (int time = 0; time < std::ssize(samples.moving); ++time) {
      samples.times[samples.moving[time]] = time;
    }
  }
}

}  // namespace tightbound::pep::detail
