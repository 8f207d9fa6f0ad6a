#include "engine/constraints.hpp"

#include <algorithm>
#include <set>

#include "engine/describe.hpp"

namespace tightbound::pep::detail {
namespace {

void switch_off(Family& family, const RowId& row) {
  const auto samples = static_cast<std::size_t>(family.samples);
  family.is_off.resize(samples * samples);
  family.is_off[row.i * samples + row.j] = true;
}

void apply_switches(Family& family, const Statement& statement, const Options& options) {
  const RuleNames names(statement, family.function, family.rule);
  for (const std::string& name : options.disabled) {
    if (const std::optional<RowId> row = names.find(name)) {
      switch_off(family, *row);
    }
  }
  if (options.disable_if) {
    family.for_each_row([&](const RowId& row) {
      if (options.disable_if(describe(statement, row))) {
        switch_off(family, row);
      }
    });
  }
}

}  // namespace

std::size_t Family::size() const {
  const auto count = static_cast<std::size_t>(samples);
  const std::size_t in_scope = scope == Rule::Scope::each_sample     ? count
                               : scope == Rule::Scope::ordered_pairs ? count * (count - 1)
                                                                     : count * (count - 1) / 2;
  return in_scope - std::count(is_off.begin(), is_off.end(), true);
}

Constraints::Constraints(const Statement& statement, const Options& options)
    : statement(statement) {
  for (int function = 0; function < std::ssize(statement.functions); ++function) {
    const FunctionData& data = statement.functions[function];
    for (int index = 0; index < std::ssize(data.rules); ++index) {
      const Rule& rule = data.rules[index];
      Family family{function,
                    index,
                    rule.scope,
                    rule.is_equality,
                    static_cast<int>(data.samples.size()),
                    RuleForm(rule),
                    {}};
      apply_switches(family, statement, options);
      if (family.size() > 0) {
        families.push_back(std::move(family));
      }
    }
  }
  const std::set<std::string> disabled(options.disabled.begin(), options.disabled.end());
  const auto is_on = [&](const Origin& origin) {
    return !disabled.contains(origin.label) &&
           !(options.disable_if && options.disable_if(describe(statement, origin)));
  };
  for (int row = 0; row < std::ssize(statement.rows); ++row) {
    if (is_on(statement.rows[row].origin)) {
      rows.push_back({row, to_form(statement.rows[row].slack)});
    }
  }
  for (int lmi = 0; lmi < std::ssize(statement.lmis); ++lmi) {
    if (is_on(statement.lmis[lmi].origin)) {
      lmis.push_back({lmi, statement.lmis[lmi].size, {}});
      for (const Expression& entry : statement.lmis[lmi].entries) {
        lmis.back().entries.push_back(to_form(entry));
      }
    }
  }
  for (const Measure& measure : statement.measures) {
    measures.push_back(to_form(measure.value));
  }
}

std::size_t Constraints::size() const {
  std::size_t count = rows.size() + lmis.size();
  for (const Family& family : families) {
    count += family.size();
  }
  return count;
}

const Family* Constraints::find_family(const RowId& row) const {
  const std::pair key(row.function, row.rule);
  const auto key_of = [](const Family& family) { return std::pair(family.function, family.rule); };
  const auto found = std::ranges::lower_bound(families, key, {}, key_of);
  return found != families.end() && key_of(*found) == key ? &*found : nullptr;
}

const ExplicitForm* Constraints::find_explicit(const RowId& row) const {
  const auto found = std::ranges::lower_bound(rows, row.i, {}, &ExplicitForm::row);
  return found != rows.end() && found->row == row.i ? &*found : nullptr;
}

bool Constraints::has(const RowId& row) const {
  if (row.function < 0) {
    return find_explicit(row) != nullptr;
  }
  const Family* family = find_family(row);
  return family != nullptr && std::min(row.i, row.j) >= 0 &&
         std::max(row.i, row.j) < family->samples && family->has(row.i, row.j);
}

bool Constraints::is_equality(const RowId& row) const {
  return row.function < 0 ? statement.rows[row.i].is_equality
                          : statement.functions[row.function].rules[row.rule].is_equality;
}

bool Constraints::is_lazy(const RowId& row) const {
  if (row.function >= 0) {
    return find_family(row)->is_lazy();
  }
  const ExplicitRow& data = statement.rows[row.i];
  return !data.is_equality && data.origin.kind == Origin::Kind::class_condition &&
         data.origin.samples.size() == 2;
}

const Form& Constraints::slack(const RowId& row, Form& scratch) const {
  if (row.function < 0) {
    return find_explicit(row)->slack;
  }
  const Family& family = *find_family(row);
  family.form.instantiate(samples(family)[row.i], samples(family)[row.j], scratch);
  return scratch;
}

std::vector<RowId> Constraints::all_rows() const {
  std::vector<RowId> result;
  result.reserve(size());
  for (const ExplicitForm& row : rows) {
    result.push_back({.i = row.row});
  }
  for (const Family& family : families) {
    family.for_each_row([&](const RowId& row) { result.push_back(row); });
  }
  return result;
}

std::vector<bool> Constraints::used_nodes() const {
  std::vector<bool> used(statement.nodes.size());
  for (const Family& family : families) {
    for (const SampleData& sample : samples(family)) {
      used[sample.point] = used[sample.gradient] = true;
    }
  }
  for_each_form([&](const Form& form) {
    for (const FormProduct& product : form.products) {
      used[product.left.plus] = used[product.right.plus] = true;
    }
  });
  return used;
}

}  // namespace tightbound::pep::detail
