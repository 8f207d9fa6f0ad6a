#include "proof/wording.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <tuple>
#include <utility>

#include "proof/subspace.hpp"

namespace tightbound::pep::proofs {
namespace {

// The positive terms, and the negative ones with their signs changed.
std::pair<Expression, Expression> sides_of(const Expression& slack) {
  Expression greater;
  Expression lesser;
  for (const Term& term : slack.scalars) {
    (term.weight > 0 ? greater : lesser).scalars.push_back(term);
  }
  for (const checker::Product& product : slack.products) {
    (product.weight > 0 ? greater : lesser).products.push_back(product);
  }
  return {std::move(greater), -1 * std::move(lesser)};
}

}  // namespace

Wording::Wording(const Translation& translation, const checker::Notation::NumberWriter& write)
    : translation_(translation),
      write_(write),
      glossary_(translation),
      notation_(no_statement_, write) {
  for (const Glossary::Symbol& symbol : glossary_.vector_symbols()) {
    notation_.add_vector(symbol.text);
  }
  for (const Glossary::Symbol& symbol : glossary_.scalar_symbols()) {
    const int index = notation_.add_scalar(symbol.text);
    if (symbol.parts.size() > 1) sums_with_.emplace(symbol.parts.front().index, index);
  }
  const std::vector<detail::FunctionData>& functions = translation.model().functions;
  for (int k = 0; k < std::ssize(functions); ++k) {
    for (int s = 0; s < std::ssize(functions[k].samples); ++s) {
      if (!glossary_.name(k).empty() && !glossary_.sample(k, s).value.empty()) {
        const int gradient = translation.vector_of_node(functions[k].samples[s].gradient);
        samples_with_.emplace(translation.probe(Combination{{gradient, 1}}).hash(),
                              std::pair(k, s));
      }
    }
  }
}

int Wording::added_scalar(const std::string& text) {
  const auto [entry, is_new] = added_scalars_.emplace(text, 0);
  if (is_new) entry->second = notation_.add_scalar(text);
  return entry->second;
}

// A vector may be the gradient of several samples. A condition speaks of those that it cites.
Expression Wording::in_symbols(const Expression& expression,
                               const std::optional<checker::Citation>& citation) {
  std::map<int, const Combination*> cited;
  for (const int s : citation ? citation->samples : std::vector<int>()) {
    const int gradient = glossary_.named().functions[citation->function].samples[s].gradient;
    if (gradient != 0 && !glossary_.has_own_name(gradient)) {
      cited[gradient] = &glossary_.sample(translation_.member(citation->function), s).gradient;
    }
  }
  const auto vector = [&](int v) { return cited.contains(v) ? *cited.at(v) : glossary_.vector(v); };
  const auto scalar = [&](int k) {
    const int beyond = k - static_cast<int>(glossary_.named().scalars.size());
    return beyond < 0 ? glossary_.scalar(k)
                      : Combination{{added_scalar(fmt::format("aux[{}]", beyond)), 1}};
  };
  const auto factor = [&](const Combination& terms) {
    Combination symbols = substituted(terms, vector);
    std::ranges::stable_sort(symbols, {}, [&](const Term& term) {
      return !glossary_.vector_symbols()[term.index].is_point();
    });
    return symbols;
  };
  Expression result{expression.constant, substituted(expression.scalars, scalar)};
  for (const checker::Product& p : expression.products) {
    result = std::move(result) + p.weight * checker::dot(factor(p.left), factor(p.right));
  }
  return result;
}

void Wording::fold_sums(Combination& scalars) const {
  for (const Term& term : Combination(scalars)) {
    for (auto [at, end] = sums_with_.equal_range(term.index); at != end; ++at) {
      const Combination& parts = glossary_.scalar_symbols()[at->second].parts;
      const Number weight = term.weight / parts.front().weight;
      if (std::ranges::all_of(parts, [&](const Term& part) {
            return coefficient(scalars, part.index) == weight * part.weight;
          })) {
        scalars = merged(std::move(scalars) + weight * (Combination{{at->second, 1}} - parts));
      }
    }
  }
}

// -weight <h'(y), x - y> is weight (D_h(x, y) - h(x) + h(y)). That is written where both values are
// there to be cancelled, and one of them wholly.
bool Wording::fold_divergence(const Number& weight, const Combination& gradient,
                              const Combination& offset, Combination& scalars) {
  const auto probe = [&](int node) {
    return translation_.probe(Combination{{translation_.vector_of_node(node), 1}});
  };
  const auto point = [&](int node) {
    return symbols(glossary_.vector(translation_.vector_of_node(node)));
  };
  const std::vector<Glossary::Symbol>& values = glossary_.scalar_symbols();
  for (auto [at, end] = samples_with_.equal_range(translation_.probe(gradient).hash()); at != end;
       ++at) {
    const auto [h, s] = at->second;
    const detail::FunctionData& function = translation_.model().functions[h];
    const int y = function.samples[s].point;
    const auto at_x = std::ranges::find_if(scalars, [&, h = h](const Term& term) {
      return term.index < std::ssize(values) && values[term.index].function == h &&
             probe(values[term.index].point) - probe(y) == translation_.probe(offset);
    });
    const int at_y = glossary_.sample(h, s).value.front().index;
    const bool is_further =
        glossary_.vector_symbols()[glossary_.sample(h, s).gradient[0].index].text.back() != ')';
    if (at_x == scalars.end() || is_further) continue;
    const Number x_share = at_x->weight / weight;
    const Number y_share = -coefficient(scalars, at_y) / weight;
    if (std::min(x_share, y_share) == 1) {
      const int divergence = added_scalar(fmt::format("D_{}({}, {})", glossary_.name(h),
                                                      point(values[at_x->index].point), point(y)));
      scalars =
          merged(weight * Combination{{divergence, 1}, {at_x->index, -1}, {at_y, 1}} + scalars);
      kernels_.insert(h);
      return true;
    }
  }
  return false;
}

Expression Wording::folded(const Expression& expression) {
  Expression rest = in_symbols({expression.constant, expression.scalars}, {});
  fold_sums(rest.scalars);
  Expression products;
  for (const checker::Product& p : expression.products) {
    if (!fold_divergence(-p.weight, p.left, p.right, rest.scalars) &&
        !fold_divergence(p.weight, p.left, -1 * p.right, rest.scalars) &&
        !fold_divergence(-p.weight, p.right, p.left, rest.scalars)) {
      products.products.push_back(p);
    }
  }
  // Divergences come first, and then the values from the latest point back: f(x3) - f(x*).
  const std::vector<Glossary::Symbol>& values = glossary_.scalar_symbols();
  std::ranges::stable_sort(rest.scalars, {}, [&](const Term& term) {
    return term.index < std::ssize(values) ? std::tuple(1, -values[term.index].node, term.index)
                                           : std::tuple(0, 0, term.index);
  });
  products = in_symbols(products, {});
  for (checker::Product& p : products.products) {
    for (Combination* factor : {&p.left, &p.right}) {
      if (factor->size() == 1) p.weight *= std::exchange(factor->front().weight, 1);
    }
  }
  return std::move(rest) + products;
}

std::string Wording::symbols(const Combination& terms) const { return notation_.vectors(terms); }

std::string Wording::functions(const Combination& terms) {
  return notation_.expression({.scalars = substituted(terms, [&](int function) {
                                 return Combination{{added_scalar(glossary_.name(function)), 1}};
                               })});
}

std::string Wording::expression(const Expression& expression) {
  return notation_.expression(folded(expression));
}

std::string Wording::in_differences(const Expression& expression) {
  constexpr double unseen_share = 1e-6;  // of a sum of weights that are shown to 8 digits
  Expression result = folded(expression);
  const std::vector<Glossary::Symbol>& values = glossary_.scalar_symbols();
  std::map<int, Combination> of_function;
  Combination scalars;
  for (const Term& term : result.scalars) {
    const int function = term.index < std::ssize(values) ? values[term.index].function : -1;
    (function < 0 ? scalars : of_function[function]).push_back(term);
  }
  for (auto& [function, terms] : of_function) {
    const Term base = terms.back();
    Number sum;
    for (const Term& term : terms) sum += term.weight;
    if (abs(sum) < unseen_share * abs(base.weight) && (terms.size() > 2 || abs(base.weight) != 1)) {
      terms.pop_back();
      for (Term& term : terms) {
        term.index = added_scalar(
            fmt::format("({} - {})", values[term.index].text, values[base.index].text));
      }
    }
    scalars = std::move(scalars) + terms;
  }
  result.scalars = std::move(scalars);
  return notation_.expression(result);
}

std::string Wording::measure() {
  std::vector<std::string> measures;
  for (const Expression& measure : translation_.statement().measures) {
    measures.push_back(expression(measure));
  }
  return measures.size() == 1 ? measures.front()
                              : fmt::format("min{{{}}}", fmt::join(measures, ", "));
}

checker::Constraint Wording::restated(const Inequality& inequality) {
  checker::Constraint constraint = inequality.constraint;
  for (Expression& entry : constraint.entries) {
    entry = inequality.citation ? in_symbols(entry, inequality.citation) : folded(entry);
  }
  return constraint;
}

std::string Wording::slack_form(const Inequality& inequality) {
  return notation_.constraint(restated(inequality));
}

std::string Wording::inequality(const Inequality& inequality) {
  const checker::Constraint& own = inequality.constraint;
  const Number& constant = own.entries.front().constant;
  if (own.size > 1 || constant > 0) {
    return slack_form(inequality);
  }
  const char* const sign = own.relation == Relation::zero ? " = " : " >= ";
  if (constant < 0) {
    return expression(own.entries.front() - checker::constant(constant)) + sign +
           expression(checker::constant(-constant));
  }
  if (inequality.citation) {
    const auto [greater, lesser] = sides_of(own.entries.front());
    return notation_.expression(in_symbols(greater, inequality.citation)) + sign +
           notation_.expression(in_symbols(lesser, inequality.citation));
  }
  const auto [greater, lesser] = sides_of(folded(own.entries.front()));
  return own.relation == Relation::zero
             ? notation_.expression(greater) + sign + notation_.expression(lesser)
             : notation_.expression(lesser) + " <= " + notation_.expression(greater);
}

std::vector<std::string> Wording::divergences() const {
  std::vector<std::string> definitions;
  definitions.reserve(kernels_.size());
  for (const int h : kernels_) {
    definitions.push_back(
        fmt::format("D_{0}(x, y) = {0}(x) - {0}(y) - <{0}'(y), x - y>", glossary_.name(h)));
  }
  return definitions;
}

}  // namespace tightbound::pep::proofs
