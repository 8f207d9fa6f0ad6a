#include "proof/translation.hpp"

#include <algorithm>
#include <numeric>

#include "model/symbols.hpp"
#include "proof/letters.hpp"

namespace tightbound::pep::proofs {
namespace {

// "Lh-f" becomes "Lh_minus_f": a name must not read as a formula.
std::string as_plain_word(const std::string& wish) {
  std::string word;
  for (const char c : in_ascii(wish)) {
    if (checker::is_name(std::string("a") + c)) {
      word += c;
    } else if (c == '-' || c == '+') {
      word += c == '-' ? "_minus_" : "_plus_";
    } else if (!word.ends_with('_')) {
      word += '_';
    }
  }
  word.resize(std::min(word.size(), checker::max_name_length - 8));
  while (word.ends_with('_')) {
    word.pop_back();
  }
  return checker::is_name(word) ? word : "v" + word;
}

Expression tidied(Expression expression) {
  expression.scalars = merged(expression.scalars);
  std::erase_if(expression.products,
                [](const checker::Product& p) { return p.left.empty() || p.right.empty(); });
  return expression;
}

}  // namespace

std::string as_label(std::string text) {
  text = in_ascii(text);
  std::ranges::replace_if(
      text, [](char c) { return !checker::is_label_character(c); }, '?');
  text.resize(std::min(text.size(), checker::max_label_length));
  return text;
}

Translation::Translation(const detail::Statement& model,
                         const std::vector<detail::Substitution>& substitutions)
    : named_model_(model),
      model_(detail::in_symbols(model)),
      nodes_(model_.nodes),
      order_(nodes_.size()),
      node_probes_(nodes_.size()) {
  for (const detail::Substitution& substitution : substitutions) {
    detail::Node& node = nodes_[model.leaves[substitution.leaf].node];
    node.leaf = -1;
    for (const detail::Term& term : substitution.value) {
      node.terms.push_back({model.leaves[term.index].node, term.weight});
    }
  }
  std::iota(order_.begin(), order_.end(), 0);
  std::ranges::stable_sort(order_, {}, [&](int k) {
    return nodes_[k].terms.empty() ? 0 : (model.nodes[k].leaf >= 0 ? 1 : 2);
  });
  for (const int k : order_) {
    node_probes_[k] = nodes_[k].leaf >= 0 ? Residue::random(3 * nodes_[k].leaf) : Residue();
    for (const detail::Term& term : nodes_[k].terms) {
      node_probes_[k] = node_probes_[k] + Residue(term.weight) * node_probes_[term.index];
    }
  }
  add_vectors();
  for (const detail::Unknown& unknown : model.unknowns) {
    statement_.scalars.push_back(unknown.function < 0 ? claim_name(unknown.name) : "");
  }
  function_of_.assign(model.functions.size(), -1);
  place_of_ = function_of_;
  for (int k = 0; k < std::ssize(model.functions); ++k) {
    if (!model.functions[k].class_name.empty()) {
      add_function(k);
    } else {
      add_sum(k);
    }
  }
  for (const detail::Measure& measure : model.measures) {
    statement_.measures.push_back(convert(measure.value));
  }
}

std::string Translation::claim_name(const std::string& wish) {
  const std::string word = as_plain_word(wish);
  std::string name = word;
  for (int number = 2; !names_.insert(name).second; ++number) {
    name = word + "_" + std::to_string(number);
  }
  return name;
}

void Translation::add_vectors() {
  std::vector<bool> is_kept(nodes_.size());
  is_kept[0] = true;
  for (const detail::Leaf& leaf : model_.leaves) {
    is_kept[leaf.node] = true;
  }
  for (const detail::FunctionData& function : model_.functions) {
    is_kept[function.descriptor.point.value_or(0)] = true;
    for (const detail::SampleData& sample : function.samples) {
      is_kept[sample.point] = is_kept[sample.gradient] = true;
    }
  }
  vector_of_.assign(nodes_.size(), -1);
  node_terms_.resize(nodes_.size());
  for (const int k : order_) {
    const detail::Node& node = nodes_[k];
    Combination terms;
    for (const detail::Term& term : node.terms) {
      terms = std::move(terms) + to_number(term.weight) * node_terms_[term.index];
    }
    terms = merged(terms);
    if (!is_kept[k] && node.names.empty() && terms.size() <= most_inlined_terms) {
      node_terms_[k] = std::move(terms);
      continue;
    }
    checker::Vector vector{k == 0 || node.names.empty() ? "" : claim_name(node.names.front())};
    if (node.leaf < 0) {
      vector.equals = std::move(terms);
    }
    vector_of_[k] = static_cast<int>(statement_.vectors.size());
    node_terms_[k] = vector.is_zero() ? Combination{} : Combination{{vector_of_[k], 1}};
    // The model builds on the sum in x = (a + b) / 2, and not on x. The statement goes through x.
    if (node.terms.size() == 1 && !vector.name.empty() && !vector.is_zero() &&
        vector_of_[node.terms[0].index] < 0) {
      node_terms_[node.terms[0].index] = 1 / to_number(node.terms[0].weight) * node_terms_[k];
    }
    node_of_.push_back(k);
    vector_probes_.push_back(node_probes_[k]);
    statement_.vectors.push_back(std::move(vector));
  }
}

// A caller's own class, or one that the checker lacks, is left unspecified.
void Translation::add_function(int index) {
  const detail::FunctionData& data = model_.functions[index];
  const detail::ClassDescriptor& descriptor = data.descriptor;
  checker::Function function{.name = claim_name(data.name), .class_name = descriptor.name};
  for (const auto& [name, value] : descriptor.parameters) {
    if (value.is_finite()) {
      function.parameters[name] = to_number(value.finite());
    }
  }
  if (descriptor.point) {
    function.point = vector_of_[*descriptor.point];
  }
  if (descriptor.partner && function_of_[*descriptor.partner] >= 0) {
    function.partner = function_of_[*descriptor.partner];
  }
  for (const detail::SampleData& sample : data.samples) {
    function.samples.push_back({vector_of_[sample.point], vector_of_[sample.gradient]});
    if (!sample.value.unknowns.empty()) {
      function.samples.back().value = sample.value.unknowns.front().index;
    }
  }
  if (!checker::has_known_class(function, statement_)) {
    function = {.name = function.name, .class_name = "unspecified", .samples = function.samples};
  }
  members_.push_back(index);
  place_of_[index] = function_of_[index] = static_cast<int>(statement_.functions.size());
  statement_.functions.push_back(std::move(function));
}

// Sums only make the theorem easier to read: no inequality speaks of them.
void Translation::add_sum(int index) {
  const detail::FunctionData& data = model_.functions[index];
  checker::Sum sum;
  for (const detail::Term& term : data.summands) {
    sum.terms.push_back({function_of_[term.index], to_number(term.weight)});
  }
  for (const detail::SampleData& sample : data.samples) {
    sum.samples.push_back({vector_of_[sample.gradient], sample.parts});
  }
  if (!sum.terms.empty() && !sum.samples.empty()) {
    sum.name = claim_name(data.name.empty() ? "F" : data.name);
    place_of_[index] = static_cast<int>(statement_.sums.size());
    statement_.sums.push_back(std::move(sum));
  }
}

Expression Translation::convert(const detail::Expression& expression) const {
  Expression result{.constant = to_number(expression.constant)};
  for (const detail::Term& term : expression.unknowns) {
    result.scalars.push_back({term.index, to_number(term.weight)});
  }
  for (const detail::InnerProduct& p : expression.products) {
    result.products.push_back({to_number(p.weight), node_terms_[p.left], node_terms_[p.right]});
  }
  return tidied(std::move(result));
}

Expression Translation::instantiate(const detail::RowId& id) const {
  const detail::FunctionData& function = model_.functions[id.function];
  const detail::Rule& rule = function.rules[id.rule];
  const auto sample = [&](int k) -> const auto& { return function.samples[k == 0 ? id.i : id.j]; };
  std::vector<Combination> nodes;
  for (const detail::Node& node : rule.nodes) {
    Combination terms;
    if (node.leaf >= 0) {
      const detail::SampleData& own = sample(node.leaf / 2);
      terms = node_terms_[node.leaf % 2 == 0 ? own.point : own.gradient];
    }
    for (const detail::Term& term : node.terms) {
      terms = std::move(terms) + to_number(term.weight) * nodes[term.index];
    }
    nodes.push_back(merged(terms));
  }
  Expression result{.constant = to_number(rule.slack.constant)};
  for (const detail::Term& term : rule.slack.unknowns) {
    result = std::move(result) + to_number(term.weight) * convert(sample(term.index).value);
  }
  for (const detail::InnerProduct& p : rule.slack.products) {
    result.products.push_back({to_number(p.weight), nodes[p.left], nodes[p.right]});
  }
  return tidied(std::move(result));
}

std::optional<Inequality> Translation::row(const detail::RowId& id) {
  Inequality result{.name = detail::describe(model_, id).name,
                    .name_in_model = detail::describe(named_model_, id).name};
  const auto set = [&](bool is_equality, Expression slack) {
    result.constraint = {
        is_equality ? Relation::zero : Relation::nonnegative, 1, {std::move(slack)}};
    return !probe(result.constraint.entries[0]).is_zero();
  };
  if (id.function >= 0) {
    const detail::Rule& rule = model_.functions[id.function].rules[id.rule];
    if (!set(rule.is_equality, instantiate(id))) {
      return std::nullopt;
    }
    const bool is_single = rule.scope == detail::Rule::Scope::each_sample;
    recognize(result, id.function, is_single ? std::vector{id.i} : std::vector{id.i, id.j});
    return result;
  }
  const detail::ExplicitRow& row = model_.rows[id.i];
  if (!set(row.is_equality, convert(row.slack))) {
    return std::nullopt;
  }
  result.is_initial_condition = row.origin.kind == detail::Origin::Kind::initial_condition;
  result.is_class_condition = row.origin.kind == detail::Origin::Kind::class_condition;
  if (result.is_class_condition) {
    const detail::Expression& slack = row.slack;
    if (model_.functions[row.origin.function].descriptor.has_hook && slack.products.empty() &&
        slack.unknowns.size() == 1 && model_.unknowns[slack.unknowns[0].index].auxiliary >= 0) {
      return std::nullopt;
    }
    recognize(result, row.origin.function, row.origin.samples);
  }
  return result;
}

Inequality Translation::lmi(int index) {
  const detail::Lmi& lmi = model_.lmis[index];
  Inequality result{.name = lmi.origin.label,
                    .name_in_model = named_model_.lmis[index].origin.label,
                    .constraint = {Relation::psd, lmi.size}};
  for (const detail::Expression& entry : lmi.entries) {
    result.constraint.entries.push_back(convert(entry));
  }
  result.is_class_condition = lmi.origin.kind == detail::Origin::Kind::class_condition;
  if (result.is_class_condition) {
    recognize(result, lmi.origin.function, lmi.origin.samples);
  }
  return result;
}

}  // namespace tightbound::pep::proofs
