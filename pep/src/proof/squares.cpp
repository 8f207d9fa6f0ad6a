#include "proof/squares.hpp"

#include <algorithm>
#include <cmath>
#include <map>

namespace tightbound::pep::proofs {
namespace {

constexpr std::size_t most_square_digits = 1000;

using Integers = std::vector<mpz_class>;

// sum += weight * x, where the product is known to be whole.
void add_whole(mpz_class& sum, const Number& weight, const mpz_class& x) {
  if (x == 0) return;
  mpz_class product = weight.get_num() * x;
  mpz_divexact(product.get_mpz_t(), product.get_mpz_t(), weight.get_den_mpz_t());
  sum += product;
}

// Writes the lower triangle of S times the integer that it returns. A column of S is found by going
// up the definitions, across the products and down again. `whole` clears every chain of
// definitions.
mpz_class integer_slack(const Dual& dual, const std::vector<Number>& weights,
                        const std::vector<int>& block, std::vector<Integers>& lower) {
  std::map<std::pair<int, int>, Number> products;
  for (std::size_t k = 0; k < weights.size() && !block.empty(); ++k) {
    poll(rounding_phase);
    for (const checker::Product& product : dual.rows()[k].slack.products) {
      for (const Term& a : Number(weights[k] * product.weight) * product.left) {
        for (const Term& b : product.right)
          products[std::minmax(a.index, b.index)] -= a.weight * b.weight;
      }
    }
  }
  mpz_class multiple = 1;
  for (const auto& [pair, weight] : products) multiple = lcm(multiple, weight.get_den());
  for (auto& [pair, weight] : products) weight *= multiple;
  std::vector<Combination> definitions;
  Integers chains;
  mpz_class whole = 1;
  for (const checker::Vector& vector : dual.statement().vectors) {
    mpz_class chain = 1;
    for (const Term& term : definitions.emplace_back(vector.equals.value_or(Combination{}))) {
      chain = lcm(chain, term.weight.get_den() * chains[term.index]);
    }
    whole = lcm(whole, chains.emplace_back(chain));
  }
  for (std::size_t i = 0; i < block.size(); ++i) {
    poll(rounding_phase);
    Integers up(definitions.size());
    Integers down(definitions.size());
    up[block[i]] = whole;
    for (std::size_t v = 0; v < up.size(); ++v) {
      for (const Term& term : definitions[v]) add_whole(up[v], term.weight, up[term.index]);
    }
    for (const auto& [pair, weight] : products) {
      down[pair.first] += weight.get_num() * up[pair.second];
      down[pair.second] += weight.get_num() * up[pair.first];
    }
    for (mpz_class& entry : down) entry *= whole;
    for (std::size_t v = down.size(); v-- > 0;) {
      for (const Term& term : definitions[v]) add_whole(down[term.index], term.weight, down[v]);
    }
    lower.emplace_back();
    for (std::size_t j = 0; j <= i; ++j) lower[i].push_back(std::move(down[block[j]]));
  }
  return 2 * multiple * whole * whole;
}

}  // namespace

// Cholesky's method in integers, on S in units of u^2. With no entry of the factor above r, each
// division leaves at most r + 1 of an entry of S, so a shift of n (r + 2) dominates what is left.
// The unit u makes that shift a small part of the margin.
std::optional<Squares> rounded_squares(const Dual& dual, const std::vector<Number>& weights,
                                       const std::vector<int>& block, double margin) {
  std::vector<Integers> lower;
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
  std::vector<Integers> integers;
  const mpz_class scale = integer_slack(dual, weights, block, integers);
  std::vector<std::vector<Number>> lower;
  for (const Integers& row : integers) {
    for (Number& entry : lower.emplace_back(row.begin(), row.end())) entry /= scale;
  }
  return exact_squares(std::move(lower), block);
}

std::optional<Squares> exact_squares(std::vector<std::vector<Number>> lower,
                                     const std::vector<int>& block) {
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
