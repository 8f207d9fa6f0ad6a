#pragma once

// A statement's constraints in floating point, evaluated on actual vectors. They are rebuilt here
// from the exact statement, so that an instance is checked independently of the solve.

#include <array>
#include <functional>
#include <set>
#include <vector>

#include "engine/engine.hpp"
#include "instance/dense.hpp"

namespace tightbound::pep::detail::search {

using dense::Column;
using dense::Matrix;

/// A vector for each leaf, as a column, and a number for each unknown.
struct Candidate {
  Matrix leaves;
  Column unknowns;

  [[nodiscard]] int dimension() const { return static_cast<int>(leaves.rows()); }
};

using Combination = std::vector<std::pair<int, double>>;

/// An Expression in doubles.
struct Formula {
  struct Product {
    int left;  // nodes
    int right;
    double weight;
  };
  double constant = 0;
  Combination unknowns;
  std::vector<Product> products;

  explicit Formula(const Expression& expression);
  [[nodiscard]] double value(const Matrix& nodes, const Column& at) const;
  /// Its largest term.
  [[nodiscard]] double size(const Matrix& nodes, const Column& at) const;
};

/// A Rule as constant + values . (f_i, f_j) + the quadratic form in (x_i, g_i, x_j, g_j).
struct PairForm {
  double constant = 0;
  std::array<double, 2> values{};
  std::array<std::array<double, 4>, 4> quadratic{};  // symmetric
};

/// Constraints of one kind, which share a unit: a rule on all its samples, one written-out row, or
/// one LMI.
struct Family {
  enum class Kind : std::uint8_t { rule, row, lmi };
  Kind kind = Kind::row;
  int index = 0;      // of the rule in its function, or of the row or the LMI in the statement
  int function = -1;  // of a rule
  bool is_equality = false;
  Rule::Scope scope = Rule::Scope::each_sample;
  PairForm form{};
  int size = 1;                    // of an LMI
  std::vector<Formula> entries{};  // the row, or the LMI row by row
};

/// A candidate with all that follows from it.
struct Evaluated {
  Matrix nodes;
  Column unknowns;
  std::vector<Column> values;  // of each function, at its samples
};

class Constraints {
 public:
  /// Leaves out what the options disable.
  Constraints(const Statement& statement, const Options& options);

  [[nodiscard]] const Statement& statement() const { return statement_; }
  [[nodiscard]] const std::vector<Family>& families() const { return families_; }
  [[nodiscard]] const std::vector<Formula>& measures() const { return measures_; }
  [[nodiscard]] const Combination& node_terms(int node) const { return node_terms_[node]; }
  [[nodiscard]] const Formula& sample_value(int function, int sample) const {
    return sample_values_[function][sample];
  }

  [[nodiscard]] Evaluated evaluate(const Candidate& candidate) const;
  [[nodiscard]] double least_measure(const Evaluated& at) const;

  /// Calls visit(i, j, slack) for each row of a rule that is an equation or whose slack is below
  /// `margin`, and returns the largest term of any row.
  double visit_rows(const Family& rule, const Evaluated& at, double margin,
                    const std::function<void(int, int, double)>& visit) const;
  /// An LMI's matrix, which may fail to be symmetric.
  [[nodiscard]] static Matrix matrix_of(const Family& lmi, const Evaluated& at);

  /// About how many nanoseconds one evaluation of all the constraints takes.
  [[nodiscard]] double cost(int dimension) const;

 private:
  void add_rules(int function, const std::function<bool(const RowId&)>& is_disabled);

  const Statement& statement_;
  std::vector<Combination> node_terms_;
  std::vector<std::vector<Formula>> sample_values_;
  std::vector<Family> families_;
  std::vector<Formula> measures_;
  std::set<RowId> disabled_;  // rows of rules
};

/// How far a slack is from holding; NaN counts as infinitely far.
[[nodiscard]] double violation_of(double slack, bool is_equality);

}  // namespace tightbound::pep::detail::search
