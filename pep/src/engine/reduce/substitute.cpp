// A constraint |v|^2 <= 0 leaves an SDP no interior, and it says nothing of v's free products. So
// it is solved for one leaf instead.

#include <algorithm>
#include <array>

#include "engine/reduce/stages.hpp"

namespace tightbound::pep::detail {
namespace {

// A combination that vanishes on all pairs does so once it vanishes on those near the diagonal.
void append_null_vectors(const Family& family, const std::vector<SampleData>& samples,
                         std::vector<SparseVector>& vectors) {
  family.for_each_row([&](const RowId& row) {
    if (std::abs(row.i - row.j) > 3) {
      return;
    }
    const std::array nodes{samples[row.i].point, samples[row.i].gradient, samples[row.j].point,
                           samples[row.j].gradient};
    for (SparseVector vector : family.form.null_vectors) {
      for (Coefficient& term : vector) {
        term.index = nodes[term.index];
      }
      vectors.push_back(std::move(vector));
    }
  });
}

}  // namespace

std::vector<SparseVector> extract_null_vectors(Constraints& constraints) {
  std::vector<SparseVector> vectors;
  std::erase_if(constraints.families, [&](const Family& family) {
    if (family.form.null_vectors.empty() || !family.is_off.empty()) {
      return false;
    }
    append_null_vectors(family, constraints.samples(family), vectors);
    return true;
  });
  std::erase_if(constraints.rows, [&](const ExplicitForm& row) {
    const ExplicitRow& data = constraints.statement.rows[row.row];
    const std::vector<SparseVector> found = null_vectors_of(data.slack, data.is_equality);
    vectors.insert(vectors.end(), found.begin(), found.end());
    return !found.empty();
  });
  return vectors;
}

Basis substitute(const std::vector<SparseVector>& null_vectors, const Expansion& leaves,
                 const std::vector<int>& ranks, std::vector<Substitution>& substitutions) {
  Elimination space = null_space(ranks);
  for (const SparseVector& vector : null_vectors) {
    SparseVector terms;
    for (const Coefficient& node : vector) {
      append_terms(terms, node.weight, leaves.nodes[node.index]);
    }
    space.add(terms);
  }
  for (int leaf = 0; leaf < std::ssize(ranks); ++leaf) {
    if (!space.is_parameter(leaf)) {
      poll_reduction();
      Substitution& entry = substitutions.emplace_back(Substitution{leaf, {}, false});
      entry.exact = to_terms(space.value(leaf), entry.value) && !leaves.rounded;
    }
  }
  return space.values();
}

}  // namespace tightbound::pep::detail
