// With X = F F', the unknowns are the variables that can move and then the entries of each F.

#include "presolve/polish.hpp"

#include <random>

#include "linalg/dense.hpp"

namespace tightbound::sdp::detail {
namespace {

/// Relative sizes below this, the root of the default tolerance, are the direction's errors.
constexpr double smallest_signal = 1e-4;

/// F with F F' = a, but for eigenvalues below the threshold.
Matrix<double> leading_factor(Matrix<double> a, double threshold) {
  const std::vector<double> values = eigen_decompose(a);
  const auto rank =
      std::count_if(values.begin(), values.end(), [=](double v) { return v > threshold; });
  Matrix<double> factor(a.rows(), static_cast<int>(rank));
  for (int k = 0; k < factor.columns(); ++k) {
    const int j = a.rows() - 1 - k;
    add_scaled(a.rows(), std::sqrt(values[j]), a.column(j), factor.column(k));
  }
  return factor;
}

class Polisher {
 public:
  Polisher(const Program& program, Point& direction) : program_(program), direction_(direction) {
    const double threshold = smallest_signal * largest_block_entry(direction);
    for (int j = 0; j < count(program.domains); ++j) {
      can_move_.push_back(program.domains[j] == Domain::free || direction.variables[j] > threshold);
      unknowns_.push_back(can_move_[j] ? direction.variables[j] : 0);
    }
    for (const Matrix<double>& block : direction.blocks) {
      const Matrix<double> factor = leading_factor(block, threshold);
      ranks_.push_back(factor.columns());
      unknowns_.insert(unknowns_.end(), factor.entries().begin(), factor.entries().end());
    }
    vanishing_.push_back(&program.objective);
    for (const Row& row : program.rows) {
      if (evaluate(row.form, program.blocks, direction) < threshold)
        vanishing_.push_back(&row.form);
    }
    move(std::vector<double>(unknowns_.size(), 0));
  }

  /// A Gauss-Newton step, in the directions where the forms change to first order.
  void correct_simple_roots() {
    Matrix<double> matrix = jacobian();
    std::vector<double> step;
    step.reserve(vanishing_.size());
    for (const Form* form : vanishing_)
      step.push_back(-evaluate(*form, program_.blocks, direction_));
    least_squares(matrix, smallest_signal, step);
    move(step);
  }

  /// In the other directions the root is double, and is a simple root of the gradients of those
  /// combinations of the forms that are flat there.
  void correct_double_roots() {
    constexpr int combinations = 3;
    Matrix<double> flat;
    gram_matrix(jacobian(), Op::transposed, flat);
    const std::vector<double> values = eigen_decompose(flat);
    const auto nullity =
        static_cast<int>(std::count_if(values.begin(), values.end(), [&](double v) {
          return v < smallest_signal * smallest_signal * values.back();
        }));
    if (nullity == 0) return;
    Matrix<double> matrix(combinations * nullity, nullity);
    std::vector<double> weights;
    for (int k = 0; k < combinations; ++k) {
      const Form form = flat_combination();
      const std::vector<double> slope = gradient(form, unknowns_.data());
      for (int j = 0; j < nullity; ++j) {
        const std::vector<double> curvature = gradient(form, flat.column(j));
        weights.push_back(-dot(slope.size(), slope.data(), flat.column(j)));
        for (int i = 0; i < nullity; ++i) {
          matrix(k * nullity + i, j) = dot(curvature.size(), curvature.data(), flat.column(i));
        }
      }
    }
    if (largest_magnitude(matrix.entries()) < smallest_signal) return;
    least_squares(matrix, smallest_signal, weights);
    std::vector<double> step(unknowns_.size(), 0);
    for (int j = 0; j < nullity; ++j)
      add_scaled(step.size(), weights[j], flat.column(j), step.data());
    move(step);
  }

 private:
  /// The gradient of a form's quadratic part at the unknowns `at`.
  [[nodiscard]] std::vector<double> gradient(const Form& form, const double* at) const {
    poll("presolve");
    std::vector<double> result(unknowns_.size(), 0);
    std::size_t first = can_move_.size();
    for (int b = 0; b < count(ranks_); ++b) {
      if (ranks_[b] == 0) continue;
      const int n = program_.blocks[b].size;
      Matrix<double> matrix(n, n);
      add_matrix(2, form, b, program_.blocks[b], matrix);
      for (int k = 0; k < ranks_[b]; ++k, first += n) {
        Dense<double>::multiply_vector(matrix, at + first, &result[first]);
      }
    }
    return result;
  }

  [[nodiscard]] Matrix<double> jacobian() const {
    Matrix<double> result(count(vanishing_), count(unknowns_));
    for (int i = 0; i < result.rows(); ++i) {
      std::vector<double> line = gradient(*vanishing_[i], unknowns_.data());
      for (const auto [j, value] : vanishing_[i]->variables) line[j] = can_move_[j] ? value : 0;
      for (int j = 0; j < result.columns(); ++j) result(i, j) = line[j];
    }
    return result;
  }

  /// A random combination of the forms, with weights orthogonal to the Jacobian's range.
  Form flat_combination() {
    const Matrix<double> matrix = jacobian();
    std::vector<double> weights(vanishing_.size());
    for (double& weight : weights) weight = static_cast<double>(generator_()) * 0x1p-31 - 1;
    std::vector<double> fit = weights;
    Matrix<double> copy = matrix;
    least_squares(copy, smallest_signal, fit);
    for (int j = 0; j < count(fit); ++j)
      add_scaled(weights.size(), -fit[j], matrix.column(j), weights.data());
    Form sum;
    for (int i = 0; i < count(weights); ++i) {
      for (Product product : vanishing_[i]->products) {
        product.weight *= weights[i];
        sum.products.push_back(product);
      }
    }
    tidy(sum);
    return sum;
  }

  void move(const std::vector<double>& step) {
    add_scaled(1.0, step, unknowns_);
    std::copy_n(unknowns_.begin(), can_move_.size(), direction_.variables.begin());
    const double* next = unknowns_.data() + can_move_.size();
    for (int b = 0; b < count(ranks_); ++b) {
      Matrix<double> factor(program_.blocks[b].size, ranks_[b]);
      std::copy_n(next, factor.entries().size(), factor.entries().begin());
      next += factor.entries().size();
      gram_matrix(factor, Op::plain, direction_.blocks[b]);
    }
  }

  const Program& program_;
  Point& direction_;
  std::vector<bool> can_move_;
  std::vector<int> ranks_;
  std::vector<double> unknowns_;
  std::vector<const Form*> vanishing_;
  std::mt19937 generator_{1};
};

}  // namespace

void polish_direction(const Program& program, Point& direction) {
  Polisher polisher(program, direction);
  for (int pass = 0; pass < 2; ++pass) {
    polisher.correct_simple_roots();
    polisher.correct_double_roots();
  }
  polisher.correct_simple_roots();
}

}  // namespace tightbound::sdp::detail
