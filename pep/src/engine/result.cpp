// Reading points, scalars and multipliers back from a result.

#include <algorithm>
#include <set>
#include <stdexcept>

#include "engine/describe.hpp"
#include "engine/realization.hpp"
#include "model/model_data.hpp"

namespace tightbound::pep {

using detail::Access;

namespace detail {
namespace {

const Realization& realization_of(const Solution& solution) {
  if (!solution.realization) {
    throw std::invalid_argument("the solve ended " + std::string(sdp::to_string(solution.status)) +
                                ", with no instance to read");
  }
  return *solution.realization;
}

const Solution& read_solution(const Result& result) {
  const Solution& solution = solution_of(result);
  if (solution.statement->measures.empty()) {
    throw std::invalid_argument("the solve was stopped before it had read the model");
  }
  return solution;
}

void require_same_model(const Solution& solution, const std::shared_ptr<ModelData>& data) {
  if (data && data != solution.statement->source.model.lock()) {
    throw std::invalid_argument("the result is that of a different model");
  }
}

[[noreturn]] void throw_newer_than_solve() {
  throw std::invalid_argument(
      "a point, gradient or value that was made after the solve has no place in its result");
}

Realization::Weights weights_of(const Solution& solution, const Statement& live, int node) {
  const int known = solution.statement->source.nodes;
  Realization::Weights weights = held_weights(*solution.realization, live.nodes, node, known);
  if (!weights.empty() && weights.front().index >= known) throw_newer_than_solve();
  return weights;
}

// The name of a function's one pairwise condition, or `wanted` if it is among several.
std::string pairwise_condition(const Statement& statement, int function,
                               const std::string& wanted) {
  std::set<std::string> names;
  for (const Rule& rule : statement.functions[function].rules) {
    if (rule.scope != Rule::Scope::each_sample) {
      names.insert(rule.name);
    }
  }
  for (const ExplicitRow& row : statement.rows) {
    if (row.origin.function == function && row.origin.samples.size() == 2) {
      names.insert(row.origin.name);
    }
  }
  if (wanted.empty() ? names.size() == 1 : names.contains(wanted)) {
    return wanted.empty() ? *names.begin() : wanted;
  }
  std::string message = names.empty() ? "a sum, or a class without pairwise conditions, has no "
                                        "table of multipliers"
                                      : "name one of the function's pairwise conditions:";
  for (const std::string& name : names) {
    message += " '" + name + "'";
  }
  throw std::invalid_argument(message);
}

}  // namespace

const Solution& solution_of(const Result& result) {
  if (!Access::solution(result)) {
    throw std::invalid_argument("the result does not come from a solve");
  }
  return *Access::solution(result);
}

const std::vector<std::vector<double>>& leaf_vectors(const Solution& solution) {
  return realization_of(solution).leaf_vectors();
}

std::vector<double> leaf_gram(const Solution& solution) {
  if (!solution.gram.empty()) return solution.gram;
  return std::move(realization_of(solution).leaf_gram().entries());
}

}  // namespace detail

double Result::evaluate(const Scalar& scalar) const {
  const detail::Solution& solution = detail::solution_of(*this);
  const detail::Realization& realization = detail::realization_of(solution);
  detail::require_same_model(solution, Access::data(scalar));
  const auto data = Access::data(scalar) ? Access::data(scalar) : Access::data(Model());
  const std::scoped_lock lock(data->mutex);
  const detail::Expression expression = Access::expression(data, scalar);
  double sum = solution.status == Status::unbounded ? 0 : expression.constant.to_double();
  for (const detail::Term& term : expression.unknowns) {
    if (term.index >= solution.statement->source.unknowns) {
      detail::throw_newer_than_solve();
    }
    sum += term.weight.to_double() * solution.unknowns[term.index];
  }
  std::vector<detail::Realization::Product> products;
  products.reserve(expression.products.size());
  for (const detail::InnerProduct& product : expression.products) {
    products.push_back({detail::weights_of(solution, data->draft.statement, product.left),
                        detail::weights_of(solution, data->draft.statement, product.right),
                        product.weight.to_double()});
  }
  return sum + realization.evaluate(products);
}

std::vector<double> Result::evaluate(const Point& point) const {
  const detail::Solution& solution = detail::solution_of(*this);
  const detail::Realization& realization = detail::realization_of(solution);
  const auto& data = Access::data(point);
  detail::require_same_model(solution, data);
  if (!data) return realization.vector_of({});
  const std::scoped_lock lock(data->mutex);
  return realization.vector_of(
      detail::weights_of(solution, data->draft.statement, Access::node(data, point)));
}

double Result::multiplier(const std::string& name) const {
  const detail::Solution& solution = detail::read_solution(*this);
  const std::optional<detail::RowId> row = detail::find_row(*solution.statement, name);
  if (!row) {
    if (detail::find_lmi(*solution.statement, name)) {
      throw std::invalid_argument("'" + name + "' is an LMI: psd_multiplier() reads its matrix");
    }
    detail::throw_unknown_constraint(*solution.statement, name);
  }
  const auto found = std::ranges::lower_bound(solution.rows, *row);
  const bool is_used = found != solution.rows.end() && *found == *row;
  return is_used ? solution.weights[found - solution.rows.begin()] : 0;
}

sdp::SymmetricMatrix Result::psd_multiplier(const std::string& name) const {
  const detail::Solution& solution = detail::read_solution(*this);
  const std::optional<int> lmi = detail::find_lmi(*solution.statement, name);
  if (!lmi) {
    throw std::invalid_argument("the model has no LMI named '" + name + "'");
  }
  const int size = solution.statement->lmis[*lmi].size;
  sdp::SymmetricMatrix matrix{size, std::vector<double>(static_cast<std::size_t>(size) * size)};
  for (int i = 0; !solution.lmi_weights.empty() && i < size; ++i) {
    const std::vector<double>& weights = solution.lmi_weights[*lmi];
    for (int j = 0; j < size; ++j) {
      matrix.entries[i * size + j] = (weights[i * size + j] + weights[j * size + i]) / 2;
    }
  }
  return matrix;
}

std::vector<Multiplier> Result::multipliers() const {
  const detail::Solution& solution = detail::solution_of(*this);
  std::vector<Multiplier> result;
  result.reserve(solution.rows.size());
  for (std::size_t k = 0; k < solution.rows.size(); ++k) {
    result.push_back(
        {detail::describe(*solution.statement, solution.rows[k]), solution.weights[k]});
  }
  return result;
}

MultiplierTable Result::multiplier_table(const Function& function,
                                         const std::string& condition) const {
  const detail::Solution& solution = detail::read_solution(*this);
  const detail::Statement& statement = *solution.statement;
  detail::require_same_model(solution, Access::data(function));
  const int index = Access::index(function);
  if (index >= statement.source.functions) {
    throw std::invalid_argument("a function that was made after the solve has no multipliers");
  }
  const std::string name = detail::pairwise_condition(statement, index, condition);
  const detail::FunctionData& data = statement.functions[index];
  MultiplierTable table;
  for (const detail::SampleData& sample : data.samples) {
    table.points.push_back(sample.name);
    table.weights.emplace_back(data.samples.size());
  }
  for (std::size_t k = 0; k < solution.rows.size(); ++k) {
    const detail::RowId& row = solution.rows[k];
    if (row.function == index && row.i != row.j && data.rules[row.rule].name == name) {
      table.weights[row.i][row.j] += solution.weights[k];
    } else if (row.function < 0) {
      const detail::Origin& origin = statement.rows[row.i].origin;
      if (origin.function == index && origin.samples.size() == 2 && origin.name == name) {
        table.weights[origin.samples[0]][origin.samples[1]] += solution.weights[k];
      }
    }
  }
  return table;
}

}  // namespace tightbound::pep
