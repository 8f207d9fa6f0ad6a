#include "proof/coordinates.hpp"

#include <cmath>

namespace tightbound::pep::proofs {
namespace {

using sdp::detail::Dense;
using sdp::detail::DoubleDouble;
using sdp::detail::Op;

constexpr std::string_view scaling_phase = "scaling a proof";
// So many random axes give a length to within about a third.
constexpr int random_axes = 8;
// What is left of a sum, relative to a term, when only rounding keeps it from being zero.
constexpr double cancelled = 1e3 * sdp::detail::rounding_unit<DoubleDouble>;
// A pass resolves what Cholesky's method can in doubles, six digits of a length. Four of them reach
// the rounding of the coordinates.
constexpr double least_pivot = 1e4 * sdp::detail::rounding_unit<double>;
constexpr int balancing_passes = 4;

// Between 1/2 and 3/2 in size.
double random_entry(int seed) {
  const std::uint64_t bits = detail::scramble(seed);
  return (bits % 2 == 0 ? 1 : -1) * (0.5 + std::ldexp(bits >> 11U, -53));
}

DoubleDouble to_extended(const Number& x) {
  const double high = x.get_d();
  const bool is_whole = x.get_den() == 1 && x.get_num().fits_sint_p();
  return is_whole || !std::isfinite(high) ? high : DoubleDouble(high) + Number(x - high).get_d();
}

}  // namespace

Coordinates::Coordinates(const std::vector<checker::Vector>& vectors,
                         const std::vector<Combination>& forms, const std::vector<int>& block,
                         const std::vector<double>& lengths)
    : vectors_(vectors),
      forms_(forms),
      block_(block),
      of_vectors_(sdp::detail::count(block), sdp::detail::count(vectors)) {
  for (int axis = 0; axis < size(); ++axis) of_vectors_(axis, block[axis]) = lengths[block[axis]];
  expand_definitions();
}

Coordinates::Coordinates(const std::vector<checker::Vector>& vectors,
                         const std::vector<Combination>& forms, const std::vector<double>& lengths)
    : vectors_(vectors), forms_(forms), of_vectors_(random_axes, sdp::detail::count(vectors)) {
  for (int k = 0; k < std::ssize(of_vectors_.entries()); ++k) {
    of_vectors_.entries()[k] = random_entry(k) * lengths[k / random_axes] / std::sqrt(random_axes);
  }
  expand_definitions();
}

void Coordinates::add_terms(const Combination& terms, DoubleDouble* sum) const {
  poll(scaling_phase);
  for (std::size_t k = 0; k < terms.size() && size() > 0; ++k) {
    const DoubleDouble weight = to_extended(terms[k].weight);
    for (int axis = 0; axis < size(); ++axis) {
      if (of_vectors_(axis, terms[k].index).high == 0) continue;
      const DoubleDouble addend = weight * of_vectors_(axis, terms[k].index);
      sum[axis] += addend;
      if (std::abs(sum[axis].high) < cancelled * std::abs(addend.high)) sum[axis] = 0;
    }
  }
}

void Coordinates::expand_definitions() {
  for (int v = 0; v < std::ssize(vectors_); ++v) {
    if (vectors_[v].equals) add_terms(*vectors_[v].equals, of_vectors_.column(v));
  }
  expand_forms();
}

void Coordinates::expand_forms() {
  of_forms_.reshape(size(), sdp::detail::count(forms_));
  form_lengths_.clear();
  for (int form = 0; form < std::ssize(forms_); ++form) {
    const std::vector<double> column = of(forms_[form]);
    std::ranges::copy(column, of_forms_.column(form));
    form_lengths_.push_back(std::sqrt(sdp::detail::dot(column, column)));
  }
}

std::vector<double> Coordinates::of(const Combination& terms) const {
  std::vector<DoubleDouble> sum(size());
  add_terms(terms, sum.data());
  return {sum.begin(), sum.end()};
}

Matrix Coordinates::matrix_of(const std::vector<FormProduct>& terms) const {
  constexpr int panel = 256;
  Matrix sum(size(), size());
  Matrix left(size(), panel);
  Matrix right(size(), panel);
  for (int first = 0; first < std::ssize(terms) && size() > 0; first += panel) {
    poll(scaling_phase);
    const int width = std::min(panel, sdp::detail::count(terms) - first);
    left.reset(size(), width);
    right.reshape(size(), width);
    for (int k = 0; k < width; ++k) {
      const FormProduct& term = terms[first + k];
      sdp::detail::add_scaled(size(), term.weight, of_form(term.left), left.column(k));
      std::copy_n(of_form(term.right), size(), right.column(k));
    }
    Dense<double>::multiply(1, left, Op::plain, right, Op::transposed, 1, sum);
  }
  sdp::detail::symmetrize(sum);
  return sum;
}

// |<a, b>| <= (t |a|^2 + |b|^2 / t) / 2 bounds the terms by a PSD matrix, most closely where t is
// |b| / |a|. Each pass makes that matrix the identity, which changes the lengths and so t.
void Coordinates::balance(const std::vector<FormProduct>& terms, bool may_turn) {
  for (int pass = 0; pass < balancing_passes && size() > 0; ++pass) {
    std::vector<FormProduct> squares;
    squares.reserve(forms_.size());
    for (int form = 0; form < std::ssize(forms_); ++form) squares.push_back({0, form, form});
    for (const auto& [weight, left, right] : terms) {
      if (const double t = form_lengths_[right] / form_lengths_[left]; std::isnormal(t)) {
        squares[left].weight += std::abs(weight) * t / 2;
        squares[right].weight += std::abs(weight) / t / 2;
      }
    }
    std::erase_if(squares, [](const FormProduct& square) { return square.weight == 0; });
    Matrix factor = matrix_of(squares);
    for (int i = 0; i < size(); ++i) {
      factor(i, i) = factor(i, i) > 0 ? factor(i, i) * (1 + least_pivot) : 1;
      for (int j = 0; j < i && !may_turn; ++j) factor(i, j) = 0;
    }
    if (!Dense<double>::cholesky(factor)) return;
    sdp::detail::Matrix<DoubleDouble> wide(size(), size());
    std::ranges::copy(factor.entries(), wide.entries().begin());
    for (int v = 0; v < std::ssize(vectors_); ++v) {
      poll(scaling_phase);
      for (int i = 0; i < size() && !may_turn; ++i) of_vectors_(i, v) /= wide(i, i);
      if (may_turn) Dense<DoubleDouble>::solve_vector(wide, Op::plain, of_vectors_.column(v));
    }
    expand_forms();
  }
}

// The factors leave tails of tiny entries, which the solver would take for a sign of bad units. A
// reflection in a random direction gives all entries one order of size.
void Coordinates::whiten(const std::vector<FormProduct>& terms) {
  balance(terms, true);
  std::vector<DoubleDouble> normal;
  normal.reserve(size());
  for (int axis = 0; axis < size(); ++axis) normal.emplace_back(random_entry(axis));
  const DoubleDouble factor = DoubleDouble(-2) / sdp::detail::dot(normal, normal);
  for (int v = 0; v < std::ssize(vectors_); ++v) {
    DoubleDouble* column = of_vectors_.column(v);
    const DoubleDouble share = factor * sdp::detail::dot(size(), normal.data(), column);
    sdp::detail::add_scaled(size(), share, normal.data(), column);
  }
  expand_forms();
}

std::vector<double> Coordinates::on_block(const std::vector<double>& direction) const {
  std::vector<double> result;
  result.reserve(block_.size());
  for (const int v : block_) result.push_back(sdp::detail::dot(of({{v, 1}}), direction));
  return result;
}

// With T the coordinates of the block, T S T' >= m I gives S >= m I / |T|^2.
double Coordinates::margin_share() const {
  double squared_norm = 0;
  for (const int v : block_) {
    const std::vector<double> column = of({{v, 1}});
    squared_norm += sdp::detail::dot(column, column);
  }
  return block_.empty() ? 1 : 1 / squared_norm;
}

}  // namespace tightbound::pep::proofs
