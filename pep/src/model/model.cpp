#include "tightbound/pep/model.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "model/descriptor.hpp"
#include "model/model_data.hpp"

namespace tightbound::pep {

using detail::Access;
using detail::Origin;
using detail::Rule;

namespace {

// Calls a condition on two symbolic samples of a scratch model, and keeps what it builds.
template <class Condition>
Rule trace_rule(const FunctionClass& members, const std::string& name, Rule::Scope scope,
                const Condition& condition) {
  const Model scratch;
  const auto symbolic_sample = [&] {
    Sample sample{scratch.point(), scratch.direction(), scratch.scalar()};
    if (!members.has_values) sample.value = 0;
    return sample;
  };
  const Sample i = symbolic_sample();
  const Sample j = symbolic_sample();
  const auto& data = Access::data(scratch);
  try {
    const Constraint constraint = condition(i, j);
    return {name, scope, constraint.is_equality(), data->draft.statement.nodes,
            Access::expression(data, constraint.slack())};
  } catch (const std::invalid_argument& error) {
    throw std::invalid_argument("the rule '" + name + "' of the class '" + members.name +
                                "' failed, and may use only its own samples: " + error.what());
  }
}

std::vector<Rule> trace_rules(const FunctionClass& members) {
  std::vector<Rule> rules;
  const auto check_callable = [&](const auto& rule) {
    if (!rule.condition) {
      throw std::invalid_argument("the rule '" + rule.name + "' has no condition");
    }
  };
  for (const auto& rule : members.each_sample) {
    check_callable(rule);
    rules.push_back(trace_rule(members, rule.name, Rule::Scope::each_sample,
                               [&](const Sample& i, const Sample&) { return rule.condition(i); }));
  }
  for (const auto& rule : members.each_pair) {
    check_callable(rule);
    const auto scope = rule.symmetric ? Rule::Scope::unordered_pairs : Rule::Scope::ordered_pairs;
    rules.push_back(trace_rule(members, rule.name, scope, rule.condition));
  }
  return rules;
}

std::string unused_function_name(const detail::Statement& statement) {
  std::string name = "f";
  const auto is_taken = [&](const detail::FunctionData& other) { return other.name == name; };
  for (int number = 2; std::ranges::any_of(statement.functions, is_taken); ++number) {
    name = "f" + std::to_string(number);
  }
  return name;
}

Point new_named_leaf(const std::shared_ptr<detail::ModelData>& data, bool is_position,
                     const std::string& name) {
  const std::scoped_lock lock(data->mutex);
  return Access::point(data, data->draft.new_leaf(is_position)).named(name);
}

}  // namespace

namespace detail {

Model Access::model(std::shared_ptr<ModelData> data) {
  const std::scoped_lock lock(data->mutex);
  std::shared_ptr<Hooks> hooks = data->hooks.lock();
  if (!hooks) {
    data->hooks = hooks = std::make_shared<Hooks>();
    data->hooks_lost = data->has_hooks;
  }
  return {std::move(data), std::move(hooks)};
}

void add_row(const std::shared_ptr<ModelData>& data, Origin origin, const Constraint& constraint) {
  data->draft.statement.rows.push_back(
      {std::move(origin), constraint.is_equality(), Access::expression(data, constraint.slack())});
}

void add_lmi(const std::shared_ptr<ModelData>& data, Origin origin, const ScalarMatrix& matrix) {
  Lmi lmi{std::move(origin), static_cast<int>(matrix.size()), {}};
  for (const std::vector<Scalar>& row : matrix) {
    if (row.size() != matrix.size()) {
      throw std::invalid_argument("a PSD matrix must be square, but one with " +
                                  std::to_string(matrix.size()) + " rows has a row of length " +
                                  std::to_string(row.size()));
    }
    for (const Scalar& entry : row) lmi.entries.push_back(Access::expression(data, entry));
  }
  if (lmi.size > 0) data->draft.statement.lmis.push_back(std::move(lmi));
}

}  // namespace detail

Model::Model() : Model(Access::model(std::make_shared<detail::ModelData>())) {}

Model::Model(std::shared_ptr<detail::ModelData> data, std::shared_ptr<detail::Hooks> hooks)
    : data_(std::move(data)), hooks_(std::move(hooks)) {}

Point Model::point(const std::string& name) const { return new_named_leaf(data_, true, name); }

Point Model::direction(const std::string& name) const { return new_named_leaf(data_, false, name); }

Scalar Model::scalar(const std::string& name) const {
  const std::scoped_lock lock(data_->mutex);
  return Access::scalar(data_, data_->draft.new_unknown({name}));
}

Function Model::function(const FunctionClass& members, const std::string& name) const {
  const std::scoped_lock lock(data_->mutex);
  const int index = data_->draft.new_member(
      {.name = name.empty() ? unused_function_name(data_->draft.statement) : name,
       .class_name = members.name.empty() ? "unnamed class" : members.name,
       .parameters = members.parameters,
       .exact = members.exact,
       .unique_gradient = members.unique_gradient,
       .has_values = members.has_values,
       .rules = trace_rules(members),
       .descriptor = detail::descriptor_of(members),
       .convex = members.convex},
      members.single_minimizer);
  if (members.before_conditions || members.all_samples) {
    hooks_->classes.emplace(index, members);
    data_->has_hooks = true;
  }
  Function member = Access::function(data_, index);
  if (members.on_declare) members.on_declare(member);
  return member;
}

void Model::initial_condition(const Constraint& constraint) const {
  const std::scoped_lock lock(data_->mutex);
  detail::add_row(data_, {Origin::Kind::initial_condition, "initial condition"}, constraint);
}

void Model::require(const Constraint& constraint, const std::string& name) const {
  const std::scoped_lock lock(data_->mutex);
  detail::add_row(data_, {Origin::Kind::required, name}, constraint);
}

void Model::require_psd(const ScalarMatrix& matrix, const std::string& name) const {
  const std::scoped_lock lock(data_->mutex);
  detail::add_lmi(data_, {Origin::Kind::required, name}, matrix);
}

void Model::measure(const Scalar& value, const std::string& name) const {
  const std::scoped_lock lock(data_->mutex);
  data_->draft.statement.measures.push_back({name, Access::expression(data_, value)});
}

void Model::mark_relaxation() const {
  const std::scoped_lock lock(data_->mutex);
  data_->draft.statement.relaxed = true;
}

}  // namespace tightbound::pep
