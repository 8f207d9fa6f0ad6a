#include "driver/ladder.hpp"

#include <type_traits>

#include "runtime/runtime.hpp"

namespace tightbound::sdp::detail {
namespace {

// Costs are in multiplications an iteration.
/// Below this, threads cost more than they save.
constexpr double smallest_threaded_cost = 3e6;
/// Double-double arithmetic is some 20 times slower. Problems with free variables or factored rows
/// need it most often, and get the larger allowance.
constexpr double largest_extended_cost = 1e9;
constexpr double largest_plain_extended_cost = 2e7;
/// QR serves only the last few iterations, so it may cost this many ordinary ones.
constexpr double largest_qr_factor = 15;
/// A solution this large, in equilibrated units, may be on its way to infinity.
constexpr double diverging_size = 1e4;

/// HKM without the embedding needs a third of the dense products, and suits the usual strictly
/// feasible problem. Free variables and factored rows mark one that is often degenerate.
bool suits_plain_method(const Structure& structure) {
  const bool has_free_variable = std::find(structure.is_conic.begin() + structure.row_count,
                                           structure.is_conic.end(), 0) != structure.is_conic.end();
  const bool is_factored = std::any_of(structure.blocks.begin(), structure.blocks.end(),
                                       [](const BlockRows& block) { return block.is_factored(); });
  return !structure.blocks.empty() && !has_free_variable && !is_factored;
}

class Ladder {
 public:
  Ladder(Search& search, const Options& options, MemoryBudget memory)
      : search_(search), options_(options), memory_(memory) {}

  Answer climb(const Program& program) {
    const Formulation first = formulate(Presolved(program), true, false);
    if (!fits(first.structure.storage()))
      throw TooLarge(bytes(first.structure.storage()), memory_.limit);
    const double cost = first.structure.iteration_cost();
    const SingleThreaded threads(cost < smallest_threaded_cost);
    const bool is_plain = suits_plain_method(first.structure) ||
                          (first.presolved.program.domains.empty() && is_plain_data(program));
    may_extend_ = options_.extended_precision && fits(2 * first.structure.storage()) &&
                  cost <= (is_plain ? largest_plain_extended_cost : largest_extended_cost);
    if (is_plain) attempt<double>(first, SearchDirection::hkm, false);
    // A run that stalled a few digits short met an ill-posed problem, and another in doubles would
    // too.
    const bool is_ill_posed = best_.claim == Claim::solution && best_.excess > 30 &&
                              best_.excess * options_.tolerance < 1e-4;
    if (!best_.holds() && !is_ill_posed) {
      attempt<double>(first, SearchDirection::nesterov_todd, true);
    }
    const bool needs_confirming = best_.is_provisional && !first.structure.blocks.empty();
    if (!best_.holds() || needs_confirming) attempt_extended(first);
    if (!best_.holds() && best_.primal_size > diverging_size) attempt_on_recession_face(first);
    if (!best_.holds() && first.presolved.has_faces()) {
      const Formulation whole = formulate(Presolved(program), false, false);
      attempt<double>(whole, SearchDirection::nesterov_todd, true);
      if (!best_.holds()) attempt_extended(whole);
    }
    return std::move(best_);
  }

 private:
  /// Presolve may have factored rows that the caller gave entry by entry.
  static bool is_plain_data(const Program& program) {
    return program.domains.empty() &&
           std::all_of(program.blocks.begin(), program.blocks.end(),
                       [](const Block& block) { return block.vectors.empty(); });
  }

  [[nodiscard]] double bytes(double numbers) const {
    return memory_.used + sizeof(double) * numbers;
  }
  [[nodiscard]] bool fits(double numbers) const { return bytes(numbers) <= memory_.limit; }

  [[nodiscard]] Formulation formulate(Presolved presolved, bool with_faces, bool is_far_out) const {
    if (options_.presolve) presolved.reduce(with_faces);
    return {std::move(presolved), is_far_out};
  }

  template <class Real>
  void attempt(const Formulation& formulation, SearchDirection direction, bool embedded) {
    const Structure& structure = formulation.structure;
    if (search_.stop() || !fits(structure.storage())) return;
    if (!std::is_same_v<Real, double> && !may_extend_) return;
    const double root_size = structure.root_rows() * structure.layout.dense_rows;
    const double qr_cost = root_size * structure.layout.dense_rows;
    const bool may_use_qr = fits(structure.storage() + root_size) &&
                            qr_cost < 1e8 + largest_qr_factor * structure.iteration_cost();
    Answer answer = search_.run<Real>(formulation, {direction, embedded, may_use_qr}, resume_);
    // A limit of points that are not feasible can lie beyond a duality gap. An interior rules it
    // out.
    if (answer.holds() && answer.is_limit && !formulation.presolved.program.blocks.empty() &&
        !search_.is_strictly_feasible(formulation.presolved.program)) {
      answer.excess = 2;
    }
    if (formulation.is_far_out && !is_limit_of_best(answer)) return;
    if (answer.holds() || !(best_.excess < answer.excess)) best_ = std::move(answer);
  }

  /// An iterate that doubles led far from the central path may be a worse start than none.
  void attempt_extended(const Formulation& formulation) {
    const bool resumes = resume_.has_value();
    attempt<DoubleDouble>(formulation, SearchDirection::hkm, true);
    if (resumes && !best_.holds()) attempt<DoubleDouble>(formulation, SearchDirection::hkm, true);
  }

  /// A direction that only nearly recedes gives the face of another problem. So the answer must be
  /// what the earlier runs were approaching.
  [[nodiscard]] bool is_limit_of_best(const Answer& answer) const {
    const double distance = std::abs(answer.audit.dual_value - best_.audit.dual_value);
    return answer.claim == Claim::solution && best_.claim == Claim::solution &&
           distance <= std::min(10 * best_.value_error, 1e-4 * std::abs(answer.audit.dual_value));
  }

  /// A supremum that is only approached at infinity is attained once that direction is set free.
  void attempt_on_recession_face(const Formulation& formulation) {
    if (!may_extend_ || !options_.presolve || search_.stop()) return;
    const std::optional<Point> direction =
        search_.recession_direction(formulation.presolved.program);
    if (!direction) return;
    Presolved presolved = formulation.presolved;
    if (!presolved.record(free_recession_face(presolved.program, *direction))) return;
    attempt<double>(formulate(std::move(presolved), false, true), SearchDirection::nesterov_todd,
                    true);
  }

  Search& search_;
  const Options& options_;
  MemoryBudget memory_;
  bool may_extend_ = false;
  Answer best_;
  std::optional<Iterate<double>> resume_;
};

}  // namespace

Answer best_answer(const Program& program, Search& search, const Options& options,
                   MemoryBudget memory) {
  return Ladder(search, options, memory).climb(program);
}

}  // namespace tightbound::sdp::detail
