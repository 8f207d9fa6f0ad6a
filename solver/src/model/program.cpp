#include "model/program.hpp"

#include <algorithm>
#include <tuple>

namespace tightbound::sdp::detail {
namespace {

template <class Term, class Key>
void merge_terms(std::vector<Term>& terms, Key key, double Term::*weight) {
  const auto precedes = [&](const Term& a, const Term& b) { return key(a) < key(b); };
  if (!std::is_sorted(terms.begin(), terms.end(), precedes)) {
    std::sort(terms.begin(), terms.end(), precedes);
  }
  std::size_t kept = 0;
  for (std::size_t next = 0; next < terms.size();) {
    Term sum = terms[next];
    for (++next; next < terms.size() && key(terms[next]) == key(sum); ++next) {
      sum.*weight += terms[next].*weight;
    }
    if (sum.*weight != 0) terms[kept++] = sum;
  }
  terms.resize(kept);
}

Form tidy_copy(FormView view, double sign, const std::vector<Block>& blocks) {
  Form form{{view.variables.begin(), view.variables.end()},
            {view.products.begin(), view.products.end()}};
  std::erase_if(form.products, [&](const Product& product) {
    const Block& block = blocks[product.block];
    const auto is_zero = [&](int v) {
      return v >= block.size && block.vectors[v - block.size].empty();
    };
    return is_zero(product.left) || is_zero(product.right);
  });
  tidy(form);
  scale(sign, form);
  return form;
}

}  // namespace

SparseLines Program::columns() const {
  SparseLines lines;
  for (const Row& row : rows) lines.append(row.form.variables);
  return lines.transposed(count(domains));
}

std::vector<double> Program::costs() const {
  std::vector<double> result(domains.size(), 0);
  add_sparse(1.0, objective.variables, result.data());
  return result;
}

void tidy(std::vector<Entry>& entries) {
  merge_terms(
      entries, [](const Entry& entry) { return entry.index; }, &Entry::value);
}

void tidy(Form& form) {
  tidy(form.variables);
  for (Product& product : form.products) {
    if (product.left > product.right) std::swap(product.left, product.right);
  }
  merge_terms(
      form.products, [](const Product& p) { return std::tuple(p.block, p.left, p.right); },
      &Product::weight);
}

void scale(double factor, Form& form) {
  for (Entry& entry : form.variables) entry.value *= factor;
  for (Product& product : form.products) product.weight *= factor;
}

Program to_program(const Problem& problem) {
  Program program;
  for (int b = 0; b < problem.block_count(); ++b) {
    program.blocks.push_back({problem.block_size(b), problem.vectors(b)});
    for (auto& vector : program.blocks.back().vectors) tidy(vector);
  }
  for (int j = 0; j < problem.variable_count(); ++j) program.domains.push_back(problem.domain(j));
  program.rows.reserve(problem.row_count());
  for (int i = 0; i < problem.row_count(); ++i) {
    const double sign = problem.relation(i) == Relation::less_equal ? -1 : 1;
    program.rows.push_back({tidy_copy(problem.row(i), sign, program.blocks), sign * problem.rhs(i),
                            problem.relation(i) != Relation::equal});
  }
  const double sign = problem.goal() == Goal::maximize ? -1 : 1;
  program.objective = tidy_copy(problem.objective(), sign, program.blocks);
  program.constant = sign * problem.objective_constant();
  return program;
}

double largest_block_entry(const Point& point) {
  double size = 0;
  for (const Matrix<double>& block : point.blocks)
    size = std::max(size, largest_magnitude(block.entries()));
  return size;
}

double evaluate(const Form& form, const std::vector<Block>& blocks, const Point& point) {
  double sum = sparse_dot(form.variables, point.variables.data());
  for (const Product& product : form.products) {
    const Block& block = blocks[product.block];
    block.for_entries(product.right, [&](Entry right) {
      block.for_entries(product.left, [&](Entry left) {
        sum += product.weight * left.value * right.value *
               point.blocks[product.block](left.index, right.index);
      });
    });
  }
  return sum;
}

void add_matrix(double factor, const Form& form, int block_index, const Block& block,
                Matrix<double>& sum) {
  for (const Product& product : form.products) {
    if (product.block != block_index) continue;
    block.for_entries(product.right, [&](Entry right) {
      block.for_entries(product.left, [&](Entry left) {
        const double half = 0.5 * factor * product.weight * left.value * right.value;
        sum(left.index, right.index) += half;
        sum(right.index, left.index) += half;
      });
    });
  }
}

}  // namespace tightbound::sdp::detail
