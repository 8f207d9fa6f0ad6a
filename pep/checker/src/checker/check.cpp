#include "tightbound/checker/check.hpp"

#include <algorithm>

#include "checker/classes.hpp"
#include "checker/theorem.hpp"
#include "checker/verify.hpp"

namespace tightbound::checker {
namespace {

// A sample of a sum must be made of samples at one point, whose gradients add up to its own.
void verify_sum(const Sum& sum, const Statement& statement, Meter& meter) {
  std::uint64_t size = 0;
  for (const Term& term : sum.terms) {
    const std::string& class_name = statement.functions[term.index].class_name;
    if (class_name == "partition" || class_name.ends_with("mixing_matrix")) {
      throw Invalid("the sum " + sum.name +
                    " has a term that is neither a function nor an operator");
    }
    size = std::max(size, words(term.weight));
  }
  meter.store(sum.samples.size() * sum.terms.size(), 3 * size + 20);  // for the theorem
  for (const SumSample& sample : sum.samples) {
    const int point = statement.functions[sum.terms[0].index].samples[sample.of[0]].point;
    std::map<int, Number> difference{{sample.gradient, -1}};
    for (std::size_t k = 0; k < sum.terms.size(); ++k) {
      const Sample& part = statement.functions[sum.terms[k].index].samples[sample.of[k]];
      if (part.point != point) {
        throw Invalid("a sample of " + sum.name + " joins samples at different points");
      }
      meter.add_product(difference[part.gradient], sum.terms[k].weight, 1);
    }
    if (!expands_to_zero(std::move(difference), statement.vectors, meter)) {
      throw Invalid("the gradients of a sample of " + sum.name + " do not add up");
    }
  }
}

}  // namespace

Verdict check(std::string_view json) {
  return check(json, [] {});
}

Verdict check(std::string_view json, const std::function<void()>& poll) {
  const Document document = read_document(json);
  const Statement& statement = document.statement;
  Meter meter(json.size());
  meter.poll = poll;
  try {
    for (const Function& function : statement.functions) {
      checked_class(function, statement);
    }
    for (const Sum& sum : statement.sums) {
      verify_sum(sum, statement, meter);
    }
    if (document.bound) {
      verify_bound(document, meter);
    } else {
      verify_ray(document, meter);
    }
  } catch (const Invalid& fault) {
    return {.reason = fault.what()};
  }
  Verdict verdict{.valid = true, .theorem = theorem(statement, document.bound)};
  if (document.bound) {
    verdict.bound = document.bound->get_str();
  }
  return verdict;
}

}  // namespace tightbound::checker
