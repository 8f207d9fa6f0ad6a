#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace tightbound::sdp {

enum class Goal : std::uint8_t { maximize, minimize };
enum class Relation : std::uint8_t { less_equal, equal, greater_equal };
enum class Domain : std::uint8_t { free, nonnegative };

/// One entry of a sparse vector.
struct Entry {
  int index = 0;
  double value = 0;
};

/// The term weight * v_left' X v_right, where X is a PSD block and the v are vectors of that
/// block's dictionary. The first vectors of a dictionary are the unit vectors, so {b, i, j, w} is
/// w * X(i, j): an off-diagonal pair of a symmetric data matrix is one term of twice the entry.
struct Product {
  int block = 0;
  int left = 0;
  int right = 0;
  double weight = 0;
};

/// A linear function of the scalar variables and the PSD blocks. Repeated terms add up.
struct Form {
  std::vector<Entry> variables;
  std::vector<Product> products;
};

/// A form stored in a Problem. It is valid until the problem next changes.
struct FormView {
  std::span<const Entry> variables;
  std::span<const Product> products;
};

/// Optimise a form over PSD blocks and scalar variables, subject to rows `form relation rhs`.
/// Indices start at 0. A bad index or a number that is not finite throws std::invalid_argument,
/// and leaves the problem as it was.
class Problem {
 public:
  /// Each of these returns the index of what it added.
  int add_block(int size);
  int add_variable(Domain domain = Domain::free);
  int add_row(const Form& form, Relation relation, double rhs);
  /// Appends a vector to a block's dictionary. A row that is a few products of such vectors costs
  /// the solver a few operations, however dense the vectors are.
  int add_vector(int block, std::vector<Entry> entries);

  /// The default objective is to maximise 0.
  void set_objective(Goal goal, Form form, double constant = 0);

  [[nodiscard]] int block_count() const { return static_cast<int>(blocks_.size()); }
  [[nodiscard]] int variable_count() const { return static_cast<int>(domains_.size()); }
  [[nodiscard]] int row_count() const { return static_cast<int>(rows_.size()); }

  [[nodiscard]] int block_size(int block) const { return blocks_.at(block).size; }
  /// The vectors added to a block; the k-th has index block_size(block) + k.
  [[nodiscard]] const std::vector<std::vector<Entry>>& vectors(int block) const {
    return blocks_.at(block).vectors;
  }
  [[nodiscard]] Domain domain(int variable) const { return domains_.at(variable); }
  [[nodiscard]] FormView row(int row) const;
  [[nodiscard]] Relation relation(int row) const { return rows_.at(row).relation; }
  [[nodiscard]] double rhs(int row) const { return rows_.at(row).rhs; }
  [[nodiscard]] Goal goal() const { return goal_; }
  [[nodiscard]] FormView objective() const { return {objective_.variables, objective_.products}; }
  [[nodiscard]] double objective_constant() const { return constant_; }

 private:
  struct Block {
    int size;
    std::vector<std::vector<Entry>> vectors;
  };
  struct Row {
    std::size_t variables_end;
    std::size_t products_end;
    double rhs;
    Relation relation;
  };

  void check(const Form& form) const;

  std::vector<Block> blocks_;
  std::vector<Domain> domains_;
  std::vector<Row> rows_;
  Form terms_;  // of all rows, end to end
  Form objective_;
  double constant_ = 0;
  Goal goal_ = Goal::maximize;
};

}  // namespace tightbound::sdp
