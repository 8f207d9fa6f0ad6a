// Finds a model's class conditions among the checker's by their content, never by their names. A
// wrong guess here can only make a certificate fail its check.

#include <algorithm>

#include "proof/translation.hpp"

namespace tightbound::pep::proofs {
namespace {

// The lists of samples that the checker's form of a condition might cite.
std::vector<std::vector<int>> sample_lists(const std::vector<int>& samples,
                                           const checker::Function& function,
                                           const checker::Statement& statement) {
  std::vector<std::vector<int>> lists{samples};
  if (samples.size() == 1) {
    lists.push_back({samples[0], samples[0]});
  }
  if (samples.size() == 2) {
    lists.push_back({samples[1], samples[0]});
    const auto stationary = std::ranges::find_if(function.samples, [&](const checker::Sample& s) {
      return statement.vectors[s.gradient].is_zero();
    });
    if (stationary != function.samples.end()) {
      lists.push_back({samples[0], samples[1], int(stationary - function.samples.begin())});
    }
  }
  if (function.parameters.contains("nodes")) {
    const long nodes = function.parameters.at("nodes").get_num().get_si();
    std::erase_if(lists.front(), [&](int sample) { return sample % nodes != 0; });
  }
  return lists;
}

// All lists of `count` indices below `range`.
std::vector<std::vector<int>> block_lists(int count, std::size_t range) {
  std::vector<std::vector<int>> lists{{}};
  for (int place = 0; place < count; ++place) {
    std::vector<std::vector<int>> longer;
    for (const std::vector<int>& list : lists) {
      for (int k = 0; k < static_cast<int>(range); ++k) {
        longer.push_back(list);
        longer.back().push_back(k);
      }
    }
    lists = std::move(longer);
  }
  return lists;
}

}  // namespace

// The node that is an indicator's centre, or a nonexpansive operator's displacement vector.
std::optional<int> Translation::class_point(int function) const {
  const detail::FunctionData& data = model_.functions[function];
  const bool is_indicator = data.class_name == "indicator";
  if (!is_indicator && data.class_name != "nonexpansive") {
    return std::nullopt;
  }
  std::vector<std::pair<const detail::SampleData*, Residue>> rows;
  for (const detail::ExplicitRow& row : model_.rows) {
    if (row.origin.kind == detail::Origin::Kind::class_condition &&
        row.origin.function == function && row.origin.samples.size() == 1) {
      Residue products;
      for (const detail::InnerProduct& p : row.slack.products) {
        products = products + Residue(p.weight) * node_probes_[p.left] * node_probes_[p.right];
      }
      rows.emplace_back(&data.samples[row.origin.samples[0]], products);
    }
  }
  for (int node = 0; node < std::ssize(node_probes_) && !rows.empty(); ++node) {
    const auto fits = [&, c = node_probes_[node]](const auto& row) {
      const Residue rest = node_probes_[row.first->point] - c;
      return row.second ==
             (is_indicator ? -(rest * rest) : (rest - node_probes_[row.first->gradient]) * c);
    };
    if (std::ranges::all_of(rows, fits)) {
      return node;
    }
  }
  return std::nullopt;
}

// An adjoint is declared right after its map, and a partition splits its function's gradients.
std::optional<int> Translation::partner_of(const checker::Function& function) const {
  for (int k = static_cast<int>(statement_.functions.size()) - 1; k >= 0; --k) {
    const checker::Function& other = statement_.functions[k];
    const auto is_split = [&](const checker::Sample& sample) {
      return statement_.vectors[sample.gradient].is_zero() ||
             std::ranges::count(other.samples, sample.gradient, &checker::Sample::point) > 0;
    };
    if (function.class_name == "adjoint" ||
        (function.class_name.starts_with("block_smooth") && other.class_name == "partition" &&
         std::ranges::all_of(function.samples, is_split))) {
      return k;
    }
  }
  return std::nullopt;
}

Reach Translation::reach(int function, const std::vector<int>& samples) const {
  if (samples.size() != 2) {
    return Reach::neighbours;
  }
  const std::vector<detail::SampleData>& all = model_.functions[function].samples;
  const auto is_solution = [&](const detail::SampleData& sample) {
    return std::ranges::count(model_.solution_points, sample.point) > 0;
  };
  const auto first = all.begin() + std::ranges::min(samples);
  const auto second = all.begin() + std::ranges::max(samples);
  if (first == second || is_solution(*first) || is_solution(*second) ||
      std::all_of(first + 1, second, is_solution)) {
    return Reach::neighbours;
  }
  return std::all_of(second + 1, all.end(), is_solution) ? Reach::last_sample : Reach::far;
}

Residue Translation::probe(const Expression& expression) const {
  const auto value = [&](const Combination& terms) {
    Residue sum;
    for (const Term& term : terms) {
      sum = sum + to_residue(term.weight) * vector_probes_[term.index];
    }
    return sum;
  };
  Residue sum = to_residue(expression.constant);
  for (const Term& term : expression.scalars) {
    sum = sum + to_residue(term.weight) * Residue::random(3 * term.index + 1);
  }
  for (const checker::Product& product : expression.products) {
    sum = sum + to_residue(product.weight) * value(product.left) * value(product.right);
  }
  return sum;
}

// Of the leading size by size entries. The checker numbers the auxiliary scalars of its LMI classes
// in its own way, so those count as zero.
Residue Translation::probe(const checker::Constraint& constraint, int size, int function) const {
  const bool has_auxiliaries =
      statement_.functions[function_of_[function]].class_name.ends_with("_lmi");
  Residue sum;
  for (int k = 0; k < size * size; ++k) {
    const Expression& entry = constraint.entries[k / size * constraint.size + k % size];
    Residue value = probe(entry);
    for (const Term& term : entry.scalars) {
      if (has_auxiliaries && term.index >= model_.source.unknowns &&
          (term.index >= std::ssize(model_.unknowns) || model_.unknowns[term.index].function < 0)) {
        value = value - to_residue(term.weight) * Residue::random(3 * term.index + 1);
      }
    }
    sum = sum + Residue::random(3 * k + 2) * value;
  }
  return sum;
}

void Translation::recognize(Inequality& inequality, int function, const std::vector<int>& samples) {
  const checker::Function& member = statement_.functions[function_of_[function]];
  const checker::Constraint& own = inequality.constraint;
  if (own.relation == Relation::nonnegative) {
    inequality.reach = reach(function, samples);
  }
  const Residue own_value = probe(own, own.size, function);
  const auto matches = [&](const checker::Citation& citation) {
    checker::Constraint candidate;
    try {
      meter_ = generous_meter();
      candidate = conditions_.build(citation);
    } catch (const checker::Invalid&) {
      return false;
    }
    if (candidate.size < own.size || (candidate.size > 1 && own.size == 1) ||
        (own.relation == Relation::zero && candidate.relation != Relation::zero)) {
      return false;
    }
    // A skew-symmetric operator's condition on (i, i) counts one product twice.
    const Residue value = probe(candidate, own.size, function);
    if (value != own_value && value != own_value + own_value) {
      return false;
    }
    inequality.factor = value == own_value ? 1 : 0.5;
    inequality.constraint = std::move(candidate);
    inequality.citation = citation;
    return true;
  };
  const std::size_t range = member.class_name == "adjoint"
                                ? statement_.functions[*member.partner].samples.size()
                                : member.parameters.size();
  for (const std::vector<int>& list : sample_lists(samples, member, statement_)) {
    for (const checker::Condition& condition : checker::find_class(member.class_name)->conditions) {
      if (!applies(condition, member) ||
          (condition.samples != 0 && condition.samples != std::ssize(list))) {
        continue;
      }
      for (const std::vector<int>& blocks : block_lists(condition.blocks, range)) {
        if (matches({function_of_[function], condition.name, list, blocks})) {
          return;
        }
      }
    }
  }
}

}  // namespace tightbound::pep::proofs
