#include "tightbound/checker/check.hpp"

#include <algorithm>

#include "checker/classes.hpp"
#include "checker/theorem.hpp"
#include "checker/verify.hpp"

namespace tightbound::checker {
namespace {

// A sample of a sum must be made of samples at one point, whose gradients add up to its own.
void verify_sum(const Sum& sum, const Statement& statement, const Definitions& definitions,
                Meter& meter) {
  mpz_class multiple = 1;
  std::uint64_t size = 0;
  for (const Term& term : sum.terms) {
    const std::string& class_name = statement.functions[term.index].class_name;
    if (class_name == "partition" || class_name.ends_with("mixing_matrix")) {
      throw Invalid("the sum " + sum.name +
                    " has a term that is neither a function nor an operator");
    }
    meter.include_factor(multiple, term.weight.get_den());
    size = std::max(size, words(term.weight));
  }
  const std::uint64_t weight_size = size;
  size += words(multiple) + definitions.entry_words() + 8;
  meter.work({sum.samples.size(), definitions.cost(), size});
  meter.work({sum.samples.size(), sum.terms.size(), size, size});
  meter.store(definitions.size(), size);
  meter.store(sum.samples.size() * sum.terms.size(), 3 * weight_size + 20);  // for the theorem
  for (const SumSample& sample : sum.samples) {
    const int point = statement.functions[sum.terms[0].index].samples[sample.of[0]].point;
    Column difference(definitions.size());
    difference[sample.gradient] = -multiple;
    for (std::size_t k = 0; k < sum.terms.size(); ++k) {
      const Sample& part = statement.functions[sum.terms[k].index].samples[sample.of[k]];
      if (part.point != point) {
        throw Invalid("a sample of " + sum.name + " joins samples at different points");
      }
      difference[part.gradient] += Number(sum.terms[k].weight * multiple).get_num();
    }
    definitions.multiply_transposed(difference);
    if (!std::ranges::all_of(difference, [](const mpz_class& x) { return x == 0; })) {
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
    const Definitions definitions(statement.vectors, meter);
    for (const Sum& sum : statement.sums) {
      verify_sum(sum, statement, definitions, meter);
    }
    if (document.bound) {
      verify_bound(document, definitions, meter);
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
