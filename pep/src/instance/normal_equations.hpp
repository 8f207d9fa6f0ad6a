#pragma once

#include <vector>

#include "instance/candidate.hpp"

namespace tightbound::pep::detail::search {

/// A row of a rule is dense in the leaves, but short in the samples' own vectors. So derivatives
/// are taken in atoms, which are the leaves and the sampled nodes, and summed there.
struct Atoms {
  Atoms(const Statement& statement, const Reduction& reduction);

  std::vector<std::vector<std::pair<int, double>>> of_node;
  Matrix in_leaves;  // leaves x atoms, with the reduction's substitutions made
};

/// J'J and J'r of a least-squares problem in a candidate's entries, summed row by row.
class NormalEquations {
 public:
  NormalEquations(const Atoms& atoms, const Evaluated& at);

  /// Adds `factor` times a gradient to the current row.
  void add(const Form& form, double factor);
  void finish_row(double residual);

  /// The gradients of several forms, one a row, in the few variables that any of them has.
  struct Gradients {
    std::vector<int> variables;
    Matrix rows;
  };
  [[nodiscard]] Gradients gradients(const std::vector<Form>& forms);
  /// Adds `factor` times one of those to the current row.
  void add(const Gradients& gradients, int row, double factor);

  /// In the variables whose units are the given scales: first the leaves' coordinates, one
  /// coordinate after another, then the unknowns. A scale of zero fixes a variable.
  [[nodiscard]] std::pair<Matrix, Column> scaled(const Column& leaf_scales,
                                                 const Column& unknown_scales) const;

  /// The work so far, in rough nanoseconds.
  [[nodiscard]] double work() const { return work_; }

 private:
  void add_entry(int variable, double value);
  void clear_row();
  /// Adds the derivative of factor <node, other> in `node`.
  void add_product(int node, const Difference& other, double factor);

  const Atoms& atoms_;
  const Evaluated& at_;
  int atom_count_;
  int first_unknown_;
  Matrix hessian_;
  Column gradient_;
  std::vector<double> row_;
  std::vector<bool> is_touched_;
  std::vector<int> touched_;
  double work_ = 0;
};

}  // namespace tightbound::pep::detail::search
