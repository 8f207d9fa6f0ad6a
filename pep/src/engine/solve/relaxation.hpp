#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "engine/solve/assembler.hpp"

namespace tightbound::pep::detail {

/// What a relaxation optimises.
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

/// The SDP with some of a model's rows, and all of its LMIs and measures. It lives across solves
/// with other rows or aims: a row keeps its RowId, and a variable or a vector its index.
class Relaxation {
 public:
  /// `gram_objective` is as in EngineOptions. All three must outlive it.
  Relaxation(const Constraints& constraints, const Frame& frame,
             const std::vector<double>& gram_objective);

  /// The problem's first rows are `rows`. The functions below speak of the latest problem.
  [[nodiscard]] sdp::Problem compile(std::vector<RowId> rows, const Aim& aim = {});
  [[nodiscard]] Assignment primal_side(const sdp::Result& result) const;
  [[nodiscard]] DualSide dual_side(const sdp::Result& result) const;
  /// Whether a row holds a free product or an unknown that no row of the problem has.
  [[nodiscard]] bool lacks_variable_of(const RowId& row);

  /// Later problems have their block in this basis.
  void change_basis(std::shared_ptr<const BlockBasis> basis);
  [[nodiscard]] double cancellation() const { return assembler_->cancellation(); }
  [[nodiscard]] bool has_own_basis() const { return assembler_->has_own_basis(); }

 private:
  sdp::Form& linear_part(const Form& slack);
  int add_row(const Form& slack, sdp::Relation relation, const sdp::Form& extra_terms);
  void add_lmi(const LmiForm& lmi, int block);
  void set_objective(const Aim& aim);

  const Constraints& constraints_;
  const Frame& frame_;
  const std::vector<double>& gram_objective_;
  std::optional<Assembler> assembler_;
  int least_measure_ = -1;  // the variable below all measures

  sdp::Problem problem_;
  std::vector<RowId> rows_;
  bool is_homogeneous_ = false;
  std::vector<bool> is_used_;  // of each variable
  std::vector<int> measure_rows_;
  std::vector<std::vector<int>> lmi_rows_;  // for each entry; two that are the same share a row
};

/// A low estimate of the bytes that holding the rows takes, and solving with them if asked. It
/// compiles a few of them only.
[[nodiscard]] double estimate_bytes(const Constraints& constraints, const Frame& frame,
                                    const std::vector<RowId>& rows, bool with_block, bool to_solve);

}  // namespace tightbound::pep::detail
