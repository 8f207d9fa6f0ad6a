#include "tightbound/pep/proof.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "proof/argument.hpp"
#include "proof/layout.hpp"
#include "tightbound/checker/notation.hpp"

namespace tightbound::pep::proofs {
namespace {

// The most digits of a fraction that is shown as one, in a proof that is not exact.
constexpr std::size_t approximate_digits = 10;

// A proof shows a function under the name that the model gave it, where that is a short formula.
checker::Statement with_own_names(checker::Statement statement) {
  for (checker::Function& function : statement.functions) {
    std::string name = function.name;
    for (const auto& [word, sign] : {std::pair("_minus_", "-"), std::pair("_plus_", "+")}) {
      for (std::size_t at = 0; (at = name.find(word)) != std::string::npos;) {
        name.replace(at, std::string_view(word).size(), sign);
      }
    }
    function.name = name == function.name ? name : "(" + name + ")";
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
    const Number bound = argument_.claim.value_or(exact_bound(dual_, argument_.weights));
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
      poll(rounding_phase);
      if (!weights[k].empty()) {
        add_term(dual_.inequalities()[k], weights[k]);
      }
    }
    for (const checker::Square& square : argument_.squares) {
      poll(rounding_phase);
      const Combination vector =
          proof_.exact ? argument_.kernel.lift(square.vector) : square.vector;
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

Proof write_proof(const Dual& dual, const Argument& argument) {
  return ProofWriter(dual, argument).write();
}

}  // namespace tightbound::pep::proofs
