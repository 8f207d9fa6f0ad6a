#include "rates/copies.hpp"

namespace tightbound::pep::rates {
namespace {

void move_node(const detail::Statement& model, int& node) {
  if (node != 0) node += static_cast<int>(model.nodes.size()) - 1;
}

// An index below zero stands for none.
template <class Item>
void move_index(const std::vector<Item>& items, int& index) {
  if (index >= 0) index += static_cast<int>(items.size());
}

detail::FunctionData moved_function(const detail::Statement& model, detail::FunctionData function) {
  for (detail::Term& term : function.summands) move_index(model.functions, term.index);
  for (detail::SampleData& sample : function.samples) {
    move_node(model, sample.point);
    move_node(model, sample.gradient);
    sample.value = in_second_copy(model, std::move(sample.value));
  }
  if (function.descriptor.point) move_node(model, *function.descriptor.point);
  if (function.descriptor.partner) move_index(model.functions, *function.descriptor.partner);
  return function;
}

}  // namespace

detail::Expression in_second_copy(const detail::Statement& model, detail::Expression expression) {
  for (detail::Term& term : expression.unknowns) move_index(model.unknowns, term.index);
  for (detail::InnerProduct& product : expression.products) {
    move_node(model, product.left);
    move_node(model, product.right);
  }
  return expression;
}

detail::Statement twice(const detail::Statement& model) {
  detail::Statement both = model;
  for (std::size_t k = 1; k < model.nodes.size(); ++k) {
    detail::Node& node = both.nodes.emplace_back(model.nodes[k]);
    move_index(model.leaves, node.leaf);
    for (detail::Term& term : node.terms) move_node(model, term.index);
  }
  for (detail::Leaf leaf : model.leaves) {
    move_node(model, leaf.node);
    move_index(model.functions, leaf.function);
    both.leaves.push_back(leaf);
  }
  for (const detail::Unknown& unknown : model.unknowns) {
    move_index(model.functions, both.unknowns.emplace_back(unknown).function);
  }
  for (const detail::FunctionData& function : model.functions) {
    both.functions.push_back(moved_function(model, function));
  }
  for (const detail::ExplicitRow& own : model.rows) {
    detail::ExplicitRow& row = both.rows.emplace_back(own);
    move_index(model.functions, row.origin.function);
    row.slack = in_second_copy(model, own.slack);
  }
  for (const detail::Lmi& own : model.lmis) {
    detail::Lmi& lmi = both.lmis.emplace_back(own);
    move_index(model.functions, lmi.origin.function);
    for (detail::Expression& entry : lmi.entries) entry = in_second_copy(model, std::move(entry));
  }
  for (const detail::Measure& measure : model.measures) {
    both.measures.push_back({measure.name, in_second_copy(model, measure.value)});
  }
  for (const int point : model.solution_points) {
    move_node(model, both.solution_points.emplace_back(point));
  }
  return both;
}

}  // namespace tightbound::pep::rates
