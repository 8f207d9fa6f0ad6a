#include <algorithm>
#include <utility>

#include "model/model_data.hpp"

namespace tightbound::pep::detail {
namespace {

template <class Item, class Key>
void merge_like_terms(std::vector<Item>& items, Key key) {
  if (!std::ranges::is_sorted(items, {}, key)) std::ranges::sort(items, {}, key);
  std::size_t kept = 0;
  for (std::size_t next = 0; next < items.size(); ++next) {
    if (kept > 0 && key(items[kept - 1]) == key(items[next])) {
      items[kept - 1].weight += items[next].weight;
    } else {
      std::swap(items[kept++], items[next]);
    }
  }
  items.resize(kept);
  std::erase_if(items, [](const Item& item) { return item.weight.sign() == 0; });
}

// Whether a condition of the class multiplies two gradients.
bool multiplies_gradients(const FunctionData& function) {
  return std::ranges::any_of(function.rules, [](const Rule& rule) {
    std::vector<bool> has_gradient;
    has_gradient.reserve(rule.nodes.size());
    for (const Node& node : rule.nodes) {
      has_gradient.push_back(
          node.leaf == 1 || node.leaf == 3 ||
          std::ranges::any_of(node.terms, [&](const Term& t) { return has_gradient[t.index]; }));
    }
    return std::ranges::any_of(rule.slack.products, [&](const InnerProduct& product) {
      return has_gradient[product.left] && has_gradient[product.right];
    });
  });
}

}  // namespace

void normalize(std::vector<Term>& terms) {
  merge_like_terms(terms, [](const Term& term) { return term.index; });
}

void normalize(Expression& expression) {
  normalize(expression.unknowns);
  merge_like_terms(expression.products,
                   [](const InnerProduct& p) { return std::pair(p.left, p.right); });
}

void add_multiple(Expression& sum, const Rational& weight, const Expression& addend) {
  sum.constant += weight * addend.constant;
  for (const Term& term : addend.unknowns) {
    sum.unknowns.push_back({term.index, weight * term.weight});
  }
  for (const InnerProduct& product : addend.products) {
    sum.products.push_back({product.left, product.right, weight * product.weight});
  }
}

Draft::Draft() : fingerprints_(1), node_of_fingerprint_{{Residue().hash(), 0}} {
  statement.nodes.emplace_back();
}

Draft::Notes Draft::notes() const {
  Notes notes{.unnamed_solutions = unnamed_solutions_};
  for (const SampleIndex& index : sample_indices_) {
    notes.single_minimizer.push_back(index.single_minimizer);
  }
  return notes;
}

Draft::Draft(Statement stored, const Notes& notes)
    : statement(std::move(stored)), unnamed_solutions_(notes.unnamed_solutions) {
  for (int k = 0; const Node& node : statement.nodes) {
    fingerprints_.push_back(node.leaf >= 0 ? Residue::random(node.leaf)
                                           : fingerprint_of(node.terms));
    node_of_fingerprint_.emplace(fingerprints_.back().hash(), k++);
  }
  for (int function = 0; const FunctionData& data : statement.functions) {
    SampleIndex index{.single_minimizer = notes.single_minimizer.at(function)};
    for (int k = 0; const SampleData& sample : data.samples) {
      index.at_point[sample.point].push_back(k++);
    }
    if (data.descriptor.name == "conjugate") {
      index.conjugate = data.descriptor.partner.value();
      sample_indices_.at(index.conjugate).conjugate = function;
    }
    sample_indices_.push_back(std::move(index));
    ++function;
  }
}

Residue Draft::fingerprint_of(const std::vector<Term>& terms) const {
  Residue sum;
  for (const Term& term : terms) sum = sum + Residue(term.weight) * fingerprints_.at(term.index);
  return sum;
}

int Draft::new_leaf(bool is_position, int function) {
  const int node = static_cast<int>(statement.nodes.size());
  const int leaf = static_cast<int>(statement.leaves.size());
  statement.nodes.push_back({.leaf = leaf});
  statement.leaves.push_back({node, is_position, function});
  fingerprints_.push_back(Residue::random(leaf));
  node_of_fingerprint_.emplace(fingerprints_.back().hash(), node);
  return node;
}

int Draft::combine(std::vector<Term> terms) {
  for (Term& term : terms) {
    if (const std::vector<Term>& inner = statement.nodes[term.index].terms; inner.size() == 1) {
      term = {inner[0].index, term.weight * inner[0].weight};  // a multiple needs no node
    }
  }
  std::erase_if(terms, [](const Term& term) { return term.index == 0; });
  normalize(terms);
  const Residue fingerprint = fingerprint_of(terms);
  const auto [entry, is_new] =
      node_of_fingerprint_.emplace(fingerprint.hash(), static_cast<int>(statement.nodes.size()));
  if (is_new) {
    statement.nodes.push_back({.terms = std::move(terms)});
    fingerprints_.push_back(fingerprint);
  }
  return entry->second;
}

void Draft::name_node(int node, const std::string& name) {
  std::vector<std::string>& names = statement.nodes[node].names;
  if (!name.empty() && std::ranges::find(names, name) == names.end()) names.push_back(name);
}

Expression Draft::new_unknown(Unknown unknown) {
  statement.unknowns.push_back(std::move(unknown));
  return {.unknowns = {{static_cast<int>(statement.unknowns.size()) - 1, 1}}};
}

int Draft::new_member(FunctionData member, bool single_minimizer) {
  statement.functions.push_back(std::move(member));
  sample_indices_.push_back({.single_minimizer = single_minimizer});
  return static_cast<int>(statement.functions.size()) - 1;
}

int Draft::sum(const std::vector<Term>& functions) {
  FunctionData result{.unique_gradient = true, .has_values = false, .convex = true};
  for (const Term& term : functions) {
    if (!is_sum(term.index)) result.summands.push_back(term);
    for (const Term& inner : statement.functions[term.index].summands) {
      result.summands.push_back({inner.index, term.weight * inner.weight});
    }
  }
  normalize(result.summands);
  for (const Term& term : result.summands) {
    const FunctionData& member = statement.functions[term.index];
    result.unique_gradient = result.unique_gradient && member.unique_gradient;
    result.convex = result.convex && member.convex && term.weight > 0;
    result.has_values = result.has_values || member.has_values;
  }
  return new_member(std::move(result), false);
}

int Draft::first_sample(int function, int point) const {
  const auto& at_point = sample_indices_[function].at_point;
  const auto found = at_point.find(point);
  return found == at_point.end() ? -1 : found->second.front();
}

int Draft::add_sample(int function, SampleData added) {
  std::vector<SampleData>& samples = statement.functions[function].samples;
  std::vector<int>& there = sample_indices_[function].at_point[added.point];
  for (const int sample : there) {
    if (samples[sample].gradient == added.gradient) return sample;
  }
  there.push_back(static_cast<int>(samples.size()));
  samples.push_back(std::move(added));
  return there.back();
}

int Draft::add_member_sample(int function, int point, int gradient) {
  const FunctionData& member = statement.functions[function];
  Expression value;
  if (const int earlier = first_sample(function, point); earlier >= 0) {
    value = member.samples[earlier].value;
  } else if (member.has_values) {
    value = new_unknown({.function = function, .sample = static_cast<int>(member.samples.size())});
  }
  const int next = static_cast<int>(member.samples.size());
  const int sample = add_sample(function, {point, gradient, std::move(value)});
  if (sample == next && is_conjugate(function)) mirror_sample(function, sample);
  return sample;
}

int Draft::add_sum_sample(int function, int point, const std::vector<int>& member_samples) {
  const std::vector<Term>& summands = statement.functions[function].summands;
  std::vector<Term> gradient;
  Expression value;
  for (std::size_t k = 0; k < summands.size(); ++k) {
    const SampleData& sample = statement.functions[summands[k].index].samples[member_samples[k]];
    gradient.push_back({sample.gradient, summands[k].weight});
    add_multiple(value, summands[k].weight, sample.value);
  }
  normalize(value);
  return add_sample(function,
                    {point, combine(std::move(gradient)), std::move(value), {}, member_samples});
}

int Draft::query(int function, int point, bool reuse) {
  const FunctionData& data = statement.functions[function];
  if (const int earlier = first_sample(function, point);
      earlier >= 0 && (reuse || data.unique_gradient)) {
    return earlier;
  }
  if (!is_sum(function)) {
    return add_member_sample(function, point,
                             is_conjugate(function) ? new_conjugate_gradient(function, point, reuse)
                                                    : new_leaf(false, function));
  }
  std::vector<int> member_samples;
  member_samples.reserve(data.summands.size());
  for (const Term& term : data.summands) member_samples.push_back(query(term.index, point, reuse));
  return add_sum_sample(function, point, member_samples);
}

void Draft::require_same_gradient(int function, int sample, int gradient) {
  const int known = statement.functions[function].samples[sample].gradient;
  if (const int difference = combine({{gradient, 1}, {known, -1}}); difference != 0) {
    statement.rows.push_back({{Origin::Kind::consistency, "same gradient", function, {sample}},
                              true,
                              {.products = {{difference, difference, -1}}}});
  }
}

int Draft::record(int function, int point, int gradient) {
  if (is_sum(function)) return record_on_sum(function, point, gradient);
  const int earlier = first_sample(function, point);
  if (earlier >= 0 && statement.functions[function].unique_gradient) {
    require_same_gradient(function, earlier, gradient);
    return earlier;
  }
  return add_member_sample(function, point, gradient);
}

int Draft::record_on_sum(int function, int point, int gradient) {
  const std::vector<Term>& summands = statement.functions[function].summands;
  // One member's gradient is solved for. If it is one that no condition squares, the leaves of the
  // others stay out of each other's squares, and facial reduction sees all that is free.
  int solved = -1;
  for (int k = 0; k < std::ssize(summands); ++k) {
    const FunctionData& member = statement.functions[summands[k].index];
    if ((!member.unique_gradient || first_sample(summands[k].index, point) < 0) &&
        (solved < 0 || !multiplies_gradients(member) ||
         multiplies_gradients(statement.functions[summands[solved].index]))) {
      solved = k;
    }
  }
  if (solved < 0) {
    const int sample = query(function, point);
    require_same_gradient(function, sample, gradient);
    return sample;
  }
  const Rational share = 1 / summands[solved].weight;
  std::vector<Term> rest{{gradient, share}};
  std::vector<int> member_samples(summands.size());
  for (int k = 0; k < std::ssize(summands); ++k) {
    if (k != solved) {
      member_samples[k] = query(summands[k].index, point);
      rest.push_back({statement.functions[summands[k].index].samples[member_samples[k]].gradient,
                      -summands[k].weight * share});
    }
  }
  member_samples[solved] = record(summands[solved].index, point, combine(std::move(rest)));
  return add_sum_sample(function, point, member_samples);
}

int Draft::new_solution_point(const std::string& name) {
  const int point = new_leaf(true);
  if (name.empty()) {
    const int number = ++unnamed_solutions_;
    name_node(point, number == 1 ? "x*" : "x*" + std::to_string(number));
  }
  name_node(point, name);
  statement.solution_points.push_back(point);
  return point;
}

int Draft::minimizer(int function, const std::string& name) {
  if (sample_indices_[function].single_minimizer) {
    for (const SampleData& sample : statement.functions[function].samples) {
      if (sample.gradient == 0) {
        name_node(sample.point, name);
        return sample.point;
      }
    }
  }
  const int point = new_solution_point(name);
  record(function, point, 0);
  return point;
}

int Draft::fixed_point(int function, const std::string& name) {
  const int point = new_solution_point(name);
  record(function, point, point);
  return point;
}

void Draft::complete_sum(int function) {
  const std::vector<Term>& summands = statement.functions[function].summands;
  if (summands.empty()) return;
  for (const SampleData& sample : statement.functions[summands.front().index].samples) {
    const auto is_sampled = [&](const Term& t) { return first_sample(t.index, sample.point) >= 0; };
    if (std::ranges::all_of(summands, is_sampled)) query(function, sample.point, true);
  }
}

}  // namespace tightbound::pep::detail
