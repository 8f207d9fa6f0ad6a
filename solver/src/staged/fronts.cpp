#include "staged/fronts.hpp"

#include "linalg/dense.hpp"
#include "linalg/lanes.hpp"
#include "linalg/signed_cholesky.hpp"
#include "runtime/runtime.hpp"

namespace tightbound::sdp::detail {
namespace {

void list_pairs(const Stage& stage, Front& front) {
  const auto add_ties = [&](int first_vector, int state, double sign) {
    for (int a = 0; a < state; ++a) {
      for (int b = 0; b <= a; ++b) {
        front.pairs.push_back({first_vector + a, first_vector + b, front.nodes++, sign});
      }
    }
  };
  add_ties(0, stage.state_in, -1);
  front.ties = front.nodes;
  for (const StagedRow& row : stage.rows) {
    for (const auto& [left, right, weight] : row.products) {
      front.pairs.push_back({left, right, front.nodes, weight});
    }
    ++front.nodes;
  }
  front.own = front.nodes;
  add_ties(stage.vectors.columns() - stage.state_out, stage.state_out, 1);
}

int place_of_variable(const Front& front, int variable) {
  return front.own +
         static_cast<int>(std::ranges::find(front.variables, variable) - front.variables.begin());
}

int place_of_node(const Front& front, int node) {
  return node < front.own ? node : node + count(front.variables);
}

/// Adds M, whose entry for <a, b> and <c, d> is the mean of P_ac Q_bd over both orders of each.
void add_products(const Matrix<Fine>& p, const Matrix<Fine>& q, Front& front) {
  const int size = count(front.pairs);
  const int vectors = p.rows();
  std::vector<std::array<Lanes<Fine>, 4>> sides(vectors);
  for (int first = 0; first < size; first += lane_count) {
    const int height = std::min(lane_count, size - first);
    const Front::Pair* const strip = &front.pairs[first];
    Lanes<Fine> weights{};
    for (int lane = 0; lane < height; ++lane) weights.set(lane, strip[lane].weight * 0.25);
    for (int c = 0; c < vectors; ++c) {
      for (int lane = 0; lane < lane_count; ++lane) {
        const Front::Pair& pair = strip[std::min(lane, height - 1)];
        sides[c][0].set(lane, p(pair.left, c));
        sides[c][1].set(lane, p(pair.right, c));
        sides[c][2].set(lane, q(pair.left, c));
        sides[c][3].set(lane, q(pair.right, c));
      }
    }
    for (int k = 0; k < size && front.pairs[k].node <= strip[height - 1].node;) {
      const int node = front.pairs[k].node;
      Lanes<Fine> total{};
      for (; k < size && front.pairs[k].node == node; ++k) {
        const auto& c = sides[front.pairs[k].left];
        const auto& d = sides[front.pairs[k].right];
        Lanes<Fine> sum{};
        for (int side = 0; side < 4; ++side) sum.add_product(c[side], d[3 - side]);
        sum.settle();
        total.add_product(sum, front.pairs[k].weight);
      }
      total.settle();
      total.scale(weights);
      Fine* const column = front.matrix.column(place_of_node(front, node));
      for (int lane = 0; lane < height; ++lane) {
        column[place_of_node(front, strip[lane].node)] += total[lane];
      }
    }
  }
}

}  // namespace

Fronts::Fronts(const StagedProblem& problem) : problem_(problem), fronts_(problem.stages.size()) {
  std::vector<int> last_stage(problem.variables, -1);
  for (int k = 0; k < count(fronts_); ++k) {
    for (const StagedRow& row : problem.stages[k].rows) {
      for (const StagedTerm& term : row.terms) last_stage[term.variable] = k;
    }
  }
  std::vector<int> open;
  for (int k = 0; k < count(fronts_); ++k) {
    poll("compiling");
    Front& front = fronts_[k];
    front.first = k == 0 ? 0 : fronts_[k - 1].first + fronts_[k - 1].own;
    list_pairs(problem.stages[k], front);
    std::vector<int>& variables = front.variables = open;
    for (const StagedRow& row : problem.stages[k].rows) {
      for (const StagedTerm& term : row.terms) variables.push_back(term.variable);
    }
    std::ranges::sort(variables, {}, [&](int j) { return std::pair(last_stage[j], j); });
    variables.erase(std::ranges::unique(variables).begin(), variables.end());
    front.ending =
        static_cast<int>(std::ranges::count(variables, k, [&](int j) { return last_stage[j]; }));
    for (const int variable : open) front.inherited.push_back(place_of_variable(front, variable));
    for (int tie = 0; tie < front.ties; ++tie) front.inherited.push_back(tie);
    open.assign(variables.begin() + front.ending, variables.end());
  }
}

void Fronts::assemble(int stage, const Matrix<Fine>& primal, const Matrix<Fine>& dual,
                      const Fine* diagonal) {
  Front& front = fronts_[stage];
  const int size = front.nodes + count(front.variables);
  front.matrix.reset(size, size);
  dispatch([&](auto) { add_products(primal, dual, front); });
  for (int node = front.ties; node < front.own; ++node) {
    front.matrix(node, node) += diagonal[node];
    for (const auto& [variable, weight] : problem_.stages[stage].rows[node - front.ties].terms) {
      front.matrix(place_of_variable(front, variable), node) += weight;
    }
  }
}

void Fronts::factor() {
  std::vector<double> reference;
  for (int k = 0; k < count(fronts_); ++k) {
    poll("factoring");
    Front& front = fronts_[k];
    const std::vector<int>& places = front.inherited;
    for (int j = 0; j < count(places); ++j) {
      const Matrix<Fine>& before = fronts_[k - 1].matrix;
      const int corner = before.rows() - count(places);
      for (int i = j; i < count(places); ++i) {
        const auto [column, row] = std::minmax(places[i], places[j]);
        front.matrix(row, column) += before(corner + i, corner + j);
      }
    }
    reference.assign(front.matrix.rows(), 0);
    const std::array<SignRun, 2> runs{{{front.own, 1}, {front.ending, -1}}};
    signed_cholesky<Fine>(front.matrix, runs, reference);
  }
}

void Fronts::solve(std::vector<Fine>& x) const {
  std::vector<Fine> local;
  const int first_variable = rows();
  // Calls work(front) with the front's nodes in `local`, and writes them back.
  const auto visit = [&](const Front& front, const auto& work) {
    poll("iterating");
    const int variables = count(front.variables);
    const auto entry = [&](int place) -> Fine& {
      if (place < front.own) return x[front.first + place];
      return place < front.own + variables ? x[first_variable + front.variables[place - front.own]]
                                           : x[front.first + place - variables];
    };
    local.resize(front.matrix.rows());
    for (int place = 0; place < count(local); ++place) local[place] = entry(place);
    dispatch([&](auto) { work(front.matrix, front.own, front.own + front.ending); });
    for (int place = 0; place < count(local); ++place) entry(place) = local[place];
  };
  for (const Front& front : fronts_) {
    visit(front, [&](const Matrix<Fine>& l, int positive, int pivots) {
      for (int j = 0; j < pivots; ++j) {
        local[j] /= l(j, j);
        add_scaled(l.rows() - j - 1, -local[j], l.column(j) + j + 1, local.data() + j + 1);
        if (j >= positive) local[j] = -local[j];
      }
    });
  }
  for (int k = count(fronts_) - 1; k >= 0; --k) {
    visit(fronts_[k], [&](const Matrix<Fine>& l, int /*positive*/, int pivots) {
      for (int j = pivots - 1; j >= 0; --j) {
        local[j] -= dot(l.rows() - j - 1, l.column(j) + j + 1, local.data() + j + 1);
        local[j] /= l(j, j);
      }
    });
  }
}

double stage_cost(const Stage& stage) {
  constexpr double calls = 5e3;  // what a stage costs in overheads, however small it is
  const double next = tie_count(stage.state_out);
  const double size = tie_count(stage.state_in) + count(stage.rows) + next;
  const double m = stage.vectors.columns();
  return calls + (std::pow(size, 3) - std::pow(next, 3)) / 6 + 10 * size * size +
         10 * m * m * stage.vectors.rows();
}

double stage_bytes(const Stage& stage) {
  constexpr double matrices = 24;
  constexpr double vectors = 24;
  const double size =
      tie_count(stage.state_in) + count(stage.rows) + tie_count(stage.state_out) + 4;
  const double n = stage.vectors.rows();
  return sizeof(Fine) *
         (size * (size + vectors) + matrices * (n * n + 3) + 4 * n * stage.vectors.columns());
}

}  // namespace tightbound::sdp::detail
