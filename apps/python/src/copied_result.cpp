#include "copied_result.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/engine.hpp"

namespace tightbound::python {
namespace {

using namespace pep;
using detail::Access;
using detail::Solution;
using detail::Statement;

/// Locks without the GIL, which the holder of the mutex may need in order to look for Ctrl-C.
class LockWithoutGil {
 public:
  explicit LockWithoutGil(std::mutex& mutex) : lock_(mutex, std::defer_lock) {
    const nb::gil_scoped_release released;
    lock_.lock();
  }

 private:
  std::unique_lock<std::mutex> lock_;
};

template <class Item, class Same>
bool agree_on(std::size_t count, const std::vector<Item>& a, const std::vector<Item>& b,
              Same same) {
  return a.size() >= count && b.size() >= count &&
         std::equal(a.begin(), a.begin() + count, b.begin(), same);
}

/// Copies of a model share its nodes up to its last leaf. Later ones are combinations of those, and
/// each copy may have made its own.
int shared_nodes(const Statement& solved) {
  return solved.source.leaves == 0 ? 1 : solved.leaves[solved.source.leaves - 1].node + 1;
}

/// Whether a model began with the points, values and functions of the one that was solved.
bool is_copy_of(const Statement& model, const Statement& solved) {
  const detail::Source& own = solved.source;
  const auto same_term = [](const auto& a, const auto& b) {
    return a.index == b.index && a.weight == b.weight;
  };
  const auto same_parameter = [](const auto& a, const auto& b) {
    return a.second.to_string() == b.second.to_string();
  };
  return agree_on(shared_nodes(solved), model.nodes, solved.nodes,
                  [&](const auto& a, const auto& b) {
                    return a.leaf == b.leaf && std::ranges::equal(a.terms, b.terms, same_term);
                  }) &&
         agree_on(own.leaves, model.leaves, solved.leaves,
                  [](const auto& a, const auto& b) { return a.function == b.function; }) &&
         agree_on(own.unknowns, model.unknowns, solved.unknowns,
                  [](const auto& a, const auto& b) {
                    return a.function == b.function && a.sample == b.sample;
                  }) &&
         agree_on(own.functions, model.functions, solved.functions,
                  [&](const auto& a, const auto& b) {
                    return a.class_name == b.class_name &&
                           std::ranges::equal(a.parameters, b.parameters, same_parameter);
                  });
}

/// The same result, as that of another copy of its model.
Result rebound(Result result, const std::weak_ptr<detail::ModelData>& model) {
  struct Rebound {
    std::shared_ptr<const Solution> original;  // the copy's rows refer to its statement
    Solution copy;
  };
  auto& solution = Access::solution(result);
  const auto both = std::make_shared<Rebound>(Rebound{solution, *solution});
  auto statement = std::make_shared<Statement>(*solution->statement);
  statement->source.model = model;
  statement->source.nodes = shared_nodes(*statement);
  both->copy.statement = std::move(statement);
  solution = {both, &both->copy};
  return result;
}

std::string outcome(Status status, const std::optional<double>& value) {
  return std::string(to_string(status)) + (value ? fmt::format(" at {:.10g}", *value) : "");
}

std::shared_ptr<const Solution> solve_question(const Question& question, const Result& numbers) {
  if (numbers.status == Status::limit || numbers.status == Status::interrupted) {
    throw std::invalid_argument(
        "a pickle keeps only the numbers of a solve that was stopped: solve the model again");
  }
  LongCall call;
  Options options = question.options;
  options.time_limit = Options().time_limit;  // the first solve was not cut short
  options.poll = call.poll();
  auto solution = std::make_shared<Solution>(
      call.run([&] { return detail::solve_statement(question.statement, {.user = options}); }));
  solution->options.time_limit = question.options.time_limit;
  if (solution->status != numbers.status ||
      (numbers.value && solution->bound &&
       std::abs(*numbers.value - *solution->bound) > *numbers.error + *solution->error)) {
    throw std::runtime_error(fmt::format(
        "the stored result is {}, but its model now ends {}: solve the model again",
        outcome(numbers.status, numbers.value), outcome(solution->status, solution->bound)));
  }
  return solution;
}

}  // namespace

CopiedResult::CopiedResult(const Result& numbers, Question question, const SharedData& model)
    : Result(numbers), question_(std::move(question)), model_(model), known_(numbers) {
  Access::solution<Result>(*this) = nullptr;
}

Result CopiedResult::so_far() {
  const LockWithoutGil lock(mutex_);
  return known_;
}

Result& CopiedResult::whole() {
  const LockWithoutGil lock(mutex_);
  if (!Access::solution(known_)) Access::solution(known_) = solve_question(question_, *this);
  if (!whole_) whole_ = rebound(known_, model_);
  return *whole_;
}

Result CopiedResult::whole_for(const SharedData& reader) {
  if (!reader || reader == model()) return whole();
  const auto reads = [&](const std::optional<Result>& result) {
    return result && detail::solution_of(*result).statement->source.model.lock() == reader;
  };
  if (const LockWithoutGil lock(mutex_); reads(for_last_reader_)) return *for_last_reader_;
  if (const std::scoped_lock lock(reader->mutex);
      !is_copy_of(reader->draft.statement, *question_.statement)) {
    throw std::invalid_argument("the result is that of a different model");
  }
  Result result = rebound(whole(), reader);
  const LockWithoutGil lock(mutex_);
  for_last_reader_ = result;
  return result;
}

CopiedResult* as_copy(nb::handle result) {
  return nb::isinstance<CopiedResult>(result) ? nb::inst_ptr<CopiedResult>(result) : nullptr;
}

Result& with_solution(nb::handle result) {
  const nb::gil_scoped_acquire gil;  // a call guard may have released it
  CopiedResult* const copy = as_copy(result);
  return copy != nullptr ? copy->whole() : *nb::inst_ptr<Result>(result);
}

Result for_model(ResultHandle result, const SharedData& reader) {
  CopiedResult* const copy = as_copy(result);
  return copy != nullptr ? copy->whole_for(reader) : numbers_of(result);
}

}  // namespace tightbound::python
