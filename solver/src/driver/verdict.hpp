#pragma once

// The only place where evidence on an iterate becomes a status.

#include <cstdint>
#include <limits>
#include <optional>
#include <string>

#include "driver/audit.hpp"

namespace tightbound::sdp::detail {

/// What is known of an iterate, in equilibrated units.
struct Evidence {
  Claim claim = Claim::solution;
  /// The method's own measures, on the presolved program.
  Measures measures;
  bool is_extended = false;
  /// Whether b or C is zero, so that the value is the constant once both sides are feasible.
  bool has_known_value = false;
  /// What a value of 1 in the first equilibration is in these units. Larger units must not make a
  /// value pass for zero.
  double first_unit = 1;

  /// What is recomputed from the data, once an iterate is worth it.
  struct Check {
    /// Of the multipliers, or of an improving ray; see DefectMeter.
    double defect = 0;
    double value_terms = 0;
    /// How many coordinates and variables the defect can add up over.
    double order = 1;
    /// After postsolve, on the caller's problem.
    Audit audit;
    /// For a point that stands for a limit along a recession direction: its largest entry.
    double distance_out = 0;
    /// Whether a duality gap may lie between it and the answer: it needs a huge completion on a
    /// face without an interior, or a reduction and the problem itself disagree.
    bool may_hide_gap = false;
  };
  std::optional<Check> check;
};

enum class Shortfall : std::uint8_t { residual, gap, defect, postsolve, rounding, ray, face };

struct Verdict {
  /// The worst error over what is allowed of it: the claim holds if this is at most 1.
  double excess = std::numeric_limits<double>::infinity();
  /// Which error that is.
  Shortfall shortfall = Shortfall::residual;
  /// Like `excess`, for the stricter aims of provisional claims.
  double distance = std::numeric_limits<double>::infinity();
  /// Whether it holds only to the arithmetic's resolution: a ray, or a value near zero.
  bool is_provisional = false;
  /// For a solution: how far apart the two values may be, once their residuals are priced.
  double value_error = std::numeric_limits<double>::infinity();
  /// How far the optimum may lie beyond the dual value, where feasible multipliers would rule it
  /// out.
  double bound_error = std::numeric_limits<double>::infinity();

  [[nodiscard]] bool holds() const { return excess <= 1; }
  /// Whether the presolved program is solved, but the way back from it fails.
  [[nodiscard]] bool is_lost_in_postsolve() const {
    return !holds() && (shortfall == Shortfall::postsolve || shortfall == Shortfall::face);
  }
  /// Whether it gets at least as far through the tests as an earlier one.
  [[nodiscard]] bool improves_on(const Verdict& earlier) const {
    if (holds() || earlier.holds()) return holds();
    if (is_lost_in_postsolve() != earlier.is_lost_in_postsolve()) return is_lost_in_postsolve();
    return excess <= earlier.excess;
  }
};

/// The defect up to which a claim holds. The check must have its order.
[[nodiscard]] double allowed_defect(const Evidence& evidence, double tolerance);

[[nodiscard]] Verdict judge(const Evidence& evidence, double tolerance);

/// `stop` is the limit that ended the search, if one did.
[[nodiscard]] Status status_of(const Evidence& evidence, double tolerance,
                               std::optional<Status> stop);
/// What fell short, by how much, and what to try.
[[nodiscard]] std::string reason_for(const Verdict& verdict, double tolerance, Status status);

}  // namespace tightbound::sdp::detail
