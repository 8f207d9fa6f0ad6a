#pragma once

// Builds and solves the many nearby models of a search. It asks only for upper bounds, with some of
// the rows, so a solve is one SDP; the method that is found gets a full solve afterwards.

#include <atomic>
#include <memory>
#include <optional>
#include <thread>
#include <vector>

#include "design/parameters.hpp"
#include "engine/solve/relaxation.hpp"
#include "runtime/runtime.hpp"

namespace tightbound::pep::detail {

/// The model at some parameters, in the coordinates that the engine chooses for it.
class Posed {
 public:
  Posed(const Model& model, const Options& options, double max_bytes);
  Posed(const Posed&) = delete;
  Posed& operator=(const Posed&) = delete;
  ~Posed() = default;

  const Statement statement;
  Constraints constraints;
  const Frame frame;

  [[nodiscard]] bool has(const std::vector<RowId>& rows) const;
  [[nodiscard]] Relaxation relaxation() const { return {constraints, frame, no_objective_}; }

 private:
  std::vector<double> no_objective_;
};

/// A bound on the worst case at some parameters, with what proves it.
struct Trial {
  Parameters parameters;
  std::unique_ptr<const Posed> posed;
  std::vector<RowId> rows;
  Relaxation relaxation;
  sdp::Problem problem;
  sdp::Result solution;

  /// `posed` must have the rows.
  Trial(Parameters parameters, std::unique_ptr<const Posed> posed, std::vector<RowId> rows);
  [[nodiscard]] double bound() const { return solution.dual_value; }
};

/// Any thread of a parallel_for may call it. Each function throws Stopped once the job has ended.
class Workshop {
 public:
  /// All three must outlive it, and `runtime` must be the calling thread's.
  Workshop(const ModelBuilder& build, const Options& options, sdp::detail::Runtime& runtime);

  [[nodiscard]] bool is_in_range(const Parameters& at) const;
  /// Null if the parameters are outside their range.
  [[nodiscard]] std::unique_ptr<const Posed> pose(const Parameters& at) const;
  /// With the status `optimal` if the value is right to about the tolerance, or is clearly below
  /// `compared_with`.
  [[nodiscard]] sdp::Result solve(const sdp::Problem& problem, double tolerance,
                                  std::optional<double> compared_with = {}) const;

  /// The bound with `rows`, which need not all be the model's. If there are none, or they give no
  /// bound, it looks for others. Null if it finds no bound.
  [[nodiscard]] std::unique_ptr<Trial> bound(const Parameters& at, const std::vector<RowId>& rows,
                                             double tolerance) const;

  [[nodiscard]] bool wants_all_rows() const { return options_.all_constraints; }

 private:
  [[nodiscard]] sdp::Result attempt(const sdp::Problem& problem, double tolerance,
                                    std::optional<double> compared_with, bool may_extend) const;
  [[nodiscard]] bool goes_on() const;
  void poll() const;

  const ModelBuilder& build_;
  const Options& options_;
  sdp::detail::Runtime& runtime_;
  std::thread::id owner_ = std::this_thread::get_id();  // the only thread that may ask the caller
  double max_bytes_;                                    // for each thread
  mutable std::atomic<bool> has_ended_ = false;
};

}  // namespace tightbound::pep::detail
