#include "proof/glossary.hpp"

#include <algorithm>

#include "proof/echelon.hpp"
#include "proof/letters.hpp"
#include "tightbound/checker/notation.hpp"

namespace tightbound::pep::proofs {
namespace {

using Symbol = Glossary::Symbol;

Combination new_symbol(std::vector<Symbol>& symbols, Symbol symbol) {
  symbols.push_back(std::move(symbol));
  return {{static_cast<int>(symbols.size()) - 1, 1}};
}

bool is_formula(const std::string& name) {
  return !is_symbol(name) && name.find_first_of("+-") != std::string::npos;
}

// The certificate's "f_plus_g" is shown as "(f+g)".
std::string with_signs(const std::string& word) {
  std::string name = word;
  for (const auto& [spelt, sign] : {std::pair("_minus_", "-"), std::pair("_plus_", "+")}) {
    for (std::size_t at = 0; (at = name.find(spelt)) != std::string::npos;) {
      name.replace(at, std::string_view(spelt).size(), sign);
    }
  }
  return name == word ? name : "(" + name + ")";
}

}  // namespace

Glossary::Glossary(const Translation& translation)
    : translation_(translation),
      model_(translation.model()),
      named_(translation.statement()),
      names_(model_.functions.size()),
      spellings_(model_.functions.size()),
      first_sample_(model_.functions.size()),
      samples_(model_.functions.size()),
      vector_terms_(named_.vectors.size()),
      scalar_terms_(named_.scalars.size()) {
  for (std::size_t k = 0; k < samples_.size(); ++k) {
    for (const detail::SampleData& sample : model_.functions[k].samples) {
      first_sample_[k].emplace(sample.point, samples_[k].size());
      samples_[k].emplace_back();
    }
  }
  restore_names();
  find_spellings();
  add_samples();
  spell_out_samples();
  add_vectors();
  solve_for_unnamed();
}

std::string Glossary::unused_name(const std::string& stem) {
  std::string name;
  while (name.empty() || !taken_.insert(name).second) {
    name = stem + std::to_string(++invented_[stem]);
  }
  return name;
}

// A name that could be misread in a formula keeps the form that the certificate gives it.
void Glossary::restore_names() {
  const auto restore = [&](std::string& name, const std::string& own) {
    name = is_symbol(own) ? own : with_signs(name);
    if (!taken_.insert(name).second) name = unused_name(name + "_");
  };
  for (int k = 0; k < std::ssize(model_.functions); ++k) {
    const detail::FunctionData& function = model_.functions[k];
    const int place = translation_.place_of_function(k);
    if (place >= 0 && !function.name.empty()) {
      std::string& name =
          function.class_name.empty() ? named_.sums[place].name : named_.functions[place].name;
      restore(name, function.name);
      names_[k] = name;
    }
  }
  for (int node = 1; node < std::ssize(model_.nodes); ++node) {
    const std::vector<std::string>& names = model_.nodes[node].names;
    const int vector = translation_.vector_of_node(node);
    for (std::size_t k = 0; k < names.size(); ++k) {
      if (k == 0) {
        restore(named_.vectors[vector].name, names[k]);
      } else if (is_symbol(names[k]) && taken_.insert(names[k]).second) {
        aliases_.emplace_back(names[k], vector);
      }
    }
  }
  for (std::size_t k = 0; k < named_.scalars.size(); ++k) {
    if (!named_.scalars[k].empty()) restore(named_.scalars[k], model_.unknowns[k].name);
  }
}

// Solves the named sums for their members. A spelling needs one gradient at each of the member's
// points, from each function in it.
void Glossary::find_spellings() {
  const std::vector<detail::FunctionData>& functions = model_.functions;
  const auto can_be_spelled = [&](const Term& term) {
    const detail::FunctionData& function = functions[term.index];
    return !function.class_name.empty() && is_formula(function.name);
  };
  Elimination sums(functions.size(), [&](const Term& t) { return can_be_spelled(t) ? 1 : -1; });
  for (int k = 0; k < std::ssize(functions); ++k) {
    if (!names_[k].empty() && functions[k].class_name.empty() && functions[k].unique_gradient) {
      Combination equation{{k, -1}};
      for (const detail::Term& term : functions[k].summands) {
        equation.push_back({term.index, to_number(term.weight)});
      }
      sums.add(equation);
    }
  }
  for (int k = 0; k < std::ssize(functions); ++k) {
    const auto serves = [&](const Term& term) {
      return !can_be_spelled(term) && std::ranges::all_of(first_sample_[k], [&](const auto& at) {
        return first_sample_[term.index].contains(at.first);
      });
    };
    if (!sums.is_parameter(k) && std::ranges::all_of(sums.value(k), serves)) {
      spellings_[k] = sums.value(k);
      std::ranges::reverse(spellings_[k]);  // so that the sum leads: h - f
      names_[k].clear();
    }
  }
}

// Every member and every named sum gets symbols. Those of a member that is spelled out serve only
// as the parts of sums.
void Glossary::add_samples() {
  const checker::Notation notation(named_);
  for (int k = 0; k < std::ssize(model_.functions); ++k) {
    const detail::FunctionData& function = model_.functions[k];
    const bool is_sum = function.class_name.empty();
    if (is_sum && names_[k].empty()) continue;
    const std::size_t place =
        translation_.place_of_function(k) + (is_sum ? named_.functions.size() : 0);
    for (int s = 0; s < std::ssize(function.samples); ++s) {
      const detail::SampleData& sample = function.samples[s];
      Symbol gradient{notation.sample_symbols()[place][s], k, sample.point,
                      std::max(sample.point, sample.gradient)};
      const std::string& point =
          notation.vector_symbols()[translation_.vector_of_node(sample.point)];
      Symbol value{names_[k] + "(" + point + ")", k, sample.point, sample.point};
      for (std::size_t t = 0; t < sample.parts.size(); ++t) {
        const SampleTerms& part = samples_[function.summands[t].index][sample.parts[t]];
        const Number weight = to_number(function.summands[t].weight);
        gradient.parts = std::move(gradient.parts) + weight * part.gradient;
        value.parts = std::move(value.parts) + weight * part.value;
      }
      samples_[k][s].gradient = new_symbol(vectors_, std::move(gradient));
      if (const int first = first_sample_[k].at(sample.point); first < s) {
        samples_[k][s].value = samples_[k][first].value;
      } else if (!sample.value.unknowns.empty()) {
        samples_[k][s].value = new_symbol(scalars_, std::move(value));
      }
    }
  }
}

void Glossary::spell_out_samples() {
  for (int k = 0; k < std::ssize(model_.functions); ++k) {
    const detail::FunctionData& function = model_.functions[k];
    for (int s = 0; s < std::ssize(function.samples); ++s) {
      const detail::SampleData& sample = function.samples[s];
      SampleTerms& terms = samples_[k][s];
      if (!spellings_[k].empty()) {
        const auto there = [&](int f) -> const SampleTerms& {
          return samples_[f][first_sample_[f].at(sample.point)];
        };
        terms = {substituted(spellings_[k], [&](int f) { return there(f).gradient; }),
                 substituted(spellings_[k], [&](int f) { return there(f).value; })};
      }
      if (!function.class_name.empty() && !sample.value.unknowns.empty()) {
        scalar_terms_[sample.value.unknowns.front().index] = terms.value;
      }
      for (std::size_t t = 0; names_[k].empty() && t < sample.parts.size(); ++t) {
        const detail::Term& summand = function.summands[t];
        terms.gradient =
            std::move(terms.gradient) +
            to_number(summand.weight) * samples_[summand.index][sample.parts[t]].gradient;
      }
      terms.gradient = merged(terms.gradient);
    }
  }
  for (std::size_t k = 0; k < named_.scalars.size(); ++k) {
    if (!named_.scalars[k].empty()) scalar_terms_[k] = new_symbol(scalars_, {named_.scalars[k]});
  }
}

// A vector is its name; else the first gradient that it is; else its definition, written out.
void Glossary::add_vectors() {
  enum class Fit : std::uint8_t { member, named_sum, spelled_member, unnamed_sum };
  std::map<int, std::pair<std::pair<Fit, int>, const Combination*>> gradients;
  for (std::size_t k = 0; k < samples_.size(); ++k) {
    const detail::FunctionData& function = model_.functions[k];
    const bool is_sum = function.class_name.empty();
    const Fit fit = names_[k].empty() ? (is_sum ? Fit::unnamed_sum : Fit::spelled_member)
                                      : (is_sum ? Fit::named_sum : Fit::member);
    for (std::size_t s = 0; s < samples_[k].size(); ++s) {
      const detail::SampleData& sample = function.samples[s];
      if (fit == Fit::unnamed_sum && model_.nodes[sample.gradient].leaf < 0) continue;
      const std::pair offer{std::pair{fit, sample.point}, &samples_[k][s].gradient};
      auto& best = gradients.emplace(sample.gradient, offer).first->second;
      if (offer.first < best.first) best = offer;
    }
  }
  for (int v = 1; v < std::ssize(named_.vectors); ++v) {
    const checker::Vector& vector = named_.vectors[v];
    const int node = translation_.node_of_vector(v);
    Combination& terms = vector_terms_[v];
    if (!vector.name.empty()) {
      terms = new_symbol(vectors_, {.text = vector.name, .node = node});
      continue;
    }
    if (gradients.contains(node)) {
      terms = *gradients.at(node).second;
      continue;
    }
    if (vector.equals) {
      terms = substituted(*vector.equals, [&](int term) { return vector_terms_[term]; });
    }
    if (!vector.equals || terms.size() > most_inlined_terms) {
      terms = new_symbol(vectors_, {.node = node, .is_invented = true});
    }
  }
}

// Where a gradient is defined by one free vector with no name, as T(x) = x - r, the vector is
// written through the gradient. Any other gets a name.
void Glossary::solve_for_unnamed() {
  const auto is_free = [&](const Term& term) {
    const Symbol& symbol = vectors_[term.index];
    return symbol.is_invented && model_.nodes[symbol.node].leaf >= 0;
  };
  std::map<int, Combination> solved;
  const auto rewritten = [&](const Combination& terms) {
    return substituted(terms, [&](int s) {
      return solved.contains(s) ? solved.at(s) : Combination{{s, 1}};
    });
  };
  for (std::size_t v = 1; v < named_.vectors.size(); ++v) {
    const Combination& own = vector_terms_[v];
    if (!named_.vectors[v].equals || own.size() != 1 || vectors_[own[0].index].function < 0) {
      continue;
    }
    const Combination equation = rewritten(
        substituted(*named_.vectors[v].equals, [&](int term) { return vector_terms_[term]; }) -
        own);
    if (std::ranges::count_if(equation, is_free) == 1) {
      const Term pivot = *std::ranges::find_if(equation, is_free);
      solved[pivot.index] = merged(-1 / pivot.weight * equation + Combination{{pivot.index, 1}});
    }
  }
  for (Combination& terms : vector_terms_) terms = rewritten(terms);
  for (int s = 0; s < std::ssize(vectors_); ++s) {
    if (vectors_[s].is_invented && !solved.contains(s)) {
      vectors_[s].text = unused_name(is_free({s, 1}) ? "e" : "d");
    }
  }
}

}  // namespace tightbound::pep::proofs
