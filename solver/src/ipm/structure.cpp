#include "ipm/structure.hpp"

#include <cstdio>
#include <utility>

namespace tightbound::sdp::detail {
namespace {

// The dense form is the steadiest, since only it can turn to QR, and the dual form expands the
// caller's products. So another form must gain these factors, in an iteration that takes some time.
constexpr double sparse_gain = 2;
constexpr double dual_gain = 4;
constexpr double negligible_cost = 2e6;
/// What a term of a row costs an iteration, in multiplications of BLAS.
constexpr double term_cost = 100;

double factorization_cost(const Structure& structure) {
  double cost = structure.layout.shape.cost + structure.layout.fold_cost;
  for (const BlockRows& block : structure.blocks) {
    const double n = block.size;
    const double d = block.vectors.size();
    cost += 2 * n * n * n + (d + n) * d * n + 4 * block.schur_cost;
  }
  return cost;
}

double direction_cost(const Structure& structure) {
  const double tail = structure.layout.shape.tail_size;
  double cost = 10 * (tail * tail + 2 * static_cast<double>(structure.layout.shape.head_entries)) +
                term_cost * static_cast<double>(structure.linear_rows.entry_count());
  for (const BlockRows& block : structure.blocks) cost += 4 * std::pow(block.size + 15, 3);
  return cost;
}

/// Whether the rows that touch blocks outnumber the entries that the dual would keep as rows.
bool is_tall(const Program& program) {
  double excess = 0;
  for (const Row& row : program.rows) {
    if (!row.form.products.empty()) excess += row.is_inequality ? 1 : 2;
  }
  for (const Block& block : program.blocks) excess -= block.size * (block.size + 1.0) / 2;
  return excess > 0;
}

std::string operations(double cost) {
  std::array<char, 32> text{};
  std::snprintf(text.data(), text.size(), "%.1e", cost);
  return text.data();
}

}  // namespace

Structure::Structure(const Program& program, std::optional<SystemForm> form)
    : Structure(form ? std::optional(form == SystemForm::sparse) : std::nullopt, program) {
  const double cost = iteration_cost();
  const bool may_gain = !form &&
                        layout.shape.cost > std::max(dual_gain * negligible_cost, cost / 4) &&
                        is_tall(program) && dual_gain * term_cost * expanded_terms(program) < cost;
  if (form != SystemForm::dual && !may_gain) return;
  Program dual_program;
  Duality map(program, dual_program);
  Structure dual(std::nullopt, dual_program);
  if (!form && dual_gain * dual.iteration_cost() > cost) {
    choice += ", " + operations(dual.iteration_cost()) + " for the dual form";
    return;
  }
  *this = std::move(dual);
  duality = std::move(map);
  choice = "dual form, " + choice + ", " + operations(cost) + " as given";
}

Structure::Structure(std::optional<bool> is_sparse, const Program& program)
    : row_count(count(program.rows)),
      blocks(rows_by_block(program)),
      constant(program.constant),
      layout(program, blocks, is_sparse.value_or(false)) {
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
  constexpr double task_work = 5e4;
  const double tasks =
      work > 4 * largest_work ? std::min<double>(work / task_work, most_ranges) : 1;
  blocks_per_task = 1 + static_cast<int>(count(blocks) / std::max(1.0, std::floor(tasks)));

  std::string rival;
  if (const double cost = iteration_cost();
      !is_sparse && blocks.size() > 1 && layout.shape.cost > std::max(negligible_cost, cost / 2)) {
    ReducedLayout dense = std::exchange(layout, ReducedLayout(program, blocks, true));
    is_sparse = sparse_gain * iteration_cost() < cost;
    rival = ", " + operations(*is_sparse ? cost : iteration_cost()) +
            (*is_sparse ? " if dense" : " if sparse");
    if (!*is_sparse) layout = std::move(dense);
  }
  const bool has_sparse_factor = is_sparse.value_or(false) || layout.dense_rows == 0;
  choice = (has_sparse_factor ? "sparse" : "dense") + std::string(" system of order ") +
           std::to_string(layout.node_at.size()) + ": " + operations(iteration_cost()) +
           " multiplications an iteration" + rival;
}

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
  double numbers = tail * tail + static_cast<double>(layout.shape.head_entries) +
                   static_cast<double>(layout.shape.rows.entry_count()) + 40.0 * node_count() +
                   6.0 * static_cast<double>(linear_rows.entry_count());
  double largest_share = 0;  // of M, which a block holds before it is scattered
  double largest_dictionary = 0;
  for (const BlockRows& block : blocks) {
    const double n = block.size;
    const double d = block.vectors.size();
    numbers += matrices_per_block * (n * n + 5) + 3 * n * d + 16.0 * count(block.pairs);
    largest_dictionary = std::max(largest_dictionary, d);
    const auto is_in_head = [&](int row) { return layout.position[row] < layout.shape.head_size; };
    if (std::ranges::any_of(block.rows, is_in_head)) {
      largest_share = std::max(largest_share, std::pow(block.rows.size(), 2));
    }
  }
  return numbers + largest_share + 2 * largest_dictionary * largest_dictionary;
}

}  // namespace tightbound::sdp::detail
