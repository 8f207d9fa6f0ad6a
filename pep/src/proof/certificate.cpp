#include "tightbound/pep/certificate.hpp"

#include <algorithm>

#include "engine/follow_up.hpp"
#include "proof/stepwise/chain_proof.hpp"
#include "tightbound/checker/check.hpp"

namespace tightbound::pep {
namespace {

// Up to these sizes, a search for the exact best bound costs next to nothing.
constexpr std::size_t most_snapped_block = 32;
constexpr std::size_t most_snapped_rows = 400;
// With more leaves, a single block's search for a margin takes far longer than a chain's.
constexpr std::size_t most_quick_leaves = 64;
// A wider set of rows is tried before a bound that is further above the value is taken.
constexpr proofs::Excess close_excess{1e-7, 7e-7};
constexpr proofs::Excess loose_excess{1e-5, 1e-3};

std::optional<proofs::Argument> tight_argument(const proofs::Dual& dual, proofs::Runtime& runtime) {
  const proofs::Face& face = dual.solved_face();
  if (face.gram.block.empty() && face.matrices.empty()) {
    proofs::Sketch sketch = solved_sketch(dual);
    sparsify(dual, sketch, runtime);
    return snapped_argument(dual, sketch);
  }
  if (face.gram.block.size() <= most_snapped_block && face.uses.size() <= most_snapped_rows &&
      has_short_numbers(dual)) {
    return snapped_argument(dual, solved_sketch(dual));
  }
  return std::nullopt;
}

Certificate checked(const checker::Document& document) {
  std::string json = proofs::to_json(document);
  const Verdict verdict = verify(json);
  if (!verdict.valid) {
    return {.reason = "the rounded proof fails its check: " + verdict.reason};
  }
  return {.json = std::move(json), .bound = verdict.bound};
}

Certificate certify_as_chain(const detail::Solution& solution, proofs::Excess excess,
                             proofs::Runtime& runtime) {
  if (!proofs::has_scale(solution) || !may_be_chain(*solution.reduced)) return {};
  proofs::ChainModel model(solution);
  for (const auto& rows : model.row_sets(detail::chain_reaches)) {
    if (const auto proof = prove_on_rows(model, rows, excess, runtime)) {
      return checked(as_document(model, *proof));
    }
  }
  return {};
}

// From the closest bound to the loosest, but for a search that would take too long.
Certificate certify_bound(const detail::Solution& solution, proofs::Runtime& runtime) {
  std::optional<proofs::Dual> dual;
  std::string reason;
  const auto dual_of = [&]() -> proofs::Dual& { return dual ? *dual : dual.emplace(solution); };
  const auto made = [&](const std::optional<proofs::Argument>& argument) {
    Certificate certificate = argument ? checked(as_document(*dual, *argument)) : Certificate();
    if (argument) reason = certificate.reason;
    return certificate;
  };
  using Search = std::function<Certificate()>;
  const Search tight = [&] { return made(tight_argument(dual_of(), runtime)); };
  const Search block = [&] { return made(interior_argument(dual_of(), runtime, reason)); };
  const Search close = [&] { return certify_as_chain(solution, close_excess, runtime); };
  const Search loose = [&] { return certify_as_chain(solution, loose_excess, runtime); };
  const std::size_t leaves = solution.statement->leaves.size();
  const std::vector<Search> searches =
      leaves <= most_quick_leaves ? std::vector{tight, block, close, loose}
      : !solution.is_chain        ? std::vector{tight, close, block, loose}
                                  : std::vector{close, loose, tight, block};
  for (const Search& search : searches) {
    if (Certificate certificate = search()) return certificate;
  }
  return {.reason = reason};
}

}  // namespace

Certificate certify(const Result& result, const std::function<bool()>& keep_going) {
  if (result.status != Status::optimal && result.status != Status::unbounded) {
    return {.reason = "only an optimal or unbounded result has one, and this is " +
                      std::string(to_string(result.status))};
  }
  const detail::Solution& solution = detail::solution_of(result);
  return proofs::or_reason<Certificate>(follow_up_limits(solution, keep_going), [&](auto& runtime) {
    if (result.status == Status::optimal) return certify_bound(solution, runtime);
    std::string reason;
    const auto document = proofs::ray_document(solution, runtime, reason);
    return document ? checked(*document) : Certificate{.reason = reason};
  });
}

Verdict verify(std::string_view json) {
  checker::Verdict verdict = checker::check(json, [] { proofs::poll("checking a certificate"); });
  Verdict result{verdict.valid, std::move(verdict.reason), {}, std::move(verdict.theorem)};
  if (verdict.bound) {
    result.bound = proofs::to_rational(checker::Number(*verdict.bound));
  }
  return result;
}

}  // namespace tightbound::pep
