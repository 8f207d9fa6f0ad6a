#include "engine/solve/assembler.hpp"

#include <algorithm>

namespace tightbound::pep::detail {
namespace {

constexpr int unused_slot = -1;
constexpr int pinned_slot = -2;
// Entries of a geometric tail below this, relative to the largest, only disturb the scaling.
constexpr double negligible_entry = 1e-40;

}  // namespace

Assembler::Assembler(const Statement& statement, const Frame& frame, bool with_block,
                     std::shared_ptr<const BlockBasis> basis)
    : frame_(frame),
      basis_(std::move(basis)),
      with_block_(with_block && frame.block_size() > 0),
      has_free_(frame.has_free()),
      unknown_variables_(statement.unknowns.size(), unused_slot),
      product_variables_(has_free_ ? frame.leaves.size() * frame.leaves.size() : 0, unused_slot),
      combiner_(frame.leaves.size()) {
  if (with_block_) {
    problem.add_block(frame.block_size());
  }
  for (const int unknown : frame.reduction.pinned_unknowns) {
    unknown_variables_[unknown] = pinned_slot;
  }
  std::vector<Residue> instance(frame.leaves.size());
  for (std::size_t c = 0; c < instance.size(); ++c) {
    instance[c] = Residue::random(c);
  }
  for (const SparseVector& node : frame.nodes) {
    Residue& sum = node_fingerprints_.emplace_back();
    for (const Coefficient& entry : node) {
      sum = sum + entry.weight.exact * instance[entry.index];
    }
  }
}

Residue Assembler::fingerprint(const Form& form) const {
  const auto of = [&](const Difference& d) {
    return node_fingerprints_[d.plus] - node_fingerprints_[d.minus];
  };
  Residue sum;
  for (const Coefficient& term : form.unknowns) {
    if (unknown_variables_[term.index] != pinned_slot) {
      sum = sum + term.weight.exact * Residue::random(frame_.leaves.size() + term.index);
    }
  }
  for (const FormProduct& product : form.products) {
    sum = sum + product.weight.exact * of(product.left) * of(product.right);
  }
  return sum;
}

const SparseVector& Assembler::resolve(const std::vector<SparseVector>& nodes,
                                       const Difference& vector, SparseVector& scratch) {
  if (nodes[vector.minus].empty()) {
    return nodes[vector.plus];
  }
  combiner_.add(Number::one(), nodes[vector.plus]);
  combiner_.add(-Number::one(), nodes[vector.minus]);
  return scratch = combiner_.take();
}

Assembler::Multiple Assembler::dictionary_entry(const Difference& vector) {
  const auto key = static_cast<std::uint64_t>(vector.plus) << 32U | vector.minus;
  const auto [known, is_new] = known_differences_.try_emplace(key);
  if (!is_new) {
    return known->second;
  }
  std::vector<sdp::Entry> entries;
  Residue lead;
  Residue print;
  for (const Coefficient& entry : resolve(block_nodes(frame_, basis_.get()), vector, left_)) {
    if (const int index = frame_.block_index[entry.index]; index >= 0) {
      lead = entries.empty() ? entry.weight.exact : lead;
      print = print + entry.weight.exact * Residue::random(index);
      entries.push_back({index, entry.weight.value});
    }
  }
  const auto largest =
      std::ranges::max_element(entries, {}, [](const sdp::Entry& e) { return std::abs(e.value); });
  if (entries.empty() || largest->value == 0) {
    return known->second;
  }
  if (entries.size() == 1) {
    return known->second = {largest->index, largest->value};
  }
  const std::uint64_t direction = (print * lead.inverse()).hash();
  if (const auto found = dictionary_.find(direction); found != dictionary_.end()) {
    const Reference& stored = found->second;
    return known->second = {stored.vector, entries[stored.position].value / stored.value};
  }
  Reference stored{0, static_cast<int>(largest - entries.begin()), largest->value};
  std::erase_if(entries, [&](const sdp::Entry& entry) {
    return std::abs(entry.value) <= negligible_entry * std::abs(stored.value);
  });
  stored.vector = problem.add_vector(0, std::move(entries));
  dictionary_.emplace(direction, stored);
  return known->second = {stored.vector, 1};
}

int Assembler::variable(int& slot) {
  if (slot == unused_slot) {
    slot = problem.add_variable();
  }
  return slot;
}

void Assembler::add_free_part(const FormProduct& product) {
  const SparseVector& left = resolve(frame_.sparse_nodes(), product.left, left_);
  const SparseVector& right = resolve(frame_.sparse_nodes(), product.right, right_);
  const auto add_term = [&](const Coefficient& a, const Coefficient& b) {
    const auto [low, high] = std::minmax(a.index, b.index);
    terms_.push_back({variable(product_variables_[low * frame_.leaves.size() + high]),
                      product.weight * a.weight * b.weight});
  };
  for (const Coefficient& a : left) {
    for (std::size_t k = 0; frame_.is_free[a.index] && k < right.size(); ++k) {
      add_term(a, right[k]);
    }
  }
  for (const Coefficient& b : right) {
    for (std::size_t k = 0; frame_.is_free[b.index] && k < left.size(); ++k) {
      if (!frame_.is_free[left[k].index]) {
        add_term(left[k], b);
      }
    }
  }
}

sdp::Form& Assembler::linear_part(const Form& form) {
  form_.variables.clear();
  form_.products.clear();
  if (fingerprint(form).is_zero()) {
    return form_;
  }
  terms_.clear();
  for (const Coefficient& term : form.unknowns) {
    if (const int index = variable(unknown_variables_[term.index]); index != pinned_slot) {
      terms_.push_back({index, term.weight});
    }
  }
  for (const FormProduct& product : form.products) {
    if (has_free_) {
      add_free_part(product);
    }
    const Multiple left = with_block_ ? dictionary_entry(product.left) : Multiple{};
    const Multiple right = left.vector >= 0 ? dictionary_entry(product.right) : Multiple{};
    if (const double weight = product.weight.value * left.factor * right.factor; weight != 0) {
      form_.products.push_back({0, left.vector, right.vector, weight});
    }
  }
  std::ranges::sort(terms_, {}, &Coefficient::index);
  for (std::size_t k = 0; k < terms_.size();) {
    const int index = terms_[k].index;
    Tally tally;
    for (; k < terms_.size() && terms_[k].index == index; ++k) {
      tally.add(terms_[k].weight);
    }
    if (!tally.vanishes() && tally.sum.value != 0) {
      form_.variables.push_back({index, tally.sum.value});
      cancellation_ = std::max(cancellation_, tally.cancellation());
    }
  }
  return form_;
}

void Assembler::add_solution(const sdp::Result& result, Assignment& assignment) const {
  const int size = frame_.coordinates();
  const auto value = [&](int slot) {
    return slot >= 0 && slot < std::ssize(result.variables) ? result.variables[slot] : 0.0;
  };
  assignment.unknowns.resize(unknown_variables_.size());
  for (std::size_t unknown = 0; unknown < unknown_variables_.size(); ++unknown) {
    assignment.unknowns[unknown] += value(unknown_variables_[unknown]);
  }
  if (has_free_ && assignment.free.rows() == 0) {
    assignment.free.reset(size, size);
  }
  for (int a = 0; has_free_ && a < size; ++a) {
    for (int b = a; b < size; ++b) {
      assignment.free(a, b) += value(product_variables_[a * frame_.leaves.size() + b]);
      assignment.free(b, a) = assignment.free(a, b);
    }
  }
  if (with_block_) {
    assignment.block.reset(size, size);
    assignment.basis = basis_;
    const std::vector<int>& leaves = frame_.reduction.block_leaves;
    for (int a = 0; a < std::ssize(leaves); ++a) {
      for (int b = 0; b < std::ssize(leaves); ++b) {
        assignment.block(leaves[a], leaves[b]) = result.blocks[0](b, a);
      }
    }
  }
}

}  // namespace tightbound::pep::detail
