#pragma once

#include <functional>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "tightbound/pep/function.hpp"

namespace tightbound::pep {

namespace detail {
struct BuiltIn;
}

/// Where a class writes the conditions that are not the same for each sample or pair. What it adds
/// lasts for one solve. `samples` are the indices of the samples that a condition speaks of.
class Conditions {
 public:
  Conditions() = default;
  Conditions(const Conditions&) = delete;
  Conditions& operator=(const Conditions&) = delete;
  virtual ~Conditions() = default;

  /// An inequality on exactly two samples takes part in the working set.
  virtual void require(const std::string& name, const std::vector<int>& samples,
                       const Constraint& constraint) = 0;
  virtual void require_psd(const std::string& name, const std::vector<int>& samples,
                           const ScalarMatrix& matrix) = 0;
  /// A new free scalar.
  [[nodiscard]] virtual Scalar scalar() = 0;
};

/// A class of functions or operators, given by the conditions that its members' samples satisfy.
struct FunctionClass {
  /// A rule is called once, on symbolic samples, and may use no other point or scalar.
  struct SampleRule {
    std::string name;
    std::function<Constraint(const Sample& i)> condition;
  };
  struct PairRule {
    std::string name;
    std::function<Constraint(const Sample& i, const Sample& j)> condition;
    /// Whether (j, i) says the same as (i, j), so that only i < j is imposed.
    bool symmetric = false;
  };

  std::string name;
  std::vector<std::pair<std::string, Extended>> parameters{};
  /// Whether samples that satisfy the conditions always come from a member. If not, a worst case is
  /// only an upper bound.
  bool exact = false;
  bool unique_gradient = false;
  /// False for operators and indicators, whose values are zero.
  bool has_values = true;
  /// Whether minimizer() returns the stationary sample that a member already has, if it has one.
  bool single_minimizer = false;

  std::vector<SampleRule> each_sample{};
  std::vector<PairRule> each_pair{};  ///< for all i != j
  /// Called when a model declares a member. The three hooks may capture points, scalars and
  /// functions, but not the Model, which owns them: `member.model()` gives it.
  std::function<void(const Function& member)> on_declare{};
  /// Called at each solve, before any conditions are written; it may add samples for that solve.
  std::function<void(const Function& member)> before_conditions{};
  /// Called at each solve, for all other conditions: LMIs, triples, those on a minimiser.
  std::function<void(const Function& member, Conditions& conditions)> all_samples{};

  /// Whether every member is a closed proper convex function, and so has a conjugate().
  bool convex = false;
  /// Marks a built-in class. A copy that keeps all its conditions is certified as that class, with
  /// any added ones as hypotheses; of any other class, every condition is a hypothesis.
  std::shared_ptr<const detail::BuiltIn> built_in{};
};

/// The differentiable members of a class: a second query at a point returns the first gradient.
[[nodiscard]] inline FunctionClass differentiable(FunctionClass members) {
  members.unique_gradient = true;
  return members;
}

}  // namespace tightbound::pep
