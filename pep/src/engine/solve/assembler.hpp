#pragma once

#include <cstdint>
#include <unordered_map>
#include <vector>

#include "engine/solve/block_basis.hpp"
#include "tightbound/sdp/solve.hpp"

namespace tightbound::pep::detail {

/// Values for all that a model leaves open, in the coordinates of a Frame.
struct Assignment {
  Square block;  // zero outside the block's coordinates; empty if there is no block
  Square free;   // in the sparse coordinates; empty if none is free
  std::vector<double> unknowns;
  std::shared_ptr<const BlockBasis> basis;  // of the block; null for the frame's own
};

[[nodiscard]] inline const std::vector<SparseVector>& block_nodes(const Frame& frame,
                                                                  const BlockBasis* basis) {
  return basis != nullptr ? basis->nodes : frame.nodes;
}

/// Writes forms in the variables of an sdp::Problem, and makes those as they are needed.
class Assembler {
 public:
  /// Without the block, forms lose their block part.
  Assembler(const Statement& statement, const Frame& frame, bool with_block = true,
            std::shared_ptr<const BlockBasis> basis = nullptr);

  /// The form without its constant. The result is valid until the next call.
  sdp::Form& linear_part(const Form& form);
  /// Identifies the form without its constant: it is zero only if the form is constant.
  [[nodiscard]] Residue fingerprint(const Form& form) const;

  /// Adds the solver's variables and block to `assignment`.
  void add_solution(const sdp::Result& result, Assignment& assignment) const;

  /// The largest in a coefficient so far.
  [[nodiscard]] double cancellation() const {
    return std::max({frame_.cancellation, combiner_.cancellation(), cancellation_});
  }
  [[nodiscard]] bool has_own_basis() const { return basis_ != nullptr; }

  sdp::Problem problem;  // block 0 is the Gram matrix's, if the frame has one

 private:
  struct Multiple {
    int vector = -1;  // of the dictionary; -1 for zero
    double factor = 0;
  };
  struct Reference {
    int vector;
    int position;  // of its largest entry
    double value;
  };

  const SparseVector& resolve(const std::vector<SparseVector>& nodes, const Difference& vector,
                              SparseVector& scratch);
  Multiple dictionary_entry(const Difference& vector);
  void add_free_part(const FormProduct& product);
  int variable(int& slot);

  const Frame& frame_;
  std::shared_ptr<const BlockBasis> basis_;
  bool with_block_;
  bool has_free_;
  std::vector<Residue> node_fingerprints_;
  std::vector<int> unknown_variables_;  // -1 until used; -2 if pinned
  std::vector<int> product_variables_;  // coordinates x coordinates, likewise
  std::unordered_map<std::uint64_t, Multiple> known_differences_;
  std::unordered_map<std::uint64_t, Reference> dictionary_;  // by fingerprint, up to scale

  double cancellation_ = 1;
  Combiner combiner_;
  SparseVector left_;
  SparseVector right_;
  SparseVector terms_;
  sdp::Form form_;
};

}  // namespace tightbound::pep::detail
