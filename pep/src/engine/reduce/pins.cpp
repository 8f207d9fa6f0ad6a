// An invariance moves each coordinate c by d_c v, for one vector v. If that moves a function's
// gradient by t v, its value at x follows by t <v, x>. The motion changes no constraint exactly
// when no constraint's derivative along it is other than zero, and that is linear in d.

#include <algorithm>
#include <array>
#include <functional>
#include <utility>

#include "engine/reduce/stages.hpp"

namespace tightbound::pep::detail {
namespace {

// Elimination may be generous, since each solution is then tested on the equations as they came.
constexpr double elimination_tolerance = 1e-10;
constexpr double invariance_tolerance = 1e-12;

using EquationSink = std::function<void(const SparseVector& terms)>;

class InvarianceEquations {
 public:
  /// With `on_nodes`, each node is its own coordinate, and its definition is an equation.
  InvarianceEquations(const Constraints& constraints, const Expansion& expansion, bool on_nodes)
      : constraints_(constraints), nodes_(expansion.nodes), on_nodes_(on_nodes) {}

  // A rule holds on all pairs if the motion is the same at each sample, and suits the rule.
  void of_rules(const EquationSink& sink) const {
    std::vector<Difference> steps;
    int previous_function = -1;
    for (const Family& family : constraints_.families) {
      const std::vector<SampleData>& samples = constraints_.samples(family);
      for (std::size_t k = 1; family.function != previous_function && k < samples.size(); ++k) {
        steps.push_back({samples[k].point, samples[k - 1].point});
        steps.push_back({samples[k].gradient, samples[k - 1].gradient});
      }
      previous_function = family.function;
    }
    // In order of time, so that few parameters are open at once.
    std::ranges::sort(steps, {}, [](const Difference& d) { return std::max(d.plus, d.minus); });
    for (const Difference& step : steps) {
      SparseVector terms = nodes_[step.plus];
      append_terms(terms, -Number::one(), nodes_[step.minus]);
      sink(terms);
    }
    for (int node = 1; on_nodes_ && node < std::ssize(nodes_); ++node) {
      if (SparseVector terms = definition(node); !terms.empty()) {
        terms.push_back({node, -Number::one()});
        sink(terms);
      }
    }
    for (const Family& family : constraints_.families) {
      for (int slot = 0; slot < 4; ++slot) {
        sink(rule_derivative(family, slot));
      }
    }
  }

  // The derivative of each form, on a random instance in dimension 1.
  void of_forms(std::uint64_t seed, const EquationSink& sink) const {
    std::vector<Number> instance;
    for (const SparseVector& node : nodes_) {
      poll_reduction();
      Tally value;
      const SparseVector terms = on_nodes_ ? definition(std::ssize(instance)) : SparseVector();
      for (const Coefficient& term : terms) value.add(term.weight * instance[term.index]);
      for (std::size_t k = 0; terms.empty() && k < node.size(); ++k) {
        value.add(node[k].weight * Number::random((seed << 32U) + node[k].index));
      }
      instance.push_back(value.sum);
    }
    SparseVector terms;
    constraints_.for_each_form([&](const Form& form) {
      terms.clear();
      for (const FormProduct& p : form.products) {
        append_terms(terms, p.weight * instance[p.left.plus], nodes_[p.right.plus]);
        append_terms(terms, p.weight * instance[p.right.plus], nodes_[p.left.plus]);
      }
      for (const Coefficient& term : form.unknowns) {
        const Unknown& unknown = constraints_.statement.unknowns[term.index];
        if (unknown.function >= 0) {
          const SampleData& sample =
              constraints_.statement.functions[unknown.function].samples[unknown.sample];
          append_terms(terms, term.weight * instance[sample.point], nodes_[sample.gradient]);
        }
      }
      sink(terms);
    });
  }

 private:
  [[nodiscard]] SparseVector definition(int node) const {
    SparseVector terms;
    for (const Term& term : constraints_.statement.nodes[node].terms) {
      terms.push_back({term.index, Number::of(term.weight)});
    }
    return terms;
  }

  // The coefficient of <v, .> with the vector `slot` of x_i, g_i, x_j, g_j.
  [[nodiscard]] SparseVector rule_derivative(const Family& family, int slot) const {
    const SampleData& sample = constraints_.samples(family).front();
    SparseVector terms;
    for (int other = 0; other < 4; ++other) {
      append_terms(terms, Number::of(2) * family.form.matrix[slot][other],
                   nodes_[other % 2 == 0 ? sample.point : sample.gradient]);
    }
    for (const Coefficient& value : family.form.form.unknowns) {
      if (slot == 2 * value.index) {
        append_terms(terms, value.weight, nodes_[sample.gradient]);
      }
    }
    return terms;
  }

  const Constraints& constraints_;
  const std::vector<SparseVector>& nodes_;
  bool on_nodes_;
};

// Tests all the solutions of a null space on one equation at a time.
class SolutionTest {
 public:
  explicit SolutionTest(const Basis& variables)
      : holds(variables.size(), true),
        is_exact(variables.size(), true),
        variables_(variables),
        tallies_(variables.size()) {}

  void test(const SparseVector& terms) {
    poll_reduction();
    std::vector<int> touched;
    for (const Coefficient& term : terms) {
      for (const Coefficient& entry : variables_[term.index]) {
        touched.push_back(entry.index);
        tallies_[entry.index].add(term.weight * entry.weight);
      }
    }
    for (const int parameter : touched) {
      const Tally tally = std::exchange(tallies_[parameter], {});
      holds[parameter] = holds[parameter] && tally.vanishes(invariance_tolerance);
      is_exact[parameter] = is_exact[parameter] && tally.sum.exact.is_zero();
    }
  }

  std::vector<bool> holds;
  std::vector<bool> is_exact;

 private:
  const Basis& variables_;
  std::vector<Tally> tallies_;
};

// The value that pins a function's constant: the one at a solution, or else the first.
int anchor_value(const Statement& statement, const FunctionData& function) {
  for (const int point : statement.solution_points) {
    const auto sample = std::ranges::find(function.samples, point, &SampleData::point);
    if (sample != function.samples.end()) {
      return value_unknown(*sample);
    }
  }
  return function.samples.empty() ? -1 : value_unknown(function.samples.front());
}

// Each pin is named by its coordinate.
std::vector<Pin> solve_invariances(const InvarianceEquations& equations, const Basis& basis,
                                   const std::vector<int>& ranks, bool is_rounded) {
  Elimination space = null_space(ranks, elimination_tolerance);
  equations.of_rules([&](const SparseVector& terms) { space.add(terms); });
  std::uint64_t seed = 1;
  for (bool has_news = true; has_news; ++seed) {
    has_news = false;
    equations.of_forms(seed, [&](const SparseVector& terms) { has_news |= space.add(terms); });
  }

  SolutionTest check(space.values());
  const EquationSink test = [&](const SparseVector& terms) { check.test(terms); };
  equations.of_rules(test);
  equations.of_forms(seed, test);

  std::vector<SparseVector> directions(ranks.size());
  const Basis motions = compose(basis, space.values());
  for (int leaf = 0; leaf < std::ssize(basis); ++leaf) {
    for (const Coefficient& entry : motions[leaf]) {
      directions[entry.index].push_back({leaf, entry.weight});
    }
  }
  std::vector<Pin> pins;
  for (int leaf = 0; leaf < std::ssize(ranks); ++leaf) {
    if (!directions[leaf].empty() && check.holds[leaf]) {
      poll_reduction();
      Pin& pin = pins.emplace_back(Pin{leaf, {}, false});
      pin.exact = to_terms(directions[leaf], pin.direction) && check.is_exact[leaf] && !is_rounded;
    }
  }
  return pins;
}

}  // namespace

std::vector<Pin> find_pins(const Constraints& constraints, const Basis& basis,
                           const Expansion& expansion, const std::vector<int>& ranks) {
  return solve_invariances({constraints, expansion, false}, basis, ranks, expansion.rounded);
}

std::vector<Pin> find_pins(const Constraints& constraints) {
  const Statement& statement = constraints.statement;
  Expansion own{identity_basis(statement.nodes.size())};
  own.nodes.front().clear();
  std::vector<int> ranks(statement.nodes.size(), other_leaf + 1);
  Basis leaves;
  for (const int role : leaf_roles(statement)) {
    const int node = statement.leaves[leaves.size()].node;
    ranks[node] = role;
    leaves.push_back(unit_vector(node));
  }
  std::vector<Pin> pins = solve_invariances({constraints, own, true}, leaves, ranks, false);
  for (Pin& pin : pins) pin.leaf = statement.nodes[pin.leaf].leaf;
  std::erase_if(pins, [](const Pin& pin) { return pin.leaf < 0; });
  return pins;
}

std::vector<int> find_pinned_unknowns(const Constraints& constraints) {
  const Statement& statement = constraints.statement;
  Elimination constants = null_space(std::vector<int>(statement.functions.size()));
  const auto add_equation = [&](SparseVector terms, const auto& function_of) {
    for (Coefficient& term : terms) {
      term.index = function_of(term.index);
    }
    std::erase_if(terms, [](const Coefficient& term) { return term.index < 0; });
    constants.add(terms);
  };
  for (const Family& family : constraints.families) {
    add_equation(family.form.form.unknowns, [&](int) { return family.function; });
  }
  constraints.for_each_form([&](const Form& form) {
    add_equation(form.unknowns, [&](int unknown) { return statement.unknowns[unknown].function; });
  });
  std::vector<int> pinned;
  for (int function = 0; function < std::ssize(statement.functions); ++function) {
    const FunctionData& data = statement.functions[function];
    if (constants.is_parameter(function) && !data.class_name.empty()) {
      if (const int unknown = anchor_value(statement, data); unknown >= 0) {
        pinned.push_back(unknown);
      }
    }
  }
  return pinned;
}

}  // namespace tightbound::pep::detail
