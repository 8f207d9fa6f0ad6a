// No row multiplies vectors of different copies, so the remainder S is block diagonal. A null
// vector of S, cut down to a copy, is one of that copy's block. And where S less its squares is
// diagonally dominant, so is each principal submatrix.

#include "rates/halves.hpp"

#include <algorithm>
#include <map>

namespace tightbound::pep::rates {
namespace {

using checker::Combination;
using checker::Document;

// Cuts a document down to one copy, and numbers what is left from 0.
class Restriction {
 public:
  Restriction(const proofs::Translation& translation, int copy)
      : both_(translation.statement()), copy_(copy), vectors_(both_.vectors.size(), -1) {
    const int nodes = static_cast<int>(translation.model().nodes.size()) / 2;  // of each, less zero
    for (int v = 0; v < std::ssize(vectors_); ++v) {
      const int node = translation.node_of_vector(v);
      if (node != 0 && (node - 1) / nodes != copy) continue;
      vectors_[v] = static_cast<int>(statement_.vectors.size());
      const int original = translation.vector_of_node(node == 0 ? 0 : node - copy * nodes);
      checker::Vector& vector = statement_.vectors.emplace_back(both_.vectors[v]);
      vector.name = both_.vectors[original].name;
      if (vector.equals) vector.equals = vectors(*vector.equals);
    }
    statement_.scalars.assign(both_.scalars.begin(), both_.scalars.begin() + half(both_.scalars));
    add_functions();
  }

  [[nodiscard]] checker::Expression operator()(const checker::Expression& expression) const {
    checker::Expression result;
    for (const checker::Term& term : expression.scalars) {
      if (const int k = own(both_.scalars, term.index); k >= 0)
        result.scalars.push_back({k, term.weight});
    }
    for (const checker::Product& p : expression.products) {
      result = std::move(result) + p.weight * checker::dot(vectors(p.left), vectors(p.right));
    }
    return result;
  }

  /// With no measures yet.
  [[nodiscard]] Document operator()(const Document& both) const {
    Document result{statement_, 0};
    for (checker::ProofTerm term : both.proof.terms) {
      if (term.hypothesis) {
        checker::Hypothesis hypothesis = both.statement.hypotheses[*term.hypothesis];
        std::vector<checker::Expression>& entries = hypothesis.constraint.entries;
        for (checker::Expression& entry : entries) entry = (*this)(entry);
        if (std::ranges::all_of(entries, is_empty)) continue;
        term.hypothesis = static_cast<int>(result.statement.hypotheses.size());
        result.statement.hypotheses.push_back(std::move(hypothesis));
      } else {
        term.citation.function = own(both_.functions, term.citation.function);
        if (term.citation.function < 0) continue;
      }
      result.proof.terms.push_back(std::move(term));
    }
    for (const Combination& vector : both.proof.null_vectors) {
      if (vectors_[vector.front().index] >= 0) result.proof.null_vectors.push_back(vectors(vector));
    }
    for (const checker::Square& square : both.proof.squares) {
      if (Combination vector = vectors(square.vector); !vector.empty()) {
        result.proof.squares.push_back({square.weight, std::move(vector)});
      }
    }
    return result;
  }

 private:
  static bool is_empty(const checker::Expression& e) {
    return e.scalars.empty() && e.products.empty();
  }
  static int half(const auto& items) { return static_cast<int>(items.size()) / 2; }

  // The first half of the scalars, functions and sums are those of the first copy.
  [[nodiscard]] int own(const auto& items, int index) const {
    return index / half(items) == copy_ ? index % half(items) : -1;
  }

  [[nodiscard]] Combination vectors(const Combination& terms) const {
    Combination result;
    for (const checker::Term& term : terms) {
      if (vectors_[term.index] >= 0) result.push_back({vectors_[term.index], term.weight});
    }
    return result;
  }

  void add_functions() {
    for (int k = 0; k < half(both_.functions); ++k) {
      checker::Function& function =
          statement_.functions.emplace_back(both_.functions[k + copy_ * half(both_.functions)]);
      function.name = both_.functions[k].name;
      if (function.point) function.point = vectors_[*function.point];
      if (function.partner) function.partner = own(both_.functions, *function.partner);
      for (checker::Sample& sample : function.samples) {
        sample.point = vectors_[sample.point];
        sample.gradient = vectors_[sample.gradient];
        if (sample.value) sample.value = own(both_.scalars, *sample.value);
      }
    }
    for (int k = 0; k < half(both_.sums); ++k) {
      checker::Sum& sum = statement_.sums.emplace_back(both_.sums[k + copy_ * half(both_.sums)]);
      sum.name = both_.sums[k].name;
      sum.terms = both_.sums[k].terms;
      for (checker::SumSample& sample : sum.samples) sample.gradient = vectors_[sample.gradient];
    }
  }

  const checker::Statement& both_;
  int copy_;
  std::vector<int> vectors_;  // the new index of each, or -1
  checker::Statement statement_;
};

}  // namespace

Halves halves_of(const Lyapunov& lyapunov, const proofs::Dual& dual,
                 const proofs::Argument& argument) {
  std::map<std::string, int> monomials;
  for (int k = 0; k < lyapunov.monomials(); ++k) monomials[Lyapunov::tie_name(k)] = k;

  Halves halves{Coefficients(lyapunov.monomials())};
  Document both = as_document(dual, argument);
  checker::Expression
      ties;  // V(after) - rate V(before) in the first copy, and -V(before) in the second
  std::vector<checker::ProofTerm> others;
  for (checker::ProofTerm& term : both.proof.terms) {
    const checker::Hypothesis* row =
        term.hypothesis ? &both.statement.hypotheses[*term.hypothesis] : nullptr;
    if (row != nullptr && monomials.contains(row->label)) {
      halves.coefficients[monomials.at(row->label)] = proofs::to_rational(term.weights[0]);
      ties = std::move(ties) + term.weights[0] * row->constraint.entries[0];
    } else {
      others.push_back(std::move(term));
    }
  }
  both.proof.terms = std::move(others);
  ties.scalars = proofs::merged(ties.scalars);

  const Restriction first(dual.translation(), 0);
  halves.decrease = first(both);
  halves.decrease.statement.measures = {first(ties)};
  halves.decrease.proof.measure_weights = {1};

  const Restriction second(dual.translation(), 1);
  halves.domination = second(both);
  for (const checker::Expression& measure : both.statement.measures) {
    checker::Expression gap = second(measure + ties);
    gap.scalars = proofs::merged(gap.scalars);
    halves.domination.statement.measures.push_back(std::move(gap));
  }
  halves.domination.proof.measure_weights = both.proof.measure_weights;
  return halves;
}

Document multiple_of(Document document, const Rational& factor) {
  const checker::Number scale = proofs::to_number(factor);
  for (checker::Expression& measure : document.statement.measures)
    measure = scale * std::move(measure);
  for (checker::ProofTerm& term : document.proof.terms) {
    for (checker::Number& weight : term.weights) weight *= scale;
  }
  for (checker::Square& square : document.proof.squares) square.weight *= scale;
  return document;
}

}  // namespace tightbound::pep::rates
