// An exact ray for a linear model, in which no constraint or measure squares a free vector. The
// inner products of different free vectors are then independent unknowns: the rows that are tight
// on the solver's ray become equations, which are solved exactly, and any products can be realised.

#include <algorithm>
#include <cmath>

#include "engine/follow_up.hpp"
#include "engine/solve/survey.hpp"
#include "proof/argument.hpp"

namespace tightbound::pep::proofs {
namespace {

constexpr int most_repairs = 20;

// The unknowns are the scalars, and then the products of free vectors a < b.
class LinearModel {
 public:
  LinearModel(const detail::Statement& model, Runtime& runtime)
      : translation_(model, {}),
        expansions_(expansions_of(statement().vectors)),
        model_(model),
        constraints_(model, {}),
        place_of_(statement().vectors.size(), -1) {
    for (int leaf = 0; leaf < leaves(); ++leaf) place_of_[translation_.vector_of_leaf(leaf)] = leaf;
    plain_.leaves = detail::identity_basis(leaves());
    plain_.nodes =
        expand(model.nodes, constraints_.used_nodes(), plain_.leaves, runtime.max_bytes()).nodes;
    const std::vector<detail::RowId> all = constraints_.all_rows();
    for (std::size_t k = 0; k < all.size(); ++k) {
      poll(reading_phase);
      if (std::optional<Inequality> row = translation_.row(all[k])) {
        rows_.push_back(std::move(*row));
        surveyed_as_.push_back(k);
      }
    }
  }

  [[nodiscard]] const checker::Statement& statement() const { return translation_.statement(); }
  [[nodiscard]] const std::vector<Inequality>& rows() const { return rows_; }
  [[nodiscard]] int leaves() const { return static_cast<int>(model_.leaves.size()); }
  [[nodiscard]] int product(int a, int b) const {
    return static_cast<int>(model_.unknowns.size()) + std::min(a, b) * leaves() + std::max(a, b);
  }

  // Exact unknowns near a solution's, which meet every row: with its constant, or else without.
  std::optional<std::vector<Number>> exact_point(const detail::Solution& solution, bool is_ray,
                                                 double tolerance) {
    std::vector<double> start = solution.unknowns;
    start.insert(start.end(), solution.gram.begin(), solution.gram.end());
    double unit = 0;
    for (const double x : start) {
      unit = std::max(unit, tolerance * std::abs(x));
    }
    unit = std::ldexp(1.0, std::ilogb(unit > 0 ? unit : 1));
    std::vector<double> values = start;
    std::vector<Number> exact;
    std::vector<bool> is_tight(rows_.size());
    std::vector<Equation> equations;
    for (int round = 0; round < most_repairs; ++round) {
      const std::size_t before = equations.size();
      const std::vector<double> slacks = slacks_at(values, is_ray);
      for (std::size_t k = 0; k < rows_.size(); ++k) {
        const checker::Constraint& row = rows_[k].constraint;
        const Number constant = is_ray ? Number(0) : row.entries[0].constant;
        if (!is_tight[k] && (row.relation == Relation::zero ||
                             slacks[surveyed_as_[k]] < (round == 0 ? unit : unit / 1024))) {
          is_tight[k] = true;
          equations.push_back({linear_form(row.entries[0]), -constant});
        }
      }
      if (round > 0 && equations.size() == before) {
        return exact;
      }
      exact.assign(start.size(), 0);
      std::ranges::transform(start, exact.begin(), [grid = unit / 4096](double x) {
        return Number(std::round(x / grid) * grid);
      });
      const Echelon echelon(equations, std::vector<double>(start.size(), 1));
      if (!echelon.is_consistent()) {
        break;
      }
      echelon.solve_at(exact);
      std::ranges::transform(exact, values.begin(), [](const Number& x) { return x.get_d(); });
    }
    return std::nullopt;
  }

  // Whether every measure grows along a ray.
  bool improves(const std::vector<Number>& ray) {
    return std::ranges::all_of(statement().measures, [&](const Expression& measure) {
      Number slope;
      for (const Term& term : linear_form(measure)) {
        slope += term.weight * ray[term.index];
      }
      return slope > 0;
    });
  }

  // Whether each product pairs a combination of positions with one of other leaves.
  [[nodiscard]] bool is_bipartite() {
    std::vector<int> kinds;  // 1 for positions, 2 for others, 3 for both
    for (const Combination& expansion : expansions_.values()) {
      kinds.push_back(0);
      for (const Term& term : expansion) {
        kinds.back() |= is_position(place_of_[term.index]) ? 1 : 2;
      }
    }
    const auto kind = [&](const Combination& terms) {
      int both = 0;
      for (const Term& term : terms) {
        both |= kinds[term.index];
      }
      return both;
    };
    const auto fits = [&](const Expression& e) {
      return std::ranges::all_of(e.products, [&](const checker::Product& p) {
        return (kind(p.left) & kind(p.right)) == 0;
      });
    };
    return std::ranges::all_of(statement().measures, fits) &&
           std::ranges::all_of(
               rows_, [&](const Inequality& row) { return fits(row.constraint.entries[0]); });
  }

  [[nodiscard]] bool is_position(int leaf) const { return model_.leaves[leaf].is_position; }

 private:
  [[nodiscard]] std::vector<double> slacks_at(const std::vector<double>& values,
                                              bool is_ray) const {
    detail::Assignment at{.block = Matrix(leaves(), leaves()), .unknowns = values};
    for (int a = 0; a < leaves(); ++a) {
      for (int b = 0; b < leaves(); ++b) at.block(a, b) = values[product(a, b)];
    }
    return survey(constraints_, plain_, at, is_ray).slacks;
  }

  Combination linear_form(const Expression& expression) {
    Combination form = expression.scalars;
    for (const checker::Product& p : expression.products) {
      const Combination right = expansions_.reduced(p.right);
      for (const Term& a : expansions_.reduced(p.left)) {
        for (const Term& b : right) {
          form.push_back(
              {product(place_of_[a.index], place_of_[b.index]), p.weight * a.weight * b.weight});
        }
      }
    }
    return form;
  }

  Translation translation_;
  Elimination expansions_;
  const detail::Statement& model_;
  detail::Constraints constraints_;  // all of them, as the classes have them
  detail::Frame plain_;              // whose coordinates are the leaves
  std::vector<int> place_of_;        // the leaf of each free vector
  std::vector<Inequality> rows_;
  std::vector<std::size_t> surveyed_as_;
};

// One leaf of each product has the coordinate 1 on an axis, and the other has the product there.
// Positions share one axis for all their products where no two of a kind are multiplied.
checker::Ray realized(LinearModel& model, const std::vector<Number>& base,
                      const std::vector<Number>& slope) {
  checker::Ray ray;
  for (std::size_t k = 0; k < model.statement().scalars.size(); ++k) {
    ray.scalars.push_back({base[k], slope[k], 0});
  }
  ray.vectors.resize(model.leaves());
  const bool is_bipartite = model.is_bipartite();
  int axes = 0;
  for (int a = 0; a < model.leaves(); ++a) {
    bool has_axis = false;
    for (int b = 0; b < model.leaves(); ++b) {
      const int k = model.product(a, b);
      const bool is_pair = is_bipartite ? model.is_position(a) && !model.is_position(b) : a < b;
      if (!is_pair || (base[k] == 0 && slope[k] == 0)) {
        continue;
      }
      if (!has_axis) {
        ray.vectors[a].base.push_back({axes++, 1});
        has_axis = is_bipartite;
      }
      if (base[k] != 0) {
        ray.vectors[b].base.push_back({axes - 1, base[k]});
      }
      if (slope[k] != 0) {
        ray.vectors[b].slope.push_back({axes - 1, slope[k]});
      }
    }
  }
  return ray;
}

// Some instance of the model: the zero one if that will do.
std::optional<std::vector<Number>> feasible_point(LinearModel& model,
                                                  const detail::Solution& solution,
                                                  Runtime& runtime) {
  const auto admits_zero = [](const Inequality& row) {
    const Number& constant = row.constraint.entries[0].constant;
    return row.constraint.relation == Relation::zero ? constant == 0 : constant >= 0;
  };
  if (std::ranges::all_of(model.rows(), admits_zero)) {
    return std::vector<Number>(solution.unknowns.size() + solution.gram.size());
  }
  detail::Statement any_instance = *solution.statement;
  any_instance.measures = {{}};
  const detail::Solution found = solve_again(solution, std::move(any_instance),
                                             {.shape = detail::Shape::single_block}, runtime);
  return found.status == Status::optimal ? model.exact_point(found, false, 1e-6) : std::nullopt;
}

}  // namespace

std::optional<checker::Document> ray_document(const detail::Solution& solution, Runtime& runtime,
                                              std::string& reason) {
  if (!solution.reduction.block_leaves.empty() || !solution.statement->lmis.empty()) {
    reason =
        "an unbounded model has an exact ray only where it is linear, and this one squares a "
        "vector or has an LMI";
    return std::nullopt;
  }
  LinearModel model(*solution.statement, runtime);
  checker::Document document{model.statement()};
  for (const Inequality& row : model.rows()) {
    if (!row.citation) {
      document.statement.hypotheses.push_back({as_label(row.name), row.constraint});
    }
  }
  const auto base = feasible_point(model, solution, runtime);
  reason = base ? "the solver's ray does not round to one that meets every constraint of the model"
                : "no exact instance of the model was found for the ray to start from";
  for (const double tolerance : {1e-7, 1e-9, 1e-5}) {
    const auto slope = base ? model.exact_point(solution, true, tolerance) : std::nullopt;
    if (slope && model.improves(*slope)) {
      document.ray = realized(model, *base, *slope);
      return document;
    }
  }
  return std::nullopt;
}

}  // namespace tightbound::pep::proofs
