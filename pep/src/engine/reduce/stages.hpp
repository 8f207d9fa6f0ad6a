#pragma once

// The stages of reduce(). Each reads the model through an expansion of its used nodes.

#include <vector>

#include "engine/constraints.hpp"
#include "engine/engine.hpp"
#include "engine/reduce/expansion.hpp"

namespace tightbound::pep::detail {

/// What a leaf is to the model's solutions: the point itself, a gradient there, or neither.
enum Role : std::uint8_t { solution_point, solution_gradient, other_leaf };
[[nodiscard]] std::vector<int> leaf_roles(const Statement& statement);

/// Removes the rows that set a vector to zero, and returns those vectors as lists of nodes.
[[nodiscard]] std::vector<SparseVector> extract_null_vectors(Constraints& constraints);

/// A basis in which the vectors are zero. `leaves` expands their nodes in the plain leaves.
[[nodiscard]] Basis substitute(const std::vector<SparseVector>& null_vectors,
                               const Expansion& leaves, const std::vector<int>& ranks,
                               std::vector<Substitution>& substitutions);

/// The invariances of the model, each with the coordinate that it lets one fix at zero. Coordinates
/// of low rank are preferred.
[[nodiscard]] std::vector<Pin> find_pins(const Constraints& constraints, const Basis& basis,
                                         const Expansion& expansion, const std::vector<int>& ranks);

/// The same in O(N) operations, for a model without substitutions. They go to the solution.
[[nodiscard]] std::vector<Pin> find_pins(const Constraints& constraints);

[[nodiscard]] std::vector<int> find_pinned_unknowns(const Constraints& constraints);

/// Whether each coordinate's squared norm occurs in a constraint or a measure.
[[nodiscard]] std::vector<bool> find_squared(const Constraints& constraints,
                                             const Expansion& expansion);

/// The directions that change no vector which the model squares as a whole, each under the
/// coordinate that it could replace. Those that are a single coordinate are left empty. With
/// `hold_points` they change no difference of sampled points either.
[[nodiscard]] std::vector<SparseVector> find_unsquared_directions(const Constraints& constraints,
                                                                  const Expansion& expansion,
                                                                  const std::vector<int>& ranks,
                                                                  bool hold_points);

/// A change of coordinates that makes the sampled vectors sparse, if there is a clear gain, and
/// else an empty one. It never mixes free coordinates with the others.
[[nodiscard]] Basis find_sparse_basis(const Constraints& constraints, const Expansion& expansion,
                                      const std::vector<bool>& is_free);

}  // namespace tightbound::pep::detail
