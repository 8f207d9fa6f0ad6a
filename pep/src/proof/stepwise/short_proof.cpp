// A chain's proof for people: on few kinds of rows, and in simple fractions where those will do.

#include <algorithm>
#include <map>
#include <tuple>

#include "proof/stepwise/remainder.hpp"

namespace tightbound::pep::proofs {
namespace {

/// Weights are shown to 8 digits, so the bonus stays below them.
constexpr Excess unseen_excess{1e-9, 1e-7};
/// Kinds of rows are tried for as long as their solves have so many leaves in all: some seconds.
constexpr std::size_t pruning_leaves = 4000;
/// How far the bonus moves a weight: by its own size, or without strict complementarity by its
/// root.
constexpr std::array snap_tolerances{1e-7, 1e-4};

/// Rows that play one part in each step. Those on the first sample and on the last stand apart.
struct Kind {
  enum Place : std::uint8_t { middle, first, last };
  Place place = middle;
  int function = -1;
  int rule = 0;
  std::array<int, 2> roles{};  // of its two samples: their times less the earlier one, or -1

  friend auto operator<=>(const Kind&, const Kind&) = default;
};

/// None for a row that is no class's condition.
std::optional<Kind> kind_of(const ChainModel& model, const detail::RowId& id) {
  if (id.function < 0) return std::nullopt;
  const detail::Timeline::Samples& samples = model.timeline.functions[id.function];
  Kind kind{.function = id.function, .rule = id.rule};
  const std::array times{samples.times[id.i], samples.times[id.j]};
  const int late = std::ranges::max(times);
  const int early = std::ranges::min(times) < 0 ? late : std::ranges::min(times);
  for (int role = 0; role < 2; ++role) {
    kind.roles[role] = times[role] < 0 ? -1 : std::min(times[role] - early, 3);
  }
  if (early <= 0) kind.place = Kind::first;
  if (late + 1 == std::ssize(samples.moving) && (late - early < 3)) kind.place = Kind::last;
  return kind;
}

std::optional<ChainProof> snapped(const ChainModel& model, ChainProof proof, double tolerance) {
  std::map<std::pair<int, int>, double> largest;  // of each condition
  for (std::size_t k = 0; k < proof.rows.size(); ++k) {
    double& size = largest[{proof.rows[k].function, proof.rows[k].rule}];
    for (const Number& weight : proof.sum.weights[k])
      size = std::max(size, std::abs(weight.get_d()));
  }
  const Number highest = proof.bound;
  proof.bound = 0;
  const auto snap = [&](Number& weight, double zero, const Expression& slack) {
    const double size = std::abs(weight.get_d());
    const std::optional<Number> fraction =
        size < tolerance * zero ? 0 : evident_fraction(weight.get_d(), tolerance * size);
    weight = fraction.value_or(0);
    proof.bound += weight * slack.constant;
    return fraction.has_value();
  };
  for (std::size_t k = 0; k < proof.rows.size(); ++k) {
    std::vector<Number>& weights = proof.sum.weights[k];
    if (weights.empty()) continue;
    const detail::RowId& id = proof.rows[k];
    if (!snap(weights.front(), id.function < 0 ? 0 : largest[{id.function, id.rule}],
              proof.sum.inequalities[k].constraint.entries.front())) {
      return std::nullopt;
    }
    if (weights.front() == 0) weights.clear();
  }
  for (std::size_t r = 0; r < proof.sum.measure_weights.size(); ++r) {
    if (!snap(proof.sum.measure_weights[r], 1, model.statement().measures[r])) return std::nullopt;
  }
  proof.is_exact = true;
  if (proof.bound > highest + abs(highest) * unseen_excess.aim || !is_valid(model, proof)) {
    return std::nullopt;
  }
  return proof;
}

// Leaves out one kind after another, for good if the value is still proved.
void prune(ChainModel& model, std::vector<detail::LocalRow> rows, ChainProof& proof,
           Runtime& runtime) {
  std::set<Kind> tried;
  const std::size_t leaves = model.constraints.statement.leaves.size();
  for (std::size_t spent = leaves; spent <= pruning_leaves; spent += leaves) {
    std::set<Kind> used;
    for (std::size_t k = 0; k < proof.rows.size(); ++k) {
      const std::optional<Kind> kind = kind_of(model, proof.rows[k]);
      if (kind && !proof.sum.weights[k].empty()) used.insert(*kind);
    }
    const auto next = std::ranges::find_if(used, [&](const Kind& k) { return !tried.contains(k); });
    if (next == used.end()) return;
    tried.insert(*next);
    std::vector<detail::LocalRow> fewer = rows;
    std::erase_if(fewer,
                  [&](const detail::LocalRow& row) { return kind_of(model, row.id) == *next; });
    if (std::optional<ChainProof> shorter = prove_on_rows(model, fewer, unseen_excess, runtime)) {
      proof = std::move(*shorter);
      rows = std::move(fewer);
    }
  }
}

}  // namespace

std::optional<ChainProof> short_proof(ChainModel& model, std::span<const detail::Reach> reaches,
                                      Runtime& runtime) {
  for (const std::vector<detail::LocalRow>& rows : model.row_sets(reaches)) {
    std::optional<ChainProof> proof = prove_on_rows(model, rows, unseen_excess, runtime);
    if (!proof) continue;
    prune(model, rows, *proof, runtime);
    for (const double tolerance : snap_tolerances) {
      if (std::optional<ChainProof> exact = snapped(model, *proof, tolerance)) return exact;
    }
    return proof;
  }
  return std::nullopt;
}

std::optional<Proof> write_chain_proof(const detail::Solution& solution, Runtime& runtime) {
  ChainModel model(solution);
  const std::optional<ChainProof> proof = short_proof(model, detail::chain_reaches, runtime);
  if (!proof) return std::nullopt;
  const std::vector<checker::Square> squares = remaining_squares(model, *proof);
  const auto is_readable = [](const checker::Square& square) {
    return is_short(square.weight, exact_digits) &&
           std::ranges::all_of(square.vector,
                               [](const Term& t) { return is_short(t.weight, exact_digits); });
  };
  const bool is_exact = proof->is_exact && std::ranges::all_of(squares, is_readable);
  const double value = solution.bound.value();
  const double error = solution.error.value();
  const double shown = std::clamp(proof->bound.get_d(), value - error, value + error);
  return write_proof(model.translation, proof->sum, proof->is_exact ? proof->bound : Number(shown),
                     squares, is_exact);
}

}  // namespace tightbound::pep::proofs
