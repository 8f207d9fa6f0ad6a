#pragma once

// Vectors for a model's leaves, and its constraints evaluated on them. Nothing here reads the
// reduction, so an instance is checked independently of the coordinates that it was solved in.

#include <Eigen/Core>
#include <vector>

#include "engine/constraints.hpp"
#include "engine/engine.hpp"
#include "linalg/dense.hpp"
#include "runtime/runtime.hpp"

namespace tightbound::pep::detail::search {

using Matrix = Eigen::MatrixXd;
using Column = Eigen::VectorXd;
using sdp::detail::Op;
using sdp::detail::poll;
using sdp::detail::Runtime;

constexpr std::string_view instance_phase = "searching for an instance";

/// a b, with either factor transposed first.
[[nodiscard]] Matrix product(const Matrix& a, const Matrix& b, Op op_a = Op::plain,
                             Op op_b = Op::plain);
/// A symmetric matrix's eigenvalues, the largest first, and their vectors as columns. The values
/// are NaN if an entry is not finite.
[[nodiscard]] std::pair<Column, Matrix> spectrum(const Matrix& symmetric);

/// A vector for each leaf, as a column, and a number for each unknown.
struct Candidate {
  Matrix leaves;
  Column unknowns;

  [[nodiscard]] int dimension() const { return static_cast<int>(leaves.rows()); }
};

/// A candidate with a vector for each node.
struct Evaluated {
  Evaluated(const Statement& statement, const Candidate& candidate);

  struct Sum {
    double value;
    double size;  // of its largest term
  };
  [[nodiscard]] Sum operator()(const Form& form) const;
  /// It may fail to be symmetric.
  [[nodiscard]] Matrix operator()(const LmiForm& lmi) const;

  Matrix nodes;
  Column unknowns;
};

/// Calls visit(group, row, slack, is_equality). The rows of a group share a unit: the groups are
/// the families, and then each row that is written out.
template <class Visit>
void for_each_slack(const Constraints& constraints, const Visit& visit) {
  std::size_t group = 0;
  std::size_t visits = 0;
  Form slack;
  for (const Family& family : constraints.families) {
    const std::vector<SampleData>& samples = constraints.samples(family);
    family.for_each_row([&](const RowId& row) {
      if (visits++ % 1024 == 0) poll(instance_phase);
      family.form.instantiate(samples[row.i], samples[row.j], slack);
      visit(group, row, slack, family.is_equality);
    });
    ++group;
  }
  for (const ExplicitForm& row : constraints.rows) {
    if (visits++ % 64 == 0) poll(instance_phase);
    visit(group++, RowId{.i = row.row}, row.slack, constraints.is_equality({.i = row.row}));
  }
}

}  // namespace tightbound::pep::detail::search
