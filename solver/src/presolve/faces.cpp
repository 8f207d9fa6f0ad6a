// Facial reduction by diagonal entries. On the primal side a diagonal entry is forced to zero; on
// the dual side one may grow without cost, which forces the dual slack's entry to zero.

#include <cstdint>
#include <map>
#include <tuple>

#include "linalg/dense.hpp"
#include "presolve/removal.hpp"
#include "schur/block_rows.hpp"

namespace tightbound::sdp::detail {
namespace {

/// A completion may leave the cone by a tenth of the default tolerance, on data of size 1.
constexpr double slight_violation = 1e-9;
/// The largest completions that need not. Multipliers are summed into the bound, so their rounding
/// must stay well below that; an entry of X may round by the default tolerance itself.
constexpr double moderate_multiplier = 1e4;
constexpr double moderate_entry = 1e8;
/// A completion of shift * amount above this is of the data's own size, and exists only by grace of
/// the shift: it would hide a dual that is infeasible.
constexpr double largest_excused_border = 1e-3;

/// What to add to the marked diagonal entries of a symmetric matrix, with `shift` on the others, to
/// make it PSD. With K the unmarked part and P the border, the marked part must exceed P' K^-1 P,
/// and is made diagonally dominant over it. The shift grows until K is definite.
std::vector<double> completing_diagonal(const Matrix<double>& a, const Mask& marked,
                                        double& shift) {
  std::vector<int> kept;
  std::vector<int> raised;
  for (int i = 0; i < a.rows(); ++i) (marked[i] ? raised : kept).push_back(i);
  const auto gather = [&](const std::vector<int>& rows, const std::vector<int>& columns) {
    Matrix<double> part(count(rows), count(columns));
    for (int j = 0; j < count(columns); ++j) {
      for (int i = 0; i < count(rows); ++i) part(i, j) = a(rows[i], columns[j]);
    }
    return part;
  };
  Matrix<double> complement = gather(raised, raised);
  if (!kept.empty()) {
    Matrix<double> factor;
    while (std::isfinite(shift)) {
      factor = gather(kept, kept);
      for (int i = 0; i < count(kept); ++i) factor(i, i) += shift;
      if (Dense<double>::cholesky(factor)) break;
      shift = 4 * std::max(shift, rounding_unit<double>);
    }
    Matrix<double> border = gather(kept, raised);
    Dense<double>::solve_left(factor, border);
    Dense<double>::multiply(-2, border, Op::transposed, border, Op::plain, 1, complement);
  }
  std::vector<double> amounts(a.rows(), 0);
  for (int j = 0; j < count(raised); ++j) {
    double needed = -complement(j, j);
    for (int i = 0; i < count(raised); ++i) needed += i == j ? 0 : 2 * std::abs(complement(i, j));
    amounts[raised[j]] = std::max(needed, 0.0);
  }
  return amounts;
}

/// Entries above `large` would cost more in rounding than a slight violation of the cone does.
std::vector<double> moderate_completion(const Matrix<double>& a, const Mask& marked, double large,
                                        double& shift) {
  std::vector<double> amounts = completing_diagonal(a, marked, shift);
  if (largest_magnitude(amounts) <= large || shift >= slight_violation) return amounts;
  shift = slight_violation;
  return completing_diagonal(a, marked, shift);
}

/// The coordinate of a dictionary vector that has only one, with its value squared.
Entry single_coordinate(const Block& block, int vector) {
  if (vector < block.size) return {vector, 1};
  const std::vector<Entry>& entries = block.vectors[vector - block.size];
  if (entries.size() != 1) return {-1, 0};
  return {entries.front().index, entries.front().value * entries.front().value};
}

/// The sign s for which s * form is a sum of diagonal entries and nonnegative variables with
/// positive weights, which the row forces to zero; or 0.
double forcing_sign(const Program& program, const Row& row) {
  if (row.rhs != 0) return 0;
  double sign = row.is_inequality ? -1 : 0;
  const auto agrees = [&sign](double weight) {
    if (sign == 0) sign = weight > 0 ? 1 : -1;
    return sign * weight > 0;
  };
  for (const Entry& entry : row.form.variables) {
    if (program.domains[entry.index] == Domain::free || !agrees(entry.value)) return 0;
  }
  for (const Product& p : row.form.products) {
    if (p.left != p.right || single_coordinate(program.blocks[p.block], p.left).index < 0 ||
        !agrees(p.weight)) {
      return 0;
    }
  }
  return row.form.variables.empty() && row.form.products.empty() ? 0 : sign;
}

/// Moves the forcing rows' multipliers until the dual slack is back in its cone.
struct ForcedZeros {
  Program program;
  std::vector<Entry> rows;  // with their signs
  std::vector<Mask> coordinates;

  void operator()(Point& point) const {
    const std::vector<BlockRows> blocks = rows_by_block(program);
    std::vector<std::vector<double>> amounts(program.blocks.size());
    for (int b = 0; b < count(amounts); ++b) {
      if (!any(coordinates[b])) continue;
      Matrix<double> slack;
      BlockOperator<double>(blocks[b]).slack(point.weight, point.multipliers, slack);
      double shift = 0;
      amounts[b] = moderate_completion(slack, coordinates[b], moderate_multiplier, shift);
      if (shift * largest_magnitude(amounts[b]) > largest_excused_border)
        std::ranges::fill(amounts[b], 0);
    }
    const SparseLines columns = program.columns();
    const std::vector<double> costs = program.costs();
    for (const auto [i, sign] : rows) {
      double size = 0;
      for (const auto [j, weight] : program.rows[i].form.variables) {
        const double deficit =
            sparse_dot(columns[j], point.multipliers.data()) - point.weight * costs[j];
        size = std::max(size, deficit / std::abs(weight));
      }
      for (const Product& p : program.rows[i].form.products) {
        const auto [c, square] = single_coordinate(program.blocks[p.block], p.left);
        size = std::max(size, amounts[p.block][c] / std::abs(p.weight * square));
      }
      point.multipliers[i] = -sign * size;
    }
  }
};

/// Calls visit(block, coordinate, weight) for each contribution of a form to a diagonal entry.
template <class Visit>
void for_diagonal_entries(const std::vector<Block>& blocks, const Form& form, Visit visit) {
  for (const Product& p : form.products) {
    const Block& block = blocks[p.block];
    if (p.right < block.size) {
      if (p.left == p.right) visit(p.block, p.left, p.weight);
      continue;
    }
    const std::vector<Entry>& right = block.vectors[p.right - block.size];
    auto next = right.begin();
    block.for_entries(p.left, [&](Entry left) {
      while (next != right.end() && next->index < left.index) ++next;
      if (next != right.end() && next->index == left.index) {
        visit(p.block, left.index, p.weight * left.value * next->value);
      }
    });
  }
}

/// The coordinates whose diagonal entries occur at most in inequalities that they help.
std::vector<Mask> unbounded_coordinates(const Program& program) {
  std::vector<Mask> is_unbounded = coordinate_masks(program);
  for (Mask& mask : is_unbounded) mask.flip();
  const auto scan = [&](const Form& form, bool may_help) {
    poll("presolve");
    for_diagonal_entries(program.blocks, form, [&](int b, int c, double weight) {
      if (!may_help || weight < 0) is_unbounded[b][c] = false;
    });
  };
  for (const Row& row : program.rows) scan(row.form, row.is_inequality);
  scan(program.objective, false);
  return is_unbounded;
}

/// A later reduction forced a diagonal entry to zero, yet a freed product in its row is not zero.
/// No completion exists, and one that nearly does would hide a duality gap.
bool has_border_on_forced_zero(const Matrix<double>& x, const Mask& is_freed) {
  for (int j = 0; j < x.rows(); ++j) {
    if (is_freed[j] || x(j, j) != 0) continue;
    if (std::any_of(x.column(j), x.column(j) + x.rows(), [](double entry) { return entry != 0; }))
      return true;
  }
  return false;
}

/// Puts the freed products back into their blocks, and raises the diagonal to hold them.
struct FreedCoordinates {
  std::vector<Block> blocks;
  std::vector<Mask> coordinates;
  int old_variables = 0;
  std::map<std::tuple<int, int, int>, int> variables;  // of each block and pair of coordinates
  std::vector<Row> helped_rows;

  void operator()(Point& point) const {
    for (const auto& [key, j] : variables) {
      const auto [b, first, second] = key;
      point.blocks[b](first, second) = point.blocks[b](second, first) = point.variables[j];
    }
    point.variables.resize(old_variables);
    for (int b = 0; b < count(blocks); ++b) {
      if (!any(coordinates[b]) || has_border_on_forced_zero(point.blocks[b], coordinates[b]))
        continue;
      double shift = 0;
      const std::vector<double> amounts =
          moderate_completion(point.blocks[b], coordinates[b], moderate_entry, shift);
      const double lift = shift < slight_violation ? 2 * shift : 0;
      for (int i = 0; i < count(amounts); ++i) {
        point.blocks[b](i, i) += coordinates[b][i] ? nonnegative_part(amounts[i]) : lift;
      }
    }
    for (const Row& row : helped_rows) {
      double shortfall = point.weight * row.rhs - evaluate(row.form, blocks, point);
      for_diagonal_entries(blocks, row.form, [&](int b, int c, double weight) {
        if (!coordinates[b][c] || shortfall <= 0) return;
        point.blocks[b](c, c) += 2 * shortfall / weight;
        shortfall = 0;
      });
    }
  }

  /// Adds a variable for each entry of the form that involves a freed coordinate.
  void add_variables(Form& form, std::vector<Domain>& domains) {
    for (const Product& p : form.products) {
      const Mask& is_freed = coordinates[p.block];
      const auto add_pairs = [&](int from, int to, bool skip_freed) {
        blocks[p.block].for_entries(from, [&](Entry a) {
          if (!is_freed[a.index]) return;
          blocks[p.block].for_entries(to, [&](Entry b) {
            if (skip_freed && is_freed[b.index]) return;
            const auto key =
                std::tuple(p.block, std::min(a.index, b.index), std::max(a.index, b.index));
            const auto [place, is_new] = variables.try_emplace(key, count(domains));
            if (is_new) domains.push_back(Domain::free);
            form.variables.push_back({place->second, p.weight * a.value * b.value});
          });
        });
      };
      add_pairs(p.left, p.right, false);
      add_pairs(p.right, p.left, true);
    }
    tidy(form.variables);
  }
};

}  // namespace

Undo drop_forced_zeros(Program& program) {
  ForcedZeros forced{{}, {}, coordinate_masks(program)};
  Mask is_forcing(program.rows.size(), false);
  Mask is_zero(program.domains.size(), false);
  for (int i = 0; i < count(program.rows); ++i) {
    const double sign = forcing_sign(program, program.rows[i]);
    if (sign == 0) continue;
    is_forcing[i] = true;
    forced.rows.push_back({i, sign});
    for (const Entry& entry : program.rows[i].form.variables) is_zero[entry.index] = true;
    for (const Product& p : program.rows[i].form.products) {
      forced.coordinates[p.block][single_coordinate(program.blocks[p.block], p.left).index] = true;
    }
  }
  if (forced.rows.empty()) return {};
  forced.program = program;
  Undo rows = remove_rows(program, is_forcing);
  Undo variables = remove_variables(program, is_zero);
  Undo coordinates = remove_coordinates(program, forced.coordinates);
  return in_sequence({std::move(forced), rows, variables, coordinates});
}

Undo free_unbounded_coordinates(Program& program) {
  FreedCoordinates freed{{}, unbounded_coordinates(program), count(program.domains), {}, {}};
  if (std::none_of(freed.coordinates.begin(), freed.coordinates.end(), any)) return {};
  freed.blocks = program.blocks;
  Mask is_helped(program.rows.size(), false);
  for (int i = 0; i < count(program.rows); ++i) {
    for_diagonal_entries(program.blocks, program.rows[i].form,
                         [&](int b, int c, double /*weight*/) {
                           if (freed.coordinates[b][c]) is_helped[i] = true;
                         });
    if (is_helped[i]) freed.helped_rows.push_back(program.rows[i]);
  }
  Undo rows = remove_rows(program, is_helped);
  program.for_forms([&](Form& form) { freed.add_variables(form, program.domains); });
  Undo coordinates = remove_coordinates(program, freed.coordinates);
  return in_sequence({std::move(freed), rows, coordinates});
}

}  // namespace tightbound::sdp::detail
