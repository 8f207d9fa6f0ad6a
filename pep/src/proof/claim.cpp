// The model's equations tie the glossary's symbols together in many ways, most of them bookkeeping.
// They are offered in the order in which an author would recognise them, and one is stated unless
// those before it imply it. So the claim has them all, and none twice.

#include "proof/claim.hpp"

#include <algorithm>

#include "exact/number.hpp"
#include "model/names.hpp"
#include "proof/subspace.hpp"

namespace tightbound::pep::proofs {
namespace {

// Only a residue of zero shows that a term cancels: a step that differs by a rounding is another.
constexpr double no_rounding = -1;

std::vector<int> latest_nodes(const std::vector<Glossary::Symbol>& symbols) {
  std::vector<int> nodes(symbols.size());
  std::ranges::transform(symbols, nodes.begin(), &Glossary::Symbol::node);
  return nodes;
}

std::string without_zero_modulus(std::string words) {
  constexpr std::string_view modulus = "a 0-strongly ";
  return words.starts_with(modulus) ? words.replace(0, modulus.size(), "a ") : words;
}

class ClaimWriter {
 public:
  ClaimWriter(const Translation& translation, Wording& wording)
      : translation_(translation),
        model_(translation.model()),
        wording_(wording),
        glossary_(wording.glossary()),
        symbols_(glossary_.vector_symbols()),
        stated_(detail::null_space(latest_nodes(symbols_), no_rounding)) {}

  Claim write(const std::vector<const Inequality*>& conditions, const Number& bound) {
    find_moving_nodes();
    add_functions();
    add_equations();
    for (const auto& [name, vector] : glossary_.aliases()) {
      const int node = translation_.node_of_vector(vector);
      add_line(is_moving_[node], node, name + " = " + wording_.symbols(glossary_.vector(vector)));
    }
    for (auto& [node, formula] : facts_) claim_.hypotheses.push_back({std::move(formula)});
    add_domains();
    add_conditions(conditions);
    for (auto& [node, formula] : steps_) claim_.steps.push_back({std::move(formula)});
    claim_.conclusion = wording_.measure() + " <= " + wording_.expression(checker::constant(bound));
    add_notation();
    return std::move(claim_);
  }

 private:
  // All moves with the method but the solutions, and what follows from them alone.
  void find_moving_nodes() {
    std::map<int, int> point_of;
    for (const detail::FunctionData& function : model_.functions) {
      for (const detail::SampleData& s : function.samples) {
        if (s.point < s.gradient) point_of.emplace(s.gradient, s.point);
      }
    }
    for (int k = 0; k < std::ssize(model_.nodes); ++k) {
      const detail::Node& node = model_.nodes[k];
      bool moves =
          std::ranges::any_of(node.terms, [&](const auto& t) { return is_moving_[t.index]; });
      if (node.leaf >= 0 && model_.leaves[node.leaf].is_position) {
        moves = !detail::is_solution(model_, k);
      } else if (node.leaf >= 0 && point_of.contains(k)) {
        moves = is_moving_[point_of.at(k)];
      }
      is_moving_.push_back(moves);
    }
  }

  [[nodiscard]] int anchor(int symbol) const {
    return symbols_[symbol].function < 0 ? symbols_[symbol].node : symbols_[symbol].point;
  }

  void add_line(bool is_step, int node, std::string formula) {
    (is_step ? steps_ : facts_).emplace(node, std::move(formula));
  }

  void add_functions() {
    const checker::Notation notation(glossary_.named(), wording_.number_writer());
    std::set<int> in_spellings;
    for (int k = 0; k < std::ssize(model_.functions); ++k) {
      const int place = translation_.place_of_function(k);
      const std::string& name = glossary_.name(k);
      if (!model_.functions[k].class_name.empty()) {
        claim_.hypotheses.push_back(
            {name.empty() ? wording_.functions(glossary_.spelling(k)) : name,
             "is " + without_zero_modulus(notation.class_of(glossary_.named().functions[place]))});
        for (const Term& term : glossary_.spelling(k)) in_spellings.insert(term.index);
      } else if (!name.empty() && !in_spellings.contains(k)) {
        claim_.hypotheses.push_back(
            {name + " = " + notation.terms_of(glossary_.named().sums[place])});
      }
    }
    if (in_spellings.empty()) return;
    std::string words;
    for (auto k = std::next(in_spellings.begin()); k != in_spellings.end(); ++k) {
      words += "and " + glossary_.name(*k) + " ";
    }
    words += words.empty() ? "is" : "are";
    claim_.hypotheses.push_back(
        {glossary_.name(*in_spellings.begin()), words + " differentiable at the points below"});
  }

  // The latest point first, and the gradients last.
  [[nodiscard]] Combination in_reading_order(Combination terms) const {
    std::ranges::stable_sort(terms, {}, [&](const Term& term) {
      return symbols_[term.index].is_point() ? -symbols_[term.index].node : 1;
    });
    return terms;
  }

  void offer(const Combination& left, const Combination& right) {
    detail::SparseVector equation;
    int node = 0;
    bool is_step = false;
    for (const Term& term : left - right) {
      const Combination& parts = symbols_[term.index].parts;
      for (const Term& part : parts.empty() ? Combination{term} : term.weight* parts) {
        equation.push_back({part.index, detail::Number::of(to_rational(part.weight))});
      }
      node = std::max(node, anchor(term.index));
      is_step = is_step || is_moving_[anchor(term.index)];
    }
    if (!stated_.add(equation)) return;
    for (const Term& term : left - right) mentioned_.insert(term.index);
    for (const Term& term : left) {
      if (symbols_[term.index].function >= 0) implicit_points_.insert(symbols_[term.index].point);
    }
    add_line(is_step, node,
             wording_.symbols(left) + " = " + wording_.symbols(in_reading_order(right)));
  }

  void offer_definition(int v) {
    if (const std::optional<Combination>& equals = glossary_.named().vectors[v].equals) {
      offer(glossary_.vector(v), substituted(*equals, [&](int t) { return glossary_.vector(t); }));
    }
  }

  // For h = f + d, the model knows h'(x0) - f'(x0) only as d'(x0). A step on h is written in h.
  [[nodiscard]] Combination through_sum(int sum, int sample, const Combination& terms) const {
    if (terms.size() != 1 || glossary_.name(sum).empty() ||
        model_.functions[sum].summands.empty()) {
      return terms;
    }
    for (int s = sample - 1; s >= 0 && symbols_[terms[0].index].function != sum; --s) {
      const Combination& whole = glossary_.sample(sum, s).gradient;
      const Combination& parts = symbols_[whole[0].index].parts;
      if (const Number weight = coefficient(parts, terms[0].index); weight != 0) {
        return merged(terms[0].weight / weight * (whole - parts) + terms);
      }
    }
    return terms;
  }

  template <class Filter>
  void offer_samples(const Filter& is_due) {
    for (int k = 0; k < std::ssize(model_.functions); ++k) {
      const detail::FunctionData& function = model_.functions[k];
      if (translation_.place_of_function(k) < 0 || !is_due(k)) continue;
      for (int s = 0; s < std::ssize(function.samples); ++s) {
        const int v = translation_.vector_of_node(function.samples[s].gradient);
        const Combination& gradient = glossary_.sample(k, s).gradient;
        const bool is_named_later =
            glossary_.has_own_name(v) && function.samples[s].gradient > function.samples[s].point;
        if (is_named_later || !glossary_.spelling(k).empty()) {
          offer(glossary_.vector(v), gradient);
        } else {
          offer(gradient, through_sum(k, s, glossary_.vector(v)));
        }
        if (function.class_name.empty()) offer_definition(v);
      }
    }
  }

  void add_equations() {
    const auto is_sum = [&](int k) { return model_.functions[k].class_name.empty(); };
    offer_samples([&](int k) { return !is_sum(k) && !glossary_.name(k).empty(); });
    offer_samples([&](int k) { return !glossary_.spelling(k).empty(); });
    offer_samples(is_sum);
    for (int v = 1; v < std::ssize(glossary_.named().vectors); ++v) offer_definition(v);
  }

  // An indicator's sample says that its point is in the set, even if no equation has its gradient.
  void add_domains() {
    for (int s = 0; s < std::ssize(symbols_); ++s) {
      const int k = symbols_[s].function;
      if (k < 0 || model_.functions[k].descriptor.name != "indicator") continue;
      if (mentioned_.contains(s)) {
        sets_.insert(k);
      } else if (symbols_[s].text.ends_with(')')) {
        claim_.hypotheses.push_back(
            {wording_.symbols(glossary_.vector(translation_.vector_of_node(symbols_[s].point))),
             "is in the domain of " + glossary_.name(k)});
      }
    }
  }

  // The nodes that a condition speaks of; -1 stands for a free scalar.
  [[nodiscard]] std::set<int> nodes_of(const Inequality& condition) const {
    std::set<int> nodes;
    for (const Expression& entry : condition.constraint.entries) {
      for (const Term& term : entry.scalars) {
        if (term.index >= std::ssize(model_.unknowns)) continue;
        for (const Term& value : glossary_.scalar(term.index)) {
          nodes.insert(glossary_.scalar_symbols()[value.index].point);
        }
      }
      for (const checker::Product& product : entry.products) {
        for (const Term& term : product.left + product.right) {
          for (const Term& symbol : glossary_.vector(term.index))
            nodes.insert(anchor(symbol.index));
        }
      }
    }
    return nodes;
  }

  // A condition defines a step if it is on something that no equation and no start gives: the end
  // of a line search, or an error.
  void add_conditions(const std::vector<const Inequality*>& conditions) {
    std::set<int> given = implicit_points_;
    for (const Inequality* condition : conditions) {
      if (condition->is_initial_condition) given.merge(nodes_of(*condition));
    }
    given.insert(static_cast<int>(std::ranges::find(is_moving_, true) - is_moving_.begin()));
    const auto is_chosen = [&](int node) {
      if (node < 0) return !given.contains(node);
      const int leaf = model_.nodes[node].leaf;
      return leaf >= 0 && !given.contains(node) &&
             (model_.leaves[leaf].is_position ? is_moving_[node]
                                              : model_.nodes[node].names.empty());
    };
    int latest = 0;
    for (const Inequality* condition : conditions) {
      const std::set<int> nodes = nodes_of(*condition);
      if (!condition->is_class_condition && std::ranges::any_of(nodes, is_chosen)) {
        latest = std::max(latest, *nodes.rbegin());
        steps_.emplace(latest, wording_.inequality(*condition));
      } else {
        claim_.hypotheses.push_back({wording_.inequality(*condition)});
      }
    }
  }

  void add_notation() {
    for (std::string& definition : wording_.divergences()) {
      claim_.notation.push_back({std::move(definition)});
    }
    for (const int k : sets_) {
      claim_.notation.push_back(
          {glossary_.name(k) + "'(x)", "is a normal vector of that set at x, which lies in it"});
    }
    const auto has_mark = [](const Claim::Phrase& line) {
      return line.formula.find(")#") != std::string::npos;
    };
    if (std::ranges::any_of(claim_.hypotheses, has_mark) ||
        std::ranges::any_of(claim_.steps, has_mark) || has_mark({claim_.conclusion})) {
      claim_.notation.push_back({"#2", "marks a second subgradient or output at the same point"});
    }
  }

  const Translation& translation_;
  const detail::Statement& model_;
  Wording& wording_;
  const Glossary& glossary_;
  const std::vector<Glossary::Symbol>& symbols_;
  detail::Elimination<detail::Combiner> stated_;
  std::vector<bool> is_moving_;
  std::set<int> mentioned_;        // the symbols of the stated equations
  std::set<int> implicit_points_;  // those whose gradients they give
  std::set<int> sets_;
  std::multimap<int, std::string> facts_;  // these two by their latest nodes
  std::multimap<int, std::string> steps_;
  Claim claim_;
};

}  // namespace

Claim claim_of(const Translation& translation, Wording& wording,
               const std::vector<const Inequality*>& conditions, const Number& bound) {
  return ClaimWriter(translation, wording).write(conditions, bound);
}

}  // namespace tightbound::pep::proofs
