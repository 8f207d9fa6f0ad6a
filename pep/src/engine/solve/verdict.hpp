#pragma once

// The only place where evidence on a model becomes a status.

#include <optional>
#include <string>

#include "engine/solve/relaxation.hpp"

namespace tightbound::pep::detail {

/// Multipliers that bound the worst case by value + error.
struct Bound {
  double value = 0;
  double error = 0;
  DualSide dual;
  /// Whether the solve put the value below the resolution of its arithmetic.
  bool is_near_zero = false;
};

/// An instance, or a ray, and how it fares on the whole model.
struct Witness {
  Assignment assignment;
  double value = 0;
  double max_violation = 0;
  /// How much of the value it owes to violations and to rounding. Infinite if it fails a row.
  double error = 0;
  /// Of a chain, whose assignment holds the unknowns only.
  std::shared_ptr<const Realization> realization{};

  [[nodiscard]] bool passes() const { return std::isfinite(error); }
};

struct Evidence {
  std::optional<Bound> bound;       // the least
  std::optional<Witness> instance;  // the best that passes every row
  std::optional<Witness> latest;    // the last instance, which may fail rows
  std::optional<Witness> ray;       // passes every row, and is no finite worst case in disguise
  std::optional<DualSide> farkas_ray;
  /// By how much the worst sum in the data has magnified the rounding of its terms.
  double cancellation = 1;
  /// What the solver said when it last fell short.
  std::string setback;

  /// These keep the better of two.
  void add(Bound other);
  void add(const Witness& other);
};

struct Verdict {
  Status status = Status::inaccurate;
  std::optional<double> value;
  std::optional<double> error;
  std::string reason;

  /// Whether it is optimal to an absolute error only.
  [[nodiscard]] bool is_near_zero() const {
    return status == Status::optimal && *error >= std::abs(*value);
  }
};

/// `stop` is the limit that has ended the job, if one has.
[[nodiscard]] Verdict judge(const Evidence& evidence, double tolerance, std::optional<Status> stop);

}  // namespace tightbound::pep::detail
