#include "instance/normal_equations.hpp"

#include <algorithm>
#include <map>

namespace tightbound::pep::detail::search {

Atoms::Atoms(const Statement& statement, const Reduction& reduction) {
  std::vector<bool> is_atom(statement.nodes.size());
  for (const Leaf& leaf : statement.leaves) is_atom[leaf.node] = true;
  for (const FunctionData& function : statement.functions) {
    if (function.rules.empty()) continue;
    for (const SampleData& sample : function.samples) {
      is_atom[sample.point] = is_atom[sample.gradient] = true;
    }
  }
  is_atom[0] = false;

  in_leaves = Matrix::Zero(std::ssize(statement.leaves), std::ranges::count(is_atom, true));
  int atoms = 0;
  for (int node = 0; node < std::ssize(is_atom); ++node) {
    poll(instance_phase);
    std::map<int, double> sum;
    for (const auto& [earlier, weight] : statement.nodes[node].terms) {
      for (const auto& [atom, share] : of_node[earlier]) sum[atom] += weight.to_double() * share;
    }
    if (!is_atom[node]) {
      of_node.emplace_back(sum.begin(), sum.end());
      continue;
    }
    if (const int leaf = statement.nodes[node].leaf; leaf >= 0) in_leaves(leaf, atoms) = 1;
    for (const auto& [atom, weight] : sum) in_leaves.col(atoms) += weight * in_leaves.col(atom);
    of_node.push_back({{atoms++, 1}});
  }
  for (const Substitution& substitution : reduction.substitutions) {
    for (const auto& [leaf, weight] : substitution.value) {
      in_leaves.row(leaf) += weight.to_double() * in_leaves.row(substitution.leaf);
    }
  }
}

NormalEquations::NormalEquations(const Atoms& atoms, const Evaluated& at)
    : atoms_(atoms),
      at_(at),
      atom_count_(static_cast<int>(atoms.in_leaves.cols())),
      first_unknown_(atom_count_ * static_cast<int>(at.nodes.rows())),
      row_(first_unknown_ + at.unknowns.size()),
      is_touched_(row_.size()) {
  hessian_.setZero(std::ssize(row_), std::ssize(row_));
  gradient_.setZero(std::ssize(row_));
}

void NormalEquations::add_entry(int variable, double value) {
  if (!is_touched_[variable]) {
    is_touched_[variable] = true;
    touched_.push_back(variable);
  }
  row_[variable] += value;
  work_ += 3;
}

void NormalEquations::add_product(int node, const Difference& other, double factor) {
  for (const auto& [atom, weight] : atoms_.of_node[node]) {
    for (int k = 0; k < at_.nodes.rows(); ++k) {
      add_entry(k * atom_count_ + atom,
                factor * weight * (at_.nodes(k, other.plus) - at_.nodes(k, other.minus)));
    }
  }
}

void NormalEquations::add(const Form& form, double factor) {
  if (factor == 0) return;
  for (const auto& [index, weight] : form.unknowns) {
    add_entry(first_unknown_ + index, factor * weight.value);
  }
  for (const auto& [left, right, weight] : form.products) {
    for (const auto& [own, other] : {std::pair(left, right), std::pair(right, left)}) {
      add_product(own.plus, other, factor * weight.value);
      add_product(own.minus, other, -factor * weight.value);
    }
  }
}

void NormalEquations::finish_row(double residual) {
  if (touched_.size() > 100) poll(instance_phase);
  for (const int b : touched_) {
    gradient_[b] += residual * row_[b];
    for (const int a : touched_) hessian_(a, b) += row_[a] * row_[b];
  }
  work_ += 30 + std::ssize(touched_) * std::ssize(touched_);
  clear_row();
}

void NormalEquations::clear_row() {
  for (const int a : touched_) {
    row_[a] = 0;
    is_touched_[a] = false;
  }
  touched_.clear();
}

NormalEquations::Gradients NormalEquations::gradients(const std::vector<Form>& forms) {
  for (const Form& form : forms) add(form, 1);
  Gradients result{touched_, Matrix(forms.size(), touched_.size())};
  for (int k = 0; k < result.rows.rows(); ++k) {
    clear_row();
    add(forms[k], 1);
    for (int v = 0; v < result.rows.cols(); ++v) result.rows(k, v) = row_[result.variables[v]];
  }
  clear_row();
  return result;
}

void NormalEquations::add(const Gradients& gradients, int row, double factor) {
  for (int v = 0; v < gradients.rows.cols(); ++v) {
    add_entry(gradients.variables[v], factor * gradients.rows(row, v));
  }
}

std::pair<Matrix, Column> NormalEquations::scaled(const Column& leaf_scales,
                                                  const Column& unknown_scales) const {
  const Matrix basis = leaf_scales.asDiagonal() * atoms_.in_leaves;
  const auto leaves = basis.rows();
  const auto dimension = at_.nodes.rows();
  const auto change_rows = [&](const Matrix& matrix) {
    Matrix changed(dimension * leaves + unknown_scales.size(), matrix.cols());
    for (int k = 0; k < dimension; ++k) {
      changed.middleRows(k * leaves, leaves) =
          product(basis, matrix.middleRows(k * atom_count_, atom_count_));
    }
    changed.bottomRows(unknown_scales.size()) =
        unknown_scales.asDiagonal() * matrix.bottomRows(unknown_scales.size());
    return changed;
  };
  return {change_rows(change_rows(hessian_).transpose()), change_rows(gradient_)};
}

}  // namespace tightbound::pep::detail::search
