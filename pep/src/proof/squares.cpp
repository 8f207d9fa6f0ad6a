#include "proof/squares.hpp"

#include <algorithm>
#include <cmath>

#include "checker/quadratic_form.hpp"

namespace tightbound::pep::proofs {
namespace {

constexpr std::size_t most_square_digits = 1000;

// Writes the lower triangle of S times the integer that it returns.
mpz_class integer_slack(const Dual& dual, const std::vector<Number>& weights,
                        const std::vector<int>& block, std::vector<checker::Column>& lower) {
  checker::Meter meter = generous_meter();
  checker::Total total;
  for (std::size_t k = 0; k < weights.size() && !block.empty(); ++k) {
    poll(rounding_phase);
    if (weights[k] != 0) total.add(-weights[k], dual.rows()[k].slack, meter);
  }
  const checker::Definitions definitions(dual.statement().vectors, meter);
  const checker::QuadraticForm form(definitions, total, meter);
  for (std::size_t i = 0; i < block.size(); ++i) {
    poll(rounding_phase);
    checker::Column column = form.times({{block[i], 1}});
    lower.emplace_back();
    for (std::size_t j = 0; j <= i; ++j) lower[i].push_back(std::move(column[block[j]]));
  }
  return form.scale();
}

}  // namespace

// Cholesky's method in integers, on S in units of u^2. With no entry of the factor above r, each
// division leaves at most r + 1 of an entry of S, so a shift of n (r + 2) dominates what is left.
// The unit u makes that shift a small part of the margin.
std::optional<Squares> rounded_squares(const Dual& dual, const std::vector<Number>& weights,
                                       const std::vector<int>& block, double margin) {
  std::vector<checker::Column> lower;
  const mpz_class scale = integer_slack(dual, weights, block, lower);
  const int n = static_cast<int>(block.size());
  double root = std::sqrt(margin);
  for (int i = 0; i < n; ++i) {
    root = std::max(root, std::sqrt(std::abs(Number(lower[i][i], scale).get_d())));
  }
  const double unit = std::ldexp(1.0, std::ilogb(margin / (8 * (n + 1) * root)));
  if (!std::isnormal(unit) || !std::isfinite(root / unit)) return std::nullopt;
  const Number weight = Number(unit) * Number(unit);
  const mpz_class divisor = scale * weight.get_num();
  const mpz_class shift = n * (mpz_class(root / unit) + 2);
  Squares squares(n, {weight});
  for (int i = 0; i < n; ++i) {
    poll(rounding_phase);
    for (int j = 0; j <= i; ++j) {
      mpz_class& entry = lower[i][j];
      entry = entry * weight.get_den() / divisor;
      for (int k = 0; k < j; ++k) {
        mpz_submul(entry.get_mpz_t(), lower[i][k].get_mpz_t(), lower[j][k].get_mpz_t());
      }
      if (j == i && entry <= shift) return std::nullopt;
      entry = j < i ? mpz_class(entry / lower[j][j]) : mpz_class(sqrt(entry - shift));
      if (entry != 0) squares[j].vector.push_back({block[i], entry});
    }
  }
  return squares;
}

std::optional<Squares> exact_squares(const Dual& dual, const std::vector<Number>& weights,
                                     const std::vector<int>& block) {
  std::vector<checker::Column> integers;
  const mpz_class scale = integer_slack(dual, weights, block, integers);
  std::vector<std::vector<Number>> lower;
  for (const checker::Column& row : integers) {
    for (Number& entry : lower.emplace_back(row.begin(), row.end())) entry /= scale;
  }
  Squares squares;
  for (std::size_t k = 0; k < block.size(); ++k) {
    checker::Square square{lower[k][k], {{block[k], 1}}};
    for (std::size_t i = k + 1; i < block.size(); ++i) {
      poll(rounding_phase);
      if (lower[i][k] == 0) continue;
      if (square.weight <= 0 || !is_short(lower[i][k], most_square_digits)) return std::nullopt;
      square.vector.push_back({block[i], lower[i][k] / square.weight});
      for (std::size_t j = i; j < block.size(); ++j) {
        lower[j][i] -= square.vector.back().weight * lower[j][k];
      }
    }
    if (square.weight < 0) return std::nullopt;
    if (square.weight > 0) squares.push_back(std::move(square));
  }
  return squares;
}

// The pivot is the first diagonal entry that is not far below the largest, which is stable and
// keeps the model's order.
Squares approximate_squares(Matrix matrix, const std::vector<int>& block,
                            const std::vector<double>& lengths, double noise) {
  Squares squares;
  while (true) {
    poll(rounding_phase);
    double largest = 0;
    for (int i = 0; i < matrix.rows(); ++i) {
      largest = std::max(largest, matrix(i, i));
    }
    if (largest <= noise) {
      return squares;
    }
    int pivot = 0;
    while (matrix(pivot, pivot) < std::max(noise, largest / 1000)) {
      ++pivot;
    }
    const std::vector<double> row(matrix.column(pivot), matrix.column(pivot) + matrix.rows());
    checker::Square square{Number(row[pivot] / lengths[pivot] / lengths[pivot]),
                           {{block[pivot], 1}}};
    for (int i = 0; i < matrix.rows(); ++i) {
      if (i != pivot && std::abs(row[i]) > noise / 100) {
        square.vector.push_back(
            {block[i], Number(row[i] / row[pivot] * lengths[pivot] / lengths[i])});
      }
      for (int j = 0; j < matrix.rows(); ++j) {
        matrix(j, i) -= row[i] * row[j] / row[pivot];
      }
    }
    squares.push_back(std::move(square));
  }
}

}  // namespace tightbound::pep::proofs
