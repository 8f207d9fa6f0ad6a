#include "proof/face_problem.hpp"

#include <algorithm>
#include <cmath>

namespace tightbound::pep::proofs {
namespace {

// Double-double arithmetic costs the cube of the rows, and is worth it up to so many.
constexpr int most_extended_rows = 400;
constexpr std::string_view search_phase = "searching among proofs";

// The SDP whose multipliers are the weights on a face, each times its row's size. It has a free
// variable for each independent equation and a block for each matrix, and the form of row k is
// minus its slack, less the constant.
class FaceProblem {
 public:
  FaceProblem(const Dual& dual, const Face& face)
      : forms(dual.rows().size()), coordinates_(dual.coordinates(face.gram.block)) {
    add_equations(dual, face);
    blocks.push_back(add_block(face.gram));
    std::map<int, int> block_of;
    for (const auto& [inequality, kernel] : face.matrices) {
      blocks.push_back(block_of[inequality] = add_block(kernel));
    }
    for (std::size_t k = 0; k < forms.size(); ++k) {
      poll(search_phase);
      const Row& row = dual.rows()[k];
      if (face.uses[k] && blocks[0] >= 0) {
        add_products(row, forms[k]);
      }
      if (face.uses[k] && row.weight == Row::Weight::matrix_entry) {
        const std::vector<int>& block = face.matrices.at(row.inequality).block;
        const int i = place_in(block, row.i);
        const int j = place_in(block, row.j);
        if (i >= 0 && j >= 0) {
          forms[k].products.push_back({block_of[row.inequality], i, j, i == j ? 1.0 : 2.0});
        }
      }
    }
  }

  sdp::Problem problem;
  std::vector<sdp::Form> forms;
  sdp::Form objective;
  std::vector<int> blocks;  // in the order of Dual::matrices; -1 for an empty one
  bool is_consistent = true;

 private:
  int add_block(const Kernel& kernel) {
    return kernel.block.empty() ? -1 : problem.add_block(static_cast<int>(kernel.block.size()));
  }

  // In a proof's own units two equations can be the same but for tiny terms, as are those for the
  // values at two points that are close. Solved for their largest terms, they are far apart.
  void add_equations(const Dual& dual, const Face& face) {
    const std::vector<Equation> equations = dual.equations(face);
    std::vector<double> room = dual.room(dual.solved_weights());
    const int rows = static_cast<int>(room.size());
    for (int k = 0; k < rows && dual.has_proof_units(); ++k) room[k] = 1 / dual.rows()[k].size;
    Echelon echelon(equations, room);
    is_consistent = echelon.is_consistent();
    if (!dual.has_proof_units()) {
      for (const int place : echelon.independent) add_equation(equations[place], dual.rows());
      return;
    }
    for (int k = 0; k < rows; ++k) {
      if (!echelon.is_parameter(k)) add_equation(echelon.equation_for(k), dual.rows());
    }
  }

  void add_equation(const Equation& equation, const std::vector<Row>& rows) {
    const auto entry = [&](const Term& term) {
      return term.weight.get_d() / rows[term.index].size;
    };
    double largest = 0;
    for (const Term& term : equation.terms) largest = std::max(largest, std::abs(entry(term)));
    if (!std::isnormal(largest)) return;  // beyond doubles; the rounding still meets it exactly
    const int variable = problem.add_variable();
    for (const Term& term : equation.terms) {
      forms[term.index].variables.push_back({variable, entry(term) / largest});
    }
    if (equation.rhs != 0) {
      objective.variables.push_back({variable, equation.rhs.get_d() / largest});
    }
    poll(search_phase);
  }

  // The index in the dictionary and a factor, which is zero for the zero vector.
  std::pair<int, double> dictionary_entry(int form) {
    const double* dense = coordinates_.of_form(form);
    std::vector<std::pair<int, double>> key;
    double sign = 0;
    for (int i = 0; i < coordinates_.size(); ++i) {
      if (dense[i] != 0) {
        sign = sign != 0 ? sign : std::copysign(1.0, dense[i]);
        key.emplace_back(i, sign * dense[i]);
      }
    }
    if (key.size() <= 1) {
      return key.empty() ? std::pair(0, 0.0) : std::pair(key[0].first, sign * key[0].second);
    }
    const auto [place, is_new] = dictionary_.try_emplace(key);
    if (is_new) {
      std::vector<sdp::Entry> entries;
      entries.reserve(key.size());
      for (const auto& [index, value] : key) {
        entries.push_back({index, value});
      }
      place->second = problem.add_vector(blocks[0], std::move(entries));
    }
    return {place->second, sign};
  }

  void add_products(const Row& row, sdp::Form& form) {
    for (const FormProduct& product : row.products) {
      const auto [left, left_factor] = dictionary_entry(product.left);
      const auto [right, right_factor] = dictionary_entry(product.right);
      const double weight = -product.weight / row.size * left_factor * right_factor;
      if (weight != 0) {
        form.products.push_back({blocks[0], left, right, weight});
      }
    }
  }

  const Coordinates& coordinates_;
  std::map<std::vector<std::pair<int, double>>, int> dictionary_;
};

// A row's share of the bound, for each unit of its multiplier and in the bound's scale.
double cost_of(const Dual& dual, const Row& row, double constant) {
  return constant / row.size / dual.scale();
}

Weights weights_of(const Dual& dual, const sdp::Result& result, const std::vector<int>& row_of) {
  Weights weights;
  for (std::size_t k = 0; k < row_of.size(); ++k) {
    weights.push_back(row_of[k] < 0 ? 0 : result.multipliers[row_of[k]] / dual.rows()[k].size);
  }
  return weights;
}

// None if it ends with a ray. It ends early once `is_enough`.
std::optional<sdp::Result> solve(const sdp::Problem& problem, double tolerance, Runtime& runtime,
                                 const std::function<bool(const sdp::Iteration&)>& is_enough = {}) {
  sdp::Options options = runtime.solver_options();
  options.tolerance = tolerance;
  options.extended_precision = problem.row_count() <= most_extended_rows;
  options.callback = [&](const sdp::Iteration& now) {
    return !runtime.check(search_phase) && !(is_enough && is_enough(now));
  };
  sdp::Result result = sdp::solve(problem, options);
  poll(search_phase);
  const bool has_point = result.status == Status::optimal || result.status == Status::inaccurate ||
                         result.status == Status::interrupted;
  return has_point ? std::optional(std::move(result)) : std::nullopt;
}

}  // namespace

std::optional<Weights> best_weights(const Dual& dual, const Face& face, Runtime& runtime,
                                    double tolerance, const Weights& penalties) {
  FaceProblem sdp(dual, face);
  std::vector<int> row_of(face.uses.size(), -1);
  for (std::size_t k = 0; k < row_of.size(); ++k) {
    const Row& row = dual.rows()[k];
    const double constant = cost_of(dual, row, row.slack.constant.get_d());
    const double penalty = penalties.empty() ? 0 : cost_of(dual, row, penalties[k]);
    if (!face.uses[k]) {
      continue;
    }
    if (row.weight == Row::Weight::nonnegative) {
      row_of[k] = sdp.problem.add_row(sdp.forms[k], sdp::Relation::less_equal, constant + penalty);
      continue;
    }
    if (row.weight == Row::Weight::free && penalty > 0) {
      const int shift = sdp.problem.add_variable();
      sdp.problem.add_row({.variables = {{shift, 1}}}, sdp::Relation::less_equal, penalty);
      sdp.problem.add_row({.variables = {{shift, -1}}}, sdp::Relation::less_equal, penalty);
      sdp.forms[k].variables.push_back({shift, 1});
    }
    row_of[k] = sdp.problem.add_row(sdp.forms[k], sdp::Relation::equal, constant);
  }
  sdp.problem.set_objective(sdp::Goal::maximize, sdp.objective);
  const auto result = sdp.is_consistent ? solve(sdp.problem, tolerance, runtime) : std::nullopt;
  if (!result || !(std::max(result->dimacs[2], result->dimacs[3]) < 1e-6)) {
    return std::nullopt;
  }
  return weights_of(dual, *result, row_of);
}

// The dual of: maximise m such that every nonnegative weight and eigenvalue is at least m, m <= 1,
// and the bound is at most twice the best. It has an interior on the weights' side, whatever the
// face.
std::optional<Centre> find_centre(const Dual& dual, const Face& face, Runtime& runtime,
                                  Effort effort) {
  FaceProblem sdp(dual, face);
  const int homogenizer = sdp.problem.add_variable(sdp::Domain::nonnegative);
  const int cap = sdp.problem.add_variable(sdp::Domain::nonnegative);
  sdp.objective.variables.push_back({homogenizer, -(dual.value() / dual.scale() + 1)});
  sdp.objective.variables.push_back({cap, -1});
  sdp::Form total{.variables = {{cap, 1}}};
  std::vector<int> row_of(face.uses.size(), -1);
  std::vector<int> slack_of(face.uses.size(), -1);
  for (std::size_t k = 0; k < row_of.size(); ++k) {
    const Row& row = dual.rows()[k];
    if (!face.uses[k]) {
      continue;
    }
    if (row.slack.constant != 0) {
      sdp.forms[k].variables.push_back(
          {homogenizer, -cost_of(dual, row, row.slack.constant.get_d())});
    }
    if (row.weight == Row::Weight::nonnegative) {
      slack_of[k] = sdp.problem.add_variable(sdp::Domain::nonnegative);
      sdp.forms[k].variables.push_back({slack_of[k], 1});
      total.variables.push_back({slack_of[k], 1});
    }
    row_of[k] = sdp.problem.add_row(sdp.forms[k], sdp::Relation::equal, 0);
  }
  for (int block = 0; block < sdp.problem.block_count(); ++block) {
    for (int i = 0; i < sdp.problem.block_size(block); ++i) {
      total.products.push_back({block, i, i, 1});
    }
  }
  const int total_row = sdp.problem.add_row(total, sdp::Relation::equal, 1);
  sdp.problem.set_objective(sdp::Goal::maximize, sdp.objective);
  const auto is_enough = [effort](const sdp::Iteration& now) {
    const double margin = -now.dual_value;
    return effort == Effort::until_margin && margin > least_margin &&
           margin > -0.9 * now.primal_value && now.dual_error < 1e-3 * margin;
  };
  const auto result =
      sdp.is_consistent ? solve(sdp.problem, least_margin / 30, runtime, is_enough) : std::nullopt;
  if (!result) {
    return std::nullopt;
  }
  Centre centre{weights_of(dual, *result, row_of), -result->multipliers[total_row]};
  centre.was_cut_short = result->status == Status::interrupted;
  for (const int slack : slack_of) {
    centre.slacks.push_back(slack < 0 ? 0 : result->variables[slack]);
  }
  for (const int block : sdp.blocks) {
    const int size = block < 0 ? 0 : result->blocks[block].size;
    Matrix& matrix = centre.matrices.emplace_back(size, size);
    if (block >= 0) matrix.entries() = result->blocks[block].entries;
  }
  return centre;
}

}  // namespace tightbound::pep::proofs
