#include "staged/fronts.hpp"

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

TIGHTBOUND_INLINE Fine entry_of(const Lanes<Fine>* column, unsigned row) {
  return column[row / lane_count][static_cast<int>(row % lane_count)];
}

TIGHTBOUND_INLINE void set_entry(Lanes<Fine>* column, unsigned row, Fine value) {
  column[row / lane_count].set(static_cast<int>(row % lane_count), value);
}

TIGHTBOUND_INLINE void add_to_entry(Lanes<Fine>* column, unsigned row, Fine value) {
  set_entry(column, row, entry_of(column, row) + value);
}

/// K = L S L' on the own nodes, whose sign is 1, and the ending variables, whose sign is -1. The
/// rest is left with its Schur complement.
TIGHTBOUND_INLINE void eliminate(Front& front, std::vector<Fine>& row) {
  const int strips = front.strips();
  const int pivots = front.own + front.ending;
  Lanes<Fine>* const matrix = front.matrix.data();
  front.inverse_pivots.resize(pivots);
  row.resize(pivots);
  for (int j = 0; j < front.size(); ++j) {
    Lanes<Fine>* const column = matrix + j * strips;
    const int known = std::min(j, pivots);
    double reference = std::abs(rounded(entry_of(column, j)));
    for (int k = 0; k < known; ++k) {
      const Fine entry = entry_of(matrix + k * strips, j);
      row[k] = k < front.own ? -entry : entry;
      reference += entry.high * entry.high;
    }
    for (int s = j / lane_count; s < strips; ++s) {
      Lanes<Fine> sum = column[s];
      for (int k = 0; k < known; ++k) sum.add_product(matrix[k * strips + s], row[k]);
      sum.settle();
      column[s] = sum;
    }
    if (j >= pivots) continue;
    const double sign = j < front.own ? 1 : -1;
    const Fine pivot = entry_of(column, j) * sign + diagonal_shift<Fine> * reference;
    const Fine inverse = front.inverse_pivots[j] = inverse_root(guarded_pivot(pivot, reference));
    for (int i = j - j % lane_count; i <= j; ++i) set_entry(column, i, 0);
    for (int s = j / lane_count; s < strips; ++s) column[s].scale(inverse * sign);
  }
}

/// x = S L^-1 x.
TIGHTBOUND_INLINE void substitute_forward(const Front& front, Lanes<Fine>* x) {
  const int strips = front.strips();
  for (int j = 0; j < count(front.inverse_pivots); ++j) {
    const Fine solved = settled(entry_of(x, j)) * front.inverse_pivots[j];
    set_entry(x, j, j < front.own ? solved : -solved);
    for (int s = j / lane_count; s < strips; ++s) {
      x[s].add_product(front.matrix[j * strips + s], -solved);
    }
  }
  for (int s = 0; s < strips; ++s) x[s].settle();
}

/// x = L^-T x.
TIGHTBOUND_INLINE void substitute_back(const Front& front, Lanes<Fine>* x) {
  const int strips = front.strips();
  for (int j = count(front.inverse_pivots) - 1; j >= 0; --j) {
    Lanes<Fine> sum{};
    for (int s = strips - 1; s >= j / lane_count; --s) {
      sum.add_product(front.matrix[j * strips + s], x[s]);
    }
    Fine rest = entry_of(x, j);
    for (int lane = 0; lane < lane_count; ++lane) {
      const double high = rest.high - sum[lane].high;
      rest.low += sum_error(rest.high, -sum[lane].high, high) - sum[lane].low;
      rest.high = high;
    }
    set_entry(x, j, settled(rest) * front.inverse_pivots[j]);
  }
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
      Lanes<Fine>* const column = &front.matrix[place_of_node(front, node) * front.strips()];
      for (int lane = 0; lane < height; ++lane) {
        add_to_entry(column, place_of_node(front, strip[lane].node), total[lane]);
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
  front.matrix.assign(static_cast<std::size_t>(front.size()) * front.strips(), {});
  dispatch([&](auto) { add_products(primal, dual, front); });
  for (int node = front.ties; node < front.own; ++node) {
    Lanes<Fine>* const column = &front.matrix[node * front.strips()];
    add_to_entry(column, node, diagonal[node]);
    for (const auto& [variable, weight] : problem_.stages[stage].rows[node - front.ties].terms) {
      add_to_entry(column, place_of_variable(front, variable), weight);
    }
  }
}

void Fronts::factor() {
  std::vector<Fine> work;
  for (int k = 0; k < count(fronts_); ++k) {
    poll("factoring");
    Front& front = fronts_[k];
    const std::vector<int>& places = front.inherited;
    for (int j = 0; j < count(places); ++j) {
      const Front& before = fronts_[k - 1];
      const int corner = before.size() - count(places);
      for (int i = j; i < count(places); ++i) {
        const auto [column, row] = std::minmax(places[i], places[j]);
        add_to_entry(&front.matrix[column * front.strips()], row,
                     entry_of(&before.matrix[(corner + j) * before.strips()], corner + i));
      }
    }
    dispatch([&](auto) { eliminate(front, work); });
  }
}

void Fronts::solve(std::vector<Fine>& x) const {
  std::vector<Lanes<Fine>> local;
  const int first_variable = rows();
  const auto substitute = [&](const Front& front, bool is_forward) {
    poll("iterating");
    const int variables = count(front.variables);
    const auto entry = [&](int place) -> Fine& {
      if (place < front.own) return x[front.first + place];
      return place < front.own + variables ? x[first_variable + front.variables[place - front.own]]
                                           : x[front.first + place - variables];
    };
    local.assign(front.strips(), {});
    for (int place = 0; place < front.size(); ++place) set_entry(local.data(), place, entry(place));
    dispatch([&](auto) {
      is_forward ? substitute_forward(front, local.data()) : substitute_back(front, local.data());
    });
    for (int place = 0; place < front.size(); ++place) entry(place) = entry_of(local.data(), place);
  };
  for (const Front& front : fronts_) substitute(front, true);
  for (int k = count(fronts_) - 1; k >= 0; --k) substitute(fronts_[k], false);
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
