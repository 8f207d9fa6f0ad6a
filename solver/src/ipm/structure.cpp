#include "ipm/structure.hpp"

#include "schur/schur.hpp"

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

double Structure::iteration_cost() const {
  double cost = layout.shape.cost + 20.0 * static_cast<double>(linear_rows.entry_count());
  for (const BlockRows& block : blocks) {
    const double n = block.size;
    const double d = block.vectors.size();
    cost += 8 * n * n * n + d * d * n + 5 * d * n * n + 4 * schur_cost(block);
  }
  return cost;
}

double Structure::root_rows() const {
  double rows = layout.dense_rows + count(layout.dense_folds);
  for (const BlockRows& block : blocks) rows += block.size * (block.size + 1.0) / 2;
  return rows;
}

double Structure::storage() const {
  constexpr double kMatricesPerBlock = 32;
  const double tail = layout.shape.tail_size;
  double numbers = tail * tail + 3 * layout.shape.head_entries + 40.0 * node_count();
  double largest_dictionary = 0;
  for (const BlockRows& block : blocks) {
    const double n = block.size;
    const double d = block.vectors.size();
    numbers += kMatricesPerBlock * n * n + 3 * n * d + 16.0 * count(block.pairs);
    largest_dictionary = std::max(largest_dictionary, d);
  }
  return numbers + 2 * largest_dictionary * largest_dictionary;
}

}  // namespace tightbound::sdp::detail
