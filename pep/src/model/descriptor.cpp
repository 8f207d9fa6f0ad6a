#include "model/descriptor.hpp"

#include <algorithm>

#include "model/model_data.hpp"

namespace tightbound::pep {

struct detail::BuiltIn {
  FunctionClass original;
  int round;
};

namespace {

// Callables cannot be compared, but the copies of this one share their body.
template <class Callable>
struct Sealed {
  std::shared_ptr<const Callable> body;
  auto operator()(auto&... arguments) const { return (*body)(arguments...); }
};

template <class Callable>
void seal(Callable& callable) {
  if (callable && callable.template target<Sealed<Callable>>() == nullptr) {
    callable = Sealed<Callable>{std::make_shared<const Callable>(callable)};
  }
}

template <class Callable>
bool is_kept(const Callable& original, const Callable& now) {
  const auto* sealed = now.template target<Sealed<Callable>>();
  return !original ||
         (sealed != nullptr && sealed->body == original.template target<Sealed<Callable>>()->body);
}

detail::ClassDescriptor& descriptor_in_draft(const Function& member) {
  using detail::Access;
  return Access::data(member)->draft.statement.functions[Access::index(member)].descriptor;
}

}  // namespace

FunctionClass built_in(FunctionClass members, int round) {
  std::ranges::for_each(members.each_sample, [](auto& rule) { seal(rule.condition); });
  std::ranges::for_each(members.each_pair, [](auto& rule) { seal(rule.condition); });
  seal(members.before_conditions);
  seal(members.all_samples);
  members.built_in = std::make_shared<const detail::BuiltIn>(detail::BuiltIn{members, round});
  return members;
}

detail::ClassDescriptor detail::descriptor_of(const FunctionClass& members) {
  if (!members.built_in) return {};
  const FunctionClass& original = members.built_in->original;
  bool is_whole = members.has_values == original.has_values &&
                  is_kept(original.before_conditions, members.before_conditions) &&
                  is_kept(original.all_samples, members.all_samples);
  for (const auto& rule : original.each_sample) {
    is_whole = is_whole && std::ranges::any_of(members.each_sample, [&](const auto& now) {
                 return is_kept(rule.condition, now.condition);
               });
  }
  for (const auto& rule : original.each_pair) {
    is_whole =
        is_whole && std::ranges::any_of(members.each_pair, [&](const auto& now) {
          return is_kept(rule.condition, now.condition) && (rule.symmetric || !now.symmetric);
        });
  }
  return is_whole ? ClassDescriptor{original.name, original.parameters, members.built_in->round,
                                    original.all_samples != nullptr}
                  : ClassDescriptor{};
}

void detail::describe_point(const Function& member, const Point& point) {
  descriptor_in_draft(member).point = Access::node(Access::data(member), point);
}

void detail::describe_partner(const Function& member, const Function& partner) {
  descriptor_in_draft(member).partner = Access::index(partner);
}

}  // namespace tightbound::pep
