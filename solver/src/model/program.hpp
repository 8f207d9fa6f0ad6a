#pragma once

#include <vector>

#include "linalg/sparse.hpp"
#include "runtime/runtime.hpp"
#include "tightbound/sdp/problem.hpp"

namespace tightbound::sdp::detail {

struct Block {
  int size = 0;
  /// The dictionary beyond the unit vectors, each with ascending indices.
  std::vector<std::vector<Entry>> vectors;

  /// Calls visit(entry) for each entry of a dictionary vector.
  template <class Visit>
  void for_entries(int vector, Visit visit) const {
    if (vector < size) {
      visit(Entry{vector, 1});
      return;
    }
    for (const Entry& entry : vectors[vector - size]) visit(entry);
  }
};

/// form >= rhs, or form == rhs.
struct Row {
  Form form;
  double rhs = 0;
  bool is_inequality = false;
};

/// The solver's own form of a problem: minimise the objective subject to the rows. Its dual
/// maximises b'y, with y >= 0 on inequalities and the slack C - A'y in the dual cone. All forms are
/// tidy.
struct Program {
  std::vector<Block> blocks;
  std::vector<Domain> domains;
  std::vector<Row> rows;
  Form objective;
  double constant = 0;

  /// Calls visit(form) for each row's form and for the objective.
  template <class Visit>
  void for_forms(Visit visit) {
    for (Row& row : rows) {
      poll("presolve");
      visit(row.form);
    }
    visit(objective);
  }

  /// The variables' coefficients in the rows, variable by variable.
  [[nodiscard]] SparseLines columns() const;
  [[nodiscard]] std::vector<double> costs() const;
};

/// A primal and dual point of a Program.
struct Point {
  std::vector<Matrix<double>> blocks;
  std::vector<double> variables;
  std::vector<double> multipliers;
  /// An empty one stands for C - A'y.
  std::vector<Matrix<double>> block_slacks;
  /// The weight of the right-hand sides and the objective: 1 for a solution, and 0 for rays.
  double weight = 1;
};

/// Zero is replaced by a negligible positive number, so that a solution stays interior and other
/// solvers can start from it.
inline double nonnegative_part(double value) { return std::max(value, 1e-30); }

/// Sorts the entries, adds up repeated ones and drops zeros.
void tidy(std::vector<Entry>& entries);
/// Likewise, and puts left <= right in each product.
void tidy(Form& form);
void scale(double factor, Form& form);

/// Negates `<=` rows, and the objective of a maximisation.
Program to_program(const Problem& problem);

double largest_block_entry(const Point& point);

double evaluate(const Form& form, const std::vector<Block>& blocks, const Point& point);

/// Adds factor times the form's symmetric matrix for one block.
void add_matrix(double factor, const Form& form, int block_index, const Block& block,
                Matrix<double>& sum);

}  // namespace tightbound::sdp::detail
