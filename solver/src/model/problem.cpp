#include "tightbound/sdp/problem.hpp"

#include <cmath>
#include <stdexcept>
#include <string>
#include <utility>

namespace tightbound::sdp {
namespace {

void check_index(int index, int count, const char* what) {
  if (index < 0 || index >= count) {
    throw std::invalid_argument(std::string(what) + " " + std::to_string(index) +
                                " is out of range: there are " + std::to_string(count));
  }
}

void check_finite(double value, const char* what) {
  if (!std::isfinite(value)) throw std::invalid_argument(std::string(what) + " is not finite");
}

}  // namespace

int Problem::add_block(int size) {
  if (size < 1) {
    throw std::invalid_argument("a block's size must be positive, not " + std::to_string(size));
  }
  blocks_.push_back({size, {}});
  return block_count() - 1;
}

int Problem::add_variable(Domain domain) {
  domains_.push_back(domain);
  return variable_count() - 1;
}

int Problem::add_vector(int block, std::vector<Entry> entries) {
  check_index(block, block_count(), "block");
  Block& target = blocks_[block];
  for (const Entry& entry : entries) {
    check_index(entry.index, target.size, "coordinate");
    check_finite(entry.value, "an entry of a vector");
  }
  target.vectors.push_back(std::move(entries));
  return target.size + static_cast<int>(target.vectors.size()) - 1;
}

int Problem::add_row(const Form& form, Relation relation, double rhs) {
  check(form);
  check_finite(rhs, "a right-hand side");
  terms_.variables.insert(terms_.variables.end(), form.variables.begin(), form.variables.end());
  terms_.products.insert(terms_.products.end(), form.products.begin(), form.products.end());
  rows_.push_back({terms_.variables.size(), terms_.products.size(), rhs, relation});
  return row_count() - 1;
}

void Problem::set_objective(Goal goal, Form form, double constant) {
  check(form);
  check_finite(constant, "the objective's constant");
  goal_ = goal;
  objective_ = std::move(form);
  constant_ = constant;
}

FormView Problem::row(int row) const {
  const Row& stored = rows_.at(row);
  const std::size_t variables = row == 0 ? 0 : rows_[row - 1].variables_end;
  const std::size_t products = row == 0 ? 0 : rows_[row - 1].products_end;
  return {std::span(terms_.variables).subspan(variables, stored.variables_end - variables),
          std::span(terms_.products).subspan(products, stored.products_end - products)};
}

void Problem::check(const Form& form) const {
  for (const Entry& entry : form.variables) {
    check_index(entry.index, variable_count(), "variable");
    check_finite(entry.value, "a variable's coefficient");
  }
  for (const Product& product : form.products) {
    check_index(product.block, block_count(), "block");
    const Block& block = blocks_[product.block];
    const int vector_count = block.size + static_cast<int>(block.vectors.size());
    check_index(product.left, vector_count, "vector");
    check_index(product.right, vector_count, "vector");
    check_finite(product.weight, "a product's weight");
  }
}

}  // namespace tightbound::sdp
