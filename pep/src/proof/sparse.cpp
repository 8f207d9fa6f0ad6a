// An interior-point method spreads its weights over every row that it can use. We try first without
// distant pairs. A reweighted l1 penalty then gathers the weights on few rows, and in a small proof
// each of those is tried without.

#include <algorithm>
#include <cmath>

#include "proof/argument.hpp"

namespace tightbound::pep::proofs {
namespace {

constexpr double search_tolerance = 1e-9;
constexpr int reweightings = 3;
constexpr long most_rows_tried_singly = 64;

long row_count(const Face& face) { return std::ranges::count(face.uses, true); }

double largest_weight(const Dual& dual, const Weights& weights) {
  double largest = 0;
  for (std::size_t k = 0; k < weights.size(); ++k) {
    largest = std::max(largest, std::abs(weights[k]) * dual.rows()[k].size);
  }
  return largest;
}

// Solves on the sketch's face, and returns whether the best bound is still reached.
bool settle(const Dual& dual, Sketch& sketch, Runtime& runtime) {
  const std::optional<Weights> weights = best_weights(dual, sketch.face, runtime, search_tolerance);
  if (!weights || !dual.is_best(dual.bound(*weights))) {
    return false;
  }
  sketch.weights = *weights;
  return true;
}

// The penalty is worth `share` of the value.
std::optional<Sketch> penalized(const Dual& dual, Sketch sketch, Runtime& runtime, double share) {
  for (int round = 0; round < reweightings; ++round) {
    const long before = row_count(sketch.face);
    const double floor = 1e-4 * largest_weight(dual, sketch.weights);
    Weights penalties;
    for (int k = 0; k < std::ssize(sketch.weights); ++k) {
      const double tie_break = 1 + static_cast<double>(detail::scramble(k) % 1024) / 8192;
      penalties.push_back(share * dual.scale() * tie_break / static_cast<double>(before) /
                          (std::abs(sketch.weights[k]) + floor / dual.rows()[k].size));
    }
    const auto weights = best_weights(dual, sketch.face, runtime, search_tolerance, penalties);
    if (!weights) {
      break;
    }
    Sketch next{sketch.face, *weights};
    for (std::size_t k = 0; k < penalties.size(); ++k) {
      const bool has_faded = std::abs(next.weights[k]) < 1e-3 * std::abs(sketch.weights[k]);
      if (has_faded && dual.rows()[k].weight != Row::Weight::matrix_entry) {
        next.weights[k] = 0;
      }
    }
    drop_light_rows(dual, next, 1e-8);
    sketch = std::move(next);
    if (row_count(sketch.face) == before) {
      break;
    }
  }
  return settle(dual, sketch, runtime) ? std::optional(sketch) : std::nullopt;
}

void try_each_without(const Dual& dual, Sketch& sketch, Runtime& runtime) {
  std::vector<int> order;
  for (int k = 0; k < std::ssize(sketch.weights); ++k) {
    if (sketch.face.uses[k] && dual.rows()[k].weight != Row::Weight::matrix_entry) {
      order.push_back(k);
    }
  }
  std::ranges::sort(order, {},
                    [&](int k) { return std::abs(sketch.weights[k]) * dual.rows()[k].size; });
  for (const int k : order) {
    Sketch trial = sketch;
    trial.face.uses[k] = false;
    if (settle(dual, trial, runtime)) {
      sketch = std::move(trial);
    }
  }
}

// Whether the equations alone fix the weights.
bool is_determined(const Dual& dual, const Sketch& sketch) {
  const Echelon echelon(dual.equations(sketch.face), dual.room(sketch.weights));
  return std::ssize(echelon.independent) == row_count(sketch.face);
}

}  // namespace

// The entries of an LMI's weights go only all together.
void drop_light_rows(const Dual& dual, Sketch& sketch, double threshold) {
  const double least = threshold * largest_weight(dual, sketch.weights);
  const auto is_heavy = [&](std::size_t k) {
    return sketch.face.uses[k] && std::abs(sketch.weights[k]) * dual.rows()[k].size > least;
  };
  std::set<int> heavy_matrices;
  for (std::size_t k = 0; k < sketch.weights.size(); ++k) {
    if (dual.rows()[k].weight == Row::Weight::matrix_entry && is_heavy(k)) {
      heavy_matrices.insert(dual.rows()[k].inequality);
    }
  }
  for (std::size_t k = 0; k < sketch.weights.size(); ++k) {
    const Row& row = dual.rows()[k];
    const bool is_entry = row.weight == Row::Weight::matrix_entry;
    if (is_entry ? !heavy_matrices.contains(row.inequality) : !is_heavy(k)) {
      sketch.face.uses[k] = false;
      sketch.weights[k] = 0;
      if (is_entry) {
        sketch.face.matrices.at(row.inequality) = {};
      }
    }
  }
}

Sketch solved_sketch(const Dual& dual) {
  Sketch sketch{dual.solved_face(), dual.solved_weights()};
  drop_light_rows(dual, sketch, 1e-8);
  return sketch;
}

void sparsify(const Dual& dual, Sketch& sketch, Runtime& runtime) {
  for (const Reach reach : {Reach::neighbours, Reach::last_sample}) {
    Sketch near = sketch;
    for (std::size_t k = 0; k < near.weights.size(); ++k) {
      const int inequality = dual.rows()[k].inequality;
      if (inequality >= 0 && dual.inequalities()[inequality].reach > reach) {
        near.face.uses[k] = false;
      }
    }
    if (near.face.uses == sketch.face.uses) {
      break;
    }
    if (settle(dual, near, runtime)) {
      sketch = std::move(near);
      drop_light_rows(dual, sketch, 1e-8);
      break;
    }
  }
  if (is_determined(dual, sketch)) return;
  for (const double share : {1e-2, 1e-4}) {
    if (std::optional<Sketch> sparser = penalized(dual, sketch, runtime, share)) {
      sketch = std::move(*sparser);
      break;
    }
  }
  if (row_count(sketch.face) <= most_rows_tried_singly && !is_determined(dual, sketch)) {
    try_each_without(dual, sketch, runtime);
  }
}

}  // namespace tightbound::pep::proofs
