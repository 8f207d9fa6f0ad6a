#pragma once

#include <cstdint>
#include <vector>

#include "engine/solve/assembler.hpp"

namespace tightbound::pep::detail {

/// What a relaxation optimises, beside a Gram objective if there is one.
struct Aim {
  enum class Kind : std::uint8_t {
    worst_case,   // the least measure, less the penalty
    ray,          // minus the penalty, over the rays along which each measure grows by 1
    feasibility,  // nothing
  };
  Kind kind = Kind::worst_case;
  std::vector<int> zeroed{};      // indices of the block whose vectors are held at zero
  std::vector<double> penalty{};  // on the block's diagonal; empty for none
};

/// The dual side of a solve, as in Solution.
struct DualSide {
  std::vector<RowId> rows;
  std::vector<double> weights;
  std::vector<double> measure_weights;
  std::vector<std::vector<double>> lmi_weights;
};

/// The SDP with some of a model's rows, and all of its LMIs and measures.
class Relaxation {
 public:
  /// `gram_objective` is as in EngineOptions.
  Relaxation(const Constraints& constraints, const Frame& frame, std::vector<RowId> rows,
             const Aim& aim, const std::vector<double>& gram_objective);

  [[nodiscard]] sdp::Problem& problem() { return assembler_.problem; }
  [[nodiscard]] Assignment primal_side(const sdp::Result& result) const;
  [[nodiscard]] DualSide dual_side(const sdp::Result& result) const;
  /// Whether a row holds a free product or an unknown that the SDP has no variable for.
  [[nodiscard]] bool lacks_variable_of(const RowId& row);

 private:
  int add_row(const Form& slack, sdp::Relation relation, const sdp::Form& extra_terms);
  void add_lmi(const LmiForm& lmi);
  void set_objective(const Aim& aim, const std::vector<double>& gram_objective);

  const Constraints& constraints_;
  const Frame& frame_;
  Assembler assembler_;
  std::vector<RowId> rows_;  // the problem's first rows
  bool is_homogeneous_;
  std::vector<int> measure_rows_;
  std::vector<std::vector<int>> lmi_rows_;  // for each entry; two that are the same share a row
};

/// A low estimate of the bytes that holding the rows takes, and solving with them if asked. It
/// compiles a few of them only.
[[nodiscard]] double estimate_bytes(const Constraints& constraints, const Frame& frame,
                                    const std::vector<RowId>& rows, bool with_block, bool to_solve);

}  // namespace tightbound::pep::detail
