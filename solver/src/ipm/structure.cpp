#include "ipm/structure.hpp"

namespace tightbound::sdp::detail {

Structure::Structure(const Program& program)
    : row_count(count(program.rows)),
      blocks(rows_by_block(program)),
      constant(program.constant),
      layout(program) {
  for (const Row& row : program.rows) {
    linear_rows.append(row.form.variables);
    data.push_back(row.rhs);
    is_conic.push_back(row.is_inequality ? 1 : 0);
  }
  rhs_size = largest_magnitude(data);
  const std::vector<double> costs = program.costs();
  cost_size = largest_magnitude(costs);
  data.insert(data.end(), costs.begin(), costs.end());
  for (const Domain domain : program.domains) is_conic.push_back(domain == Domain::free ? 0 : 1);
  for (const Product& product : program.objective.products) {
    cost_size = std::max(cost_size, std::abs(product.weight));
  }
  degree = static_cast<int>(std::count(is_conic.begin(), is_conic.end(), 1));
  double work = 0;
  double largest_work = 0;
  for (const BlockRows& block : blocks) {
    degree += block.size;
    const double block_work = std::pow(block.size + 8, 3);
    work += block_work;
    largest_work = std::max(largest_work, block_work);
  }
  has_many_small_blocks = work > 1e5 && work > 4 * largest_work;
}

namespace {

double factorization_cost(const Structure& structure) {
  double cost = structure.layout.shape.cost;
  for (const BlockRows& block : structure.blocks) {
    const double n = block.size;
    const double d = block.vectors.size();
    cost += 2 * n * n * n + (d + n) * d * n + 4 * block.schur_cost;
  }
  return cost;
}

double direction_cost(const Structure& structure) {
  const double tail = structure.layout.shape.tail_size;
  double cost = 10 * (tail * tail + 4 * structure.layout.shape.head_entries) +
                100.0 * static_cast<double>(structure.linear_rows.entry_count());
  for (const BlockRows& block : structure.blocks) cost += 4 * std::pow(block.size + 15, 3);
  return cost;
}

}  // namespace

double Structure::iteration_cost() const {
  return factorization_cost(*this) + 2 * direction_cost(*this);
}

int Structure::extra_correctors() const {
  return static_cast<int>(
      std::min(3.0, factorization_cost(*this) / (4 * direction_cost(*this) + 1)));
}

double Structure::root_rows() const {
  double rows = layout.dense_rows + count(layout.dense_folds);
  for (const BlockRows& block : blocks) rows += block.size * (block.size + 1.0) / 2;
  return rows;
}

double Structure::storage() const {
  constexpr double matrices_per_block = 32;
  const double tail = layout.shape.tail_size;
  double numbers = tail * tail + 3 * layout.shape.head_entries + 40.0 * node_count();
  double largest_dictionary = 0;
  for (const BlockRows& block : blocks) {
    const double n = block.size;
    const double d = block.vectors.size();
    numbers += matrices_per_block * n * n + 3 * n * d + 16.0 * count(block.pairs);
    largest_dictionary = std::max(largest_dictionary, d);
  }
  return numbers + 2 * largest_dictionary * largest_dictionary;
}

}  // namespace tightbound::sdp::detail
