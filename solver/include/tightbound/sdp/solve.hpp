#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <limits>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "tightbound/sdp/problem.hpp"

namespace tightbound::sdp {

enum class Status : std::uint8_t {
  optimal,      ///< both sides are feasible and their values agree, to the tolerance
  infeasible,   ///< no point satisfies the rows: the multipliers are a checked Farkas ray
  unbounded,    ///< the dual is infeasible: the variables and blocks are a checked improving ray
  inaccurate,   ///< progress ended short of the tolerance
  limit,        ///< the time or the iterations ran out
  interrupted,  ///< the callback asked to stop
};

[[nodiscard]] std::string_view to_string(Status status);

/// True for optimal, infeasible and unbounded.
[[nodiscard]] bool is_conclusive(Status status);

/// The state of a run after an iteration. The three errors are relative.
struct Iteration {
  int number = 0;
  double primal_value = 0;
  double dual_value = 0;
  double primal_error = 0;
  double dual_error = 0;
  double gap = 0;
  double step = 0;
  double seconds = 0;
  /// When it is chosen: the form of the Newton system, and why. Else empty.
  std::string note{};
};

struct Options {
  /// Bounds the residuals, relative to the data, and the value's error, relative to the value.
  double tolerance = 1e-8;
  /// 0 takes the processors that the process may use.
  int threads = 0;
  /// In seconds.
  double time_limit = std::numeric_limits<double>::infinity();
  /// In bytes. 0 takes default_memory_limit().
  std::size_t max_memory = 0;
  /// Over all the attempts of one solve.
  int max_iterations = 1000;
  bool presolve = true;
  /// Whether a small problem that double precision leaves inaccurate is solved again in
  /// double-double arithmetic.
  bool extended_precision = true;
  /// Called on the solving thread after each iteration; returning false stops the run.
  std::function<bool(const Iteration&)> callback;
  /// Called often on the solving thread, also within an iteration, with the name of the phase.
  /// Returning false stops the run.
  std::function<bool(std::string_view phase)> poll;
};

/// A dense symmetric matrix, with both triangles stored.
struct SymmetricMatrix {
  int size = 0;
  std::vector<double> entries;

  [[nodiscard]] double operator()(int row, int column) const {
    return entries[static_cast<std::size_t>(column) * size + row];
  }
};

/// The outcome, for the problem as it was given. An inconclusive one holds the best iterate.
///
/// A multiplier y_i is the derivative of the value in the row's right-hand side. With rows A_i and
/// objective C, the dual slack is sum y_i A_i - C when maximising and its negative when
/// minimising. It is PSD on blocks, nonnegative on nonnegative variables and zero on free ones.
/// A Farkas ray has such a slack without C, and b'y = -1 (+1 when minimising). An improving ray
/// satisfies the rows with zero right-hand sides, and improves the objective by 1.
struct Result {
  Status status = Status::inaccurate;
  double primal_value = 0;  ///< the objective at the point
  double dual_value = 0;    ///< b'y plus the objective's constant
  std::vector<double> variables;
  std::vector<SymmetricMatrix> blocks;
  std::vector<double> multipliers;
  std::vector<double> variable_slacks;
  std::vector<SymmetricMatrix> block_slacks;
  /// The DIMACS errors: residual and cone violation of the rows' side, the same two of the
  /// multipliers' side, gap, and complementarity. For a ray, the first four are those of the ray.
  std::array<double, 6> dimacs{};
  int iterations = 0;
  double seconds = 0;
  /// With an inconclusive status: what fell short, by how much, and what to try. Else empty.
  std::string reason;
};

/// Thrown before allocating, when a job's estimated memory is over the limit.
class TooLarge : public std::runtime_error {
 public:
  TooLarge(double needed_bytes, double limit_bytes);
};

/// Most of what the machine, or the process's cgroup, allows; in bytes.
[[nodiscard]] std::size_t default_memory_limit();

/// Throws std::invalid_argument for a bad option, and TooLarge. Safe to call on several threads.
[[nodiscard]] Result solve(const Problem& problem, const Options& options = {});

/// Starts near the solution of an earlier problem, with nearby data and the same blocks, whose rows
/// and variables are the first of this one's. A poor start costs time only. Throws
/// std::invalid_argument if it has another shape.
[[nodiscard]] Result solve(const Problem& problem, const Options& options, const Result& start);

}  // namespace tightbound::sdp
