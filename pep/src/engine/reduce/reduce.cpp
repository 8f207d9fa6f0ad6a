#include "engine/reduce/reduce.hpp"

#include <algorithm>

#include "engine/reduce/stages.hpp"

namespace tightbound::pep::detail {
namespace {

// Pins go to the solution, so that the instance is centred on it. A free gradient there is the
// exception: unpinned, its products occur in one row each, and the solver drops those rows.
std::vector<int> pin_ranks(std::vector<int> roles, const std::vector<bool>& squared) {
  for (std::size_t leaf = 0; leaf < roles.size(); ++leaf) {
    if (!squared[leaf] && roles[leaf] != solution_point) {
      roles[leaf] = other_leaf + (roles[leaf] == solution_gradient ? 2 : 1);
    }
  }
  return roles;
}

Basis shifted_basis(const Basis& basis, const std::vector<SparseVector>& directions) {
  Basis change(basis.size());
  for (int coordinate = 0; coordinate < std::ssize(basis); ++coordinate) {
    if (directions[coordinate].empty()) {
      change[coordinate].push_back({coordinate, Number::one()});
    }
    for (const Coefficient& entry : directions[coordinate]) {
      change[entry.index].push_back({coordinate, entry.weight});
    }
  }
  return compose(basis, change);
}

class Reducer {
 public:
  Reducer(Constraints& constraints, double max_bytes)
      : constraints_(constraints),
        max_bytes_(max_bytes),
        roles_(leaf_roles(constraints.statement)),
        wanted_(constraints.used_nodes()) {
    for (const FunctionData& function : constraints.statement.functions) {
      for (const SampleData& sample : function.samples) {
        if (!function.class_name.empty()) {
          wanted_[sample.point] = wanted_[sample.gradient] = true;
        }
      }
    }
    rebase(identity_basis(roles_.size()));
  }

  void substitute_null_vectors() {
    if (const auto vectors = extract_null_vectors(constraints_); !vectors.empty()) {
      rebase(substitute(vectors, expansion_, roles_, frame_.reduction.substitutions));
    }
  }

  void pin_invariances() {
    Reduction& reduction = frame_.reduction;
    squared_ = find_squared(constraints_, expansion_);
    reduction.pins =
        find_pins(constraints_, frame_.leaves, expansion_, pin_ranks(roles_, squared_));
    reduction.pinned_unknowns = find_pinned_unknowns(constraints_);
    std::vector<bool> is_pinned(roles_.size());
    for (const Pin& pin : reduction.pins) {
      is_pinned[pin.leaf] = true;
    }
    for (auto* vectors : {&frame_.leaves, &expansion_.nodes}) {
      for (SparseVector& vector : *vectors) {
        poll_reduction();
        std::erase_if(vector, [&](const Coefficient& entry) { return is_pinned[entry.index]; });
      }
    }
  }

  // Tries the directions as coordinates, and keeps those that come out free.
  void shift_unsquared_directions(bool hold_points) {
    if (!frame_.reduction.shifts.empty()) {
      return;
    }
    auto directions = find_unsquared_directions(constraints_, expansion_, roles_, hold_points);
    if (std::ranges::all_of(directions, &SparseVector::empty)) {
      return;
    }
    const Basis unshifted = frame_.leaves;
    rebase(shifted_basis(unshifted, directions));
    const std::vector<bool> squared = find_squared(constraints_, expansion_);
    for (int leaf = 0; leaf < std::ssize(directions); ++leaf) {
      if (squared[leaf] || !squared_[leaf]) {
        directions[leaf].clear();
      } else if (!directions[leaf].empty()) {
        Pin& shift = frame_.reduction.shifts.emplace_back(Pin{leaf, {}, false});
        shift.exact = to_terms(directions[leaf], shift.direction) && !expansion_.rounded;
        squared_[leaf] = false;
      }
    }
    rebase(shifted_basis(unshifted, directions));
  }

  Frame finish(bool keep_whole_gram) {
    for (int c = 0; c < frame_.coordinates(); ++c) {
      const bool in_use = find_entry(frame_.leaves[c], c) != nullptr;
      const bool in_block = in_use && (keep_whole_gram || squared_[c]);
      frame_.block_index.push_back(in_block ? frame_.block_size() : -1);
      frame_.is_free.push_back(in_use && !in_block);
      if (in_block) {
        frame_.reduction.block_leaves.push_back(c);
      }
    }
    if (frame_.has_free()) {
      frame_.sparse_basis = find_sparse_basis(constraints_, expansion_, frame_.is_free);
    }
    if (!frame_.sparse_basis.empty()) {
      frame_.own_sparse_nodes = expanded(compose(frame_.leaves, frame_.sparse_basis)).nodes;
    }
    frame_.cancellation = expansion_.cancellation;
    frame_.nodes = std::move(expansion_.nodes);
    return std::move(frame_);
  }

 private:
  [[nodiscard]] Expansion expanded(const Basis& basis) const {
    return expand(constraints_.statement.nodes, wanted_, basis, max_bytes_);
  }

  void rebase(Basis basis) {
    frame_.leaves = std::move(basis);
    expansion_ = {};
    expansion_ = expanded(frame_.leaves);
  }

  Constraints& constraints_;
  double max_bytes_;
  std::vector<int> roles_;
  std::vector<bool> wanted_;
  Frame frame_;
  Expansion expansion_;
  std::vector<bool> squared_;
};

}  // namespace

std::vector<int> leaf_roles(const Statement& statement) {
  std::vector<int> roles(statement.leaves.size(), other_leaf);
  const auto assign = [&](int node, Role role) {
    if (const int leaf = statement.nodes[node].leaf; leaf >= 0) {
      roles[leaf] = std::min<int>(roles[leaf], role);
    }
  };
  for (const int point : statement.solution_points) {
    assign(point, solution_point);
    for (const FunctionData& function : statement.functions) {
      for (const SampleData& sample : function.samples) {
        if (sample.point == point) {
          assign(sample.gradient, solution_gradient);
        }
      }
    }
  }
  return roles;
}

bool Frame::has_free() const { return std::ranges::find(is_free, true) != is_free.end(); }

Frame reduce(Constraints& constraints, const EngineOptions& options, double max_bytes) {
  Reducer reducer(constraints, max_bytes);
  reducer.substitute_null_vectors();
  reducer.pin_invariances();
  if (!options.keep_whole_gram) {
    // After a projection, gradients can shift only if the normal vectors keep the points in place.
    reducer.shift_unsquared_directions(true);
    reducer.shift_unsquared_directions(false);
  }
  return reducer.finish(options.keep_whole_gram);
}

}  // namespace tightbound::pep::detail
