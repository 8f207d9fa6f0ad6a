#include "proof/dual.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace tightbound::pep::proofs {
namespace {

// A search to 1e-9, on a face with no interior, finds its bound to this share of the scale.
constexpr double search_accuracy = 2e-8;

// A proof's margin is below its bound, in the model's units, and by a factor of up to N^2.
constexpr double least_visible_value = 1e-6;

}  // namespace

std::vector<detail::Substitution> stated_substitutions(const detail::Reduction& reduction) {
  std::vector<detail::Substitution> result = reduction.substitutions;
  for (const detail::Pin& pin : reduction.pins) {
    if (!pin.exact) {
      result.push_back({pin.leaf, {}, false});
    }
  }
  return result;
}

bool has_margin(Matrix matrix, double margin) {
  for (int k = 0; k < matrix.rows(); ++k) matrix(k, k) -= margin;
  return sdp::detail::Dense<double>::cholesky(matrix);
}

Dual::Dual(const detail::Solution& solution) : Dual(solution, detail::block_reduction(solution)) {}

Dual::Dual(const detail::Solution& solution, const detail::Reduction& reduction)
    : translation_(*solution.statement, stated_substitutions(reduction)),
      expansions_(expansions_of(statement().vectors)),
      pinned_scalars_(reduction.pinned_unknowns),
      value_(solution.bound.value()),
      error_(solution.error.value()) {
  std::ranges::sort(pinned_scalars_);
  for (int r = 0; r < std::ssize(statement().measures); ++r) {
    add_row({Row::Weight::nonnegative, statement().measures[r], -1, r},
            solution.measure_weights[r]);
  }
  for (std::size_t k = 0; k < solution.rows.size(); ++k) {
    if (auto inequality = translation_.row(solution.rows[k])) {
      add_rows(std::move(*inequality), {solution.weights[k]});
    }
  }
  for (int l = 0; l < std::ssize(solution.lmi_weights); ++l) {
    if (!solution.lmi_weights[l].empty()) {
      add_rows(translation_.lmi(l), solution.lmi_weights[l]);
    }
  }
  face_.uses.assign(rows_.size(), true);
  add_reduction(reduction, static_cast<int>(solution.statement->leaves.size()));
  list_forms();
  find_exact_units(*solution.statement);
  use_model_units();

  // Zero has no size of its own, so it takes that of the model's least constant.
  double least_constant = INFINITY;
  for (std::size_t k = 0; k < rows_.size(); ++k) {
    const double constant = std::abs(rows_[k].slack.constant.get_d());
    constant_terms_ += constant * std::abs(weights_[k]);
    if (constant > 0) least_constant = std::min(least_constant, constant / rows_[k].size);
  }
  if (std::isfinite(least_constant)) {
    scale_ = std::max({constant_terms_, std::abs(value_), is_zero() ? least_constant : 0});
    if (scale_ < least_visible_value * least_constant) use_proof_units();
  }
}

bool Dual::is_best(double bound) const {
  return std::abs(bound - value_) <= error_ + search_accuracy * scale_;
}

void Dual::list_forms() {
  const auto precedes = [](const Combination& a, const Combination& b) {
    return std::ranges::lexicographical_compare(a, b, [](const Term& s, const Term& t) {
      return s.index != t.index ? s.index < t.index : s.weight < t.weight;
    });
  };
  std::map<Combination, int, decltype(precedes)> places(precedes);
  const auto place_of = [&](Combination form, double& weight) {
    std::ranges::sort(form, {}, &Term::index);
    if (!form.empty() && form[0].weight < 0) {
      form = -1 * std::move(form);
      weight = -weight;
    }
    const auto [place, is_new] = places.try_emplace(form, forms_.size());
    if (is_new) forms_.push_back(std::move(form));
    return place->second;
  };
  for (Row& row : rows_) {
    poll(reading_phase);
    for (const checker::Product& product : row.slack.products) {
      double weight = product.weight.get_d();
      const int left = place_of(product.left, weight);
      const int right = place_of(product.right, weight);
      row.products.push_back({weight, left, right});
    }
  }
}

// What the engine took out of the PSD block is in the kernel of S.
void Dual::add_reduction(const detail::Reduction& reduction, int leaves) {
  Kernel& kernel = face_.gram;
  for (int v = 0; v < std::ssize(statement().vectors); ++v) {
    if (!statement().vectors[v].equals) {
      kernel.block.push_back(v);
    }
  }
  std::vector<bool> is_plain_and_free(leaves, true);
  const auto add_direction = [&](const detail::Pin& pin) {
    is_plain_and_free[pin.leaf] = false;
    Combination direction;
    bool is_exact = pin.exact;
    for (const detail::Term& term : pin.direction) {
      const int v = translation_.vector_of_leaf(term.index);
      if (!statement().vectors[v].equals) {
        direction.push_back({v, to_number(term.weight)});
      }
      is_exact = is_exact && !statement().vectors[v].is_zero();
    }
    if (is_exact) {
      kernel.add(translation_.vector_of_leaf(pin.leaf), std::move(direction));
    }
  };
  std::ranges::for_each(reduction.pins, add_direction);
  face_.invariances = kernel.vectors.size();
  std::ranges::for_each(reduction.shifts, add_direction);
  for (const int leaf : reduction.block_leaves) {
    is_plain_and_free[leaf] = false;
  }
  for (int leaf = 0; leaf < leaves; ++leaf) {
    const int v = translation_.vector_of_leaf(leaf);
    if (is_plain_and_free[leaf] && place_in(kernel.block, v) >= 0) {
      kernel.add(v, {{v, 1}});
    }
  }
}

void Dual::add_row(Row row, double weight) {
  poll(reading_phase);
  rows_.push_back(std::move(row));
  weights_.push_back(weight);
}

// The checker's form of an LMI may be larger than the model's, whose weights are then its corner.
void Dual::add_rows(Inequality inequality, const std::vector<double>& weights) {
  const int index = static_cast<int>(inequalities_.size());
  const checker::Constraint& constraint = inequality.constraint;
  const int size = constraint.size;
  const int given = static_cast<int>(std::lround(std::sqrt(weights.size())));
  const auto weight = [&](int i, int j) {
    return std::max(i, j) < given ? inequality.factor * weights[i * given + j] : 0;
  };
  if (size == 1) {
    const bool is_free = constraint.relation == Relation::zero;
    add_row({is_free ? Row::Weight::free : Row::Weight::nonnegative, constraint.entries[0], index},
            weight(0, 0));
  }
  for (int i = 0; i < size && size > 1; ++i) {
    face_.matrices[index].block.push_back(i);
    add_row({Row::Weight::matrix_entry, constraint.entries[i * size + i], index, i, i},
            weight(i, i));
    for (int j = i + 1; j < size; ++j) {
      const Expression& upper = constraint.entries[i * size + j];
      const Expression& lower = constraint.entries[j * size + i];
      const bool is_symmetric = translation_.probe(upper) == translation_.probe(lower);
      add_row({Row::Weight::matrix_entry, is_symmetric ? 2 * upper : upper + lower, index, i, j},
              (weight(i, j) + weight(j, i)) / 2);
      if (!is_symmetric) {
        add_row({Row::Weight::free, upper - lower, index, i, j}, (weight(i, j) - weight(j, i)) / 2);
      }
    }
  }
  inequalities_.push_back(std::move(inequality));
}

std::vector<double> Dual::room(const Weights& weights) const {
  double largest = 0;
  std::map<std::pair<int, int>, double> diagonal;
  for (std::size_t k = 0; k < rows_.size(); ++k) {
    largest = std::max(largest, std::abs(weights[k]) * rows_[k].size);
    if (rows_[k].weight == Row::Weight::matrix_entry && rows_[k].i == rows_[k].j) {
      diagonal[{rows_[k].inequality, rows_[k].i}] = std::abs(weights[k]);
    }
  }
  std::vector<double> result;
  for (std::size_t k = 0; k < rows_.size(); ++k) {
    const Row& row = rows_[k];
    const double full = largest / row.size;
    double own = row.weight == Row::Weight::free ? full : std::abs(weights[k]);
    if (row.weight == Row::Weight::matrix_entry) {
      own = std::sqrt(diagonal[{row.inequality, row.i}] * diagonal[{row.inequality, row.j}]);
    }
    result.push_back(own + 1e-9 * full);
  }
  return result;
}

double Dual::bound(const Weights& weights) const {
  double sum = 0;
  for (std::size_t k = 0; k < rows_.size(); ++k) {
    sum += weights[k] * rows_[k].slack.constant.get_d();
  }
  return sum;
}

std::vector<FormProduct> Dual::terms_of_slack(const Weights& weights) const {
  std::vector<FormProduct> terms;
  for (std::size_t k = 0; k < rows_.size(); ++k) {
    for (const auto& [weight, left, right] : rows_[k].products) {
      if (weights[k] != 0) terms.push_back({-weights[k] * weight, left, right});
    }
  }
  return terms;
}

std::vector<Matrix> Dual::matrices(const Face& face, const Weights& weights) const {
  std::vector<Matrix> result{coordinates(face.gram.block).matrix_of(terms_of_slack(weights))};
  std::map<int, std::size_t> places;
  for (const auto& [inequality, kernel] : face.matrices) {
    places[inequality] = result.size();
    result.emplace_back(kernel.block.size(), kernel.block.size());
  }
  for (std::size_t k = 0; k < rows_.size(); ++k) {
    if (const Row& row = rows_[k]; row.weight == Row::Weight::matrix_entry) {
      const std::vector<int>& block = face.matrices.at(row.inequality).block;
      const int i = place_in(block, row.i);
      const int j = place_in(block, row.j);
      if (i >= 0 && j >= 0) {
        Matrix& matrix = result[places[row.inequality]];
        matrix(i, j) = matrix(j, i) = weights[k] * row.size;
      }
    }
  }
  return result;
}

// An LMI's rows mostly have one unit, so only a thousandfold difference counts as another.
bool Dual::add_to_kernel(Face& face, std::size_t matrix, std::vector<std::vector<double>> basis,
                         double tolerance) const {
  if (matrix == 0) {
    for (std::vector<double>& vector : basis)
      vector = coordinates(face.gram.block).on_block(vector);
    return std::ranges::any_of(exact_units_, [&](const std::vector<Number>& units) {
      return add_rational_span(face.gram, basis, units, tolerance);
    });
  }
  auto& [inequality, kernel] = *std::next(face.matrices.begin(), static_cast<long>(matrix) - 1);
  std::vector<double> roots;
  for (const Row& row : rows_) {
    if (row.inequality == inequality && row.i == row.j) roots.push_back(std::sqrt(row.size));
  }
  std::vector<Number> units;
  for (int i = 0; i < std::ssize(roots); ++i) {
    units.push_back(nearest_power(1000, roots[i] / roots[0]));
    if (const int place = place_in(kernel.block, i); place >= 0) {
      for (std::vector<double>& vector : basis) vector[place] *= roots[i];
    }
  }
  return add_rational_span(kernel, std::move(basis), units, tolerance);
}

}  // namespace tightbound::pep::proofs
