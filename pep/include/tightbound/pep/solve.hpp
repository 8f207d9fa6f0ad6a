#pragma once

#include <cstddef>
#include <functional>
#include <limits>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "tightbound/pep/model.hpp"
#include "tightbound/sdp/solve.hpp"

namespace tightbound::pep {

namespace detail {
struct Solution;
}

/// Here `unbounded` means that the worst case is infinite, and `infeasible` that no instance meets
/// the constraints.
using Status = sdp::Status;

/// Identifies one constraint of a model.
struct ConstraintInfo {
  std::string name;          ///< "convexity of f, x3 to x*", or the name that the caller gave
  std::string function;      ///< "f"; empty unless it is a class condition
  std::string condition;     ///< "convexity"; likewise
  std::vector<int> samples;  ///< indices into the function's samples
  std::vector<std::string> points;  ///< the names of those samples' points
};

struct Multiplier {
  ConstraintInfo constraint;
  double weight = 0;
};

/// weights[i][j] belongs to the condition on samples i and j.
struct MultiplierTable {
  std::vector<std::string> points;
  std::vector<std::vector<double>> weights;
};

struct Progress {
  int round = 0;  ///< of the working set, from 1
  std::size_t constraints_used = 0;
  sdp::Iteration iteration;
};

struct Options {
  /// These four are as in sdp::Options, for the whole solve.
  double tolerance = 1e-8;
  int threads = 0;
  double time_limit = std::numeric_limits<double>::infinity();
  std::size_t max_memory = 0;
  /// Solve with every pair at once, rather than with a working set.
  bool all_constraints = false;
  /// Constraints to leave out of the model, by name. An unknown name throws.
  std::vector<std::string> disabled;
  /// Leaves out each constraint for which it returns true.
  std::function<bool(const ConstraintInfo&)> disable_if;
  /// Called on the solving thread after each iteration; returning false stops the run.
  std::function<bool(const Progress&)> callback;
  /// Called often on the solving thread, in every phase, with its name. Returning false stops the
  /// run.
  std::function<bool(std::string_view phase)> poll;
};

/// The outcome of a solve. It is a snapshot: later changes to the model do not alter it.
class Result {
 public:
  Status status = Status::inaccurate;
  /// The worst case, from the dual side. With `limit` or `interrupted`, the last valid upper bound,
  /// if there was one.
  std::optional<double> value;
  /// What the worst-case instance attains.
  std::optional<double> primal_value;
  /// Over every constraint of the model, for the instance or for the ray.
  std::optional<double> max_violation;
  /// Whether the model has a class or a step whose conditions are only necessary.
  bool upper_bound_only = false;
  std::size_t constraints = 0;
  std::size_t constraints_used = 0;
  int rounds = 0;
  int iterations = 0;
  double seconds = 0;
  /// The worst case lies within this of `value`; there is none without a value. With `optimal` it
  /// is at most 10 tolerances of the value, unless it exceeds the value, which then cannot be told
  /// from zero.
  std::optional<double> error;
  /// With an inconclusive status: what fell short, by how much, and what to try. Else empty.
  std::string reason;

  /// The value in the worst-case instance; with `unbounded`, in the ray. Any combination of what
  /// the model held when it was solved can be read.
  [[nodiscard]] double evaluate(const Scalar& scalar) const;
  [[nodiscard]] std::vector<double> evaluate(const Point& point) const;

  /// The multiplier of the constraint of that name; zero if the solve did not use it.
  [[nodiscard]] double multiplier(const std::string& name) const;
  /// The multiplier of the LMI of that name, which is PSD.
  [[nodiscard]] sdp::SymmetricMatrix psd_multiplier(const std::string& name) const;
  /// Those of the constraints that the last solve used.
  [[nodiscard]] std::vector<Multiplier> multipliers() const;
  /// Those of one pairwise condition, which need not be named if the class has only one.
  [[nodiscard]] MultiplierTable multiplier_table(const Function& function,
                                                 const std::string& condition = {}) const;

 private:
  friend struct detail::Access;
  std::shared_ptr<const detail::Solution> solution_;
};

/// Throws std::invalid_argument for a model with no measure or a bad option, and sdp::TooLarge.
[[nodiscard]] Result solve(const Model& model, const Options& options = {});

/// The whole model as one SDP, whose optimal value is the worst case.
[[nodiscard]] sdp::Problem to_sdp(const Model& model, const Options& options = {});

}  // namespace tightbound::pep
