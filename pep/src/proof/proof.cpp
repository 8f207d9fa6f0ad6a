#include "tightbound/pep/proof.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "checker/notation.hpp"
#include "proof/argument.hpp"
#include "proof/dense.hpp"
#include "proof/layout.hpp"
#include "tightbound/checker/check.hpp"

namespace tightbound::pep {
namespace proofs {
namespace {

// The most digits of a fraction that is shown as one, in an exact proof and in any other.
constexpr std::size_t exact_digits = 40;
constexpr std::size_t approximate_digits = 10;
constexpr std::size_t most_snapped_block = 150;

std::optional<Argument> checked_snap(const Dual& dual, const Sketch& sketch) {
  const std::size_t block = sketch.face.gram.block.size();
  if (block > most_snapped_block || (block > 0 && !has_short_numbers(dual))) {
    return std::nullopt;
  }
  try {
    std::optional<Argument> argument = snapped_argument(dual, sketch);
    const auto is_readable = [](const Number& x) { return is_short(x, exact_digits); };
    if (argument && (block == 0 || std::ranges::all_of(argument->weights, is_readable)) &&
        checker::check(to_json(as_document(dual, *argument))).valid) {
      return argument;
    }
  } catch (const std::invalid_argument&) {
    return std::nullopt;  // it is over the format's limits
  }
  return std::nullopt;
}

Argument approximate_argument(const Dual& dual, const Sketch& sketch) {
  Argument argument{{sketch.weights.begin(), sketch.weights.end()}, sketch.face.gram};
  const Matrix slack =
      dual.matrices(sketch.face, {sketch.weights.begin(), sketch.weights.end()}).front();
  Real largest = dual.scale();
  for (int i = 0; i < slack.size; ++i) {
    largest = std::max(largest, slack(i, i));
  }
  argument.squares = approximate_squares(slack, argument.kernel.block, 1e-7 * largest);
  return argument;
}

// A proof shows a function under the name that the model gave it, where that is a short formula.
checker::Statement with_own_names(checker::Statement statement) {
  for (checker::Function& function : statement.functions) {
    for (const auto& [word, sign] : {std::pair("_minus_", "-"), std::pair("_plus_", "+")}) {
      if (const std::size_t at = function.name.find(word); at != std::string::npos) {
        function.name = "(" + function.name.replace(at, std::string_view(word).size(), sign) + ")";
      }
    }
  }
  return statement;
}

class ProofWriter {
 public:
  ProofWriter(const Dual& dual, const Argument& argument)
      : dual_(dual),
        argument_(argument),
        statement_(with_own_names(dual.statement())),
        notation_(statement_, [this](const Number& x) { return number(x); }) {}

  Proof write() {
    const Number bound = exact_bound(dual_, argument_.weights);
    proof_.bound = to_rational(bound).to_double();
    proof_.exact = outline_.is_exact = argument_.is_tight;
    add_setting();
    outline_.claim = notation_.measure() + " <= " + notation_.expression(checker::constant(bound));
    Expression gap = checker::constant(bound);
    for (std::size_t r = 0; r < statement_.measures.size(); ++r) {
      gap = std::move(gap) - argument_.weights[r] * statement_.measures[r];
    }
    gap.scalars = merged(gap.scalars);
    outline_.gap = notation_.expression(gap);
    outline_.has_several_measures = statement_.measures.size() > 1;
    const std::vector<std::vector<Number>> weights =
        weights_by_inequality(dual_, argument_.weights);
    for (std::size_t k = 0; k < weights.size(); ++k) {
      if (!weights[k].empty()) {
        add_term(dual_.inequalities()[k], weights[k]);
      }
    }
    for (const checker::Square& square : argument_.squares) {
      Combination vector = argument_.kernel.lift(square.vector);
      std::erase_if(vector, [&](const Term& t) { return !proof_.exact && abs(t.weight) < 1e-8; });
      proof_.squares.push_back(notation_.expression(square.weight * checker::norm2(vector)));
    }
    outline_.squares = proof_.squares;
    proof_.text = as_text(outline_);
    proof_.latex = as_latex(outline_);
    return proof_;
  }

 private:
  [[nodiscard]] std::string number(const Number& x) const {
    return is_short(x, argument_.is_tight ? exact_digits : approximate_digits)
               ? x.get_str()
               : fmt::format("{:.8g}", x.get_d());
  }

  void add_setting() {
    for (const checker::Function& function : statement_.functions) {
      outline_.functions.push_back({function.name, "is " + notation_.class_of(function)});
    }
    for (const checker::Sum& sum : statement_.sums) {
      outline_.functions.push_back({sum.name + " = " + notation_.terms_of(sum), ""});
    }
    outline_.definitions = notation_.definitions();
  }

  void add_term(const Inequality& inequality, const std::vector<Number>& weights) {
    const int size = inequality.constraint.size;
    Number trace;
    std::string matrix;
    for (int k = 0; k < size * size; ++k) {
      trace += k % (size + 1) == 0 ? weights[k] : 0;
      matrix += (k == 0 ? "[" : k % size == 0 ? " ; " : " & ") + number(weights[k]);
    }
    ProofTerm term{inequality.name, notation_.constraint(inequality.constraint),
                   to_rational(trace).to_double()};
    if (proof_.exact && is_short(trace, exact_digits)) {
      term.fraction = to_rational(trace);
    }
    if (!inequality.citation) {
      outline_.hypotheses.push_back(term.formula);
    }
    outline_.terms.push_back({size == 1 ? number(trace) : matrix + "]", term.name, term.formula});
    proof_.terms.push_back(std::move(term));
  }

  const Dual& dual_;
  const Argument& argument_;
  checker::Statement statement_;
  checker::Notation notation_;
  Outline outline_;
  Proof proof_;
};

}  // namespace
}  // namespace proofs

Proof prove(const Result& result, const std::function<bool()>& keep_going) {
  if (result.status != Status::optimal) {
    throw std::invalid_argument("only an optimal result has a proof, and this one is " +
                                std::string(to_string(result.status)));
  }
  const detail::Solution& solution = detail::solution_of(result);
  const proofs::Dual dual(solution);
  proofs::Solver solver(solution.options, keep_going);
  const proofs::Sketch sketch = sparse_sketch(dual, solver);
  const std::optional<proofs::Argument> exact = proofs::checked_snap(dual, sketch);
  return proofs::ProofWriter(dual, exact ? *exact : proofs::approximate_argument(dual, sketch))
      .write();
}

}  // namespace tightbound::pep
