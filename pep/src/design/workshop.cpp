#include "design/workshop.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "design/row_choice.hpp"
#include "driver/request.hpp"
#include "model/freeze.hpp"

namespace tightbound::pep::detail {
namespace {

// A solve that ends short still guides a search if it is right to this many tolerances.
constexpr double usable_tolerances = 100;
// The rows of a new start need only be about right: each step of its descent adds some.
constexpr int most_first_rounds = 3;

// A search lists every row, and has the Gram matrix whole.
Frame frame_within(Constraints& constraints, double max_bytes) {
  constexpr double bytes_per_row = 64;
  const auto leaves = static_cast<double>(constraints.statement.leaves.size());
  const double bytes = bytes_per_row * static_cast<double>(constraints.size()) +
                       8 * sizeof(double) * leaves * leaves;
  if (bytes > max_bytes) throw sdp::TooLarge(bytes, max_bytes);
  return reduce(constraints, {}, max_bytes);
}

}  // namespace

Posed::Posed(const Model& model, const Options& options, double max_bytes)
    : statement(freeze(model)),
      constraints(statement, options),
      frame(frame_within(constraints, max_bytes)) {}

bool Posed::has(const std::vector<RowId>& rows) const {
  return std::ranges::all_of(rows, [this](const RowId& row) { return constraints.has(row); });
}

Trial::Trial(Parameters parameters, std::unique_ptr<const Posed> posed, std::vector<RowId> rows)
    : parameters(std::move(parameters)),
      posed(std::move(posed)),
      rows(std::move(rows)),
      relaxation(this->posed->relaxation()),
      problem(relaxation.compile(this->rows)) {}

Workshop::Workshop(const ModelBuilder& build, const Options& options, sdp::detail::Runtime& runtime)
    : build_(build),
      options_(options),
      runtime_(runtime),
      max_bytes_(runtime.max_bytes() / sdp::detail::thread_count()) {}

bool Workshop::goes_on() const {
  if (std::this_thread::get_id() == owner_ && runtime_.check("searching")) has_ended_ = true;
  return !has_ended_ && runtime_.seconds() < options_.time_limit;
}

void Workshop::poll() const {
  if (!goes_on()) throw sdp::detail::Stopped{Status::limit};
}

bool Workshop::is_in_range(const Parameters& at) const {
  poll();
  return try_build(build_, at).has_value();
}

std::unique_ptr<const Posed> Workshop::pose(const Parameters& at) const {
  poll();
  const std::optional<Model> model = try_build(build_, at);
  return model ? std::make_unique<const Posed>(*model, options_, max_bytes_) : nullptr;
}

sdp::Result Workshop::solve(const sdp::Problem& problem, double tolerance,
                            std::optional<double> compared_with) const {
  sdp::Result result = attempt(problem, tolerance, compared_with, false);
  return sdp::is_conclusive(result.status) ? result
                                           : attempt(problem, tolerance, compared_with, true);
}

sdp::Result Workshop::attempt(const sdp::Problem& problem, double tolerance,
                              std::optional<double> compared_with, bool may_extend) const {
  const double usable = usable_tolerances * tolerance;
  // The solver would go on, to rule out errors that only the method found has to be free of.
  std::optional<double> close_value;
  const auto is_open = [&](const sdp::Iteration& now) {
    if (std::max({now.gap, now.primal_error, now.dual_error}) <= tolerance) {
      close_value = now.dual_value;
    }
    return !close_value;
  };
  sdp::detail::Report report =
      sdp::detail::solve(problem,
                         {.tolerance = tolerance,
                          .max_memory = static_cast<std::size_t>(max_bytes_),
                          .extended_precision = may_extend,
                          .callback = is_open,
                          .poll = [this](std::string_view) { return goes_on(); }},
                         {.enough_error = usable});
  poll();
  sdp::Result& result = report.result;
  const double error = close_value ? std::abs(result.dual_value - *close_value)
                                   : std::max(report.value_error, report.bound_error);
  const bool is_below = compared_with && 2 * std::abs(result.primal_value - result.dual_value) <
                                             *compared_with - result.dual_value;
  if (!sdp::is_conclusive(result.status) &&
      (is_below || error < usable * std::abs(result.dual_value))) {
    result.status = Status::optimal;
  }
  return std::move(result);
}

std::unique_ptr<Trial> Workshop::bound(const Parameters& at, const std::vector<RowId>& rows,
                                       double tolerance) const {
  std::unique_ptr<const Posed> posed = pose(at);
  if (!posed || posed->statement.measures.empty()) return nullptr;
  std::vector<RowId> chosen = starting_rows(*posed, rows, wants_all_rows());
  if (rows.empty()) {
    const double bytes = estimate_bytes(posed->constraints, posed->frame, chosen, true, true);
    if (bytes > max_bytes_) throw sdp::TooLarge(bytes, max_bytes_);
  }
  for (int round = 1;; ++round) {
    auto trial = std::make_unique<Trial>(at, std::move(posed), std::move(chosen));
    trial->solution = solve(trial->problem, tolerance);
    const Status status = trial->solution.status;
    const bool is_last = !rows.empty() || round == most_first_rounds;
    if (status == Status::optimal && is_last) return trial;
    if (is_last || (status != Status::optimal && status != Status::unbounded)) return nullptr;
    RowChoice choice = next_rows(*trial, trial->solution, tolerance);
    if (!choice.has_new_rows) return status == Status::optimal ? std::move(trial) : nullptr;
    chosen = std::move(choice.rows);
    posed = std::move(trial->posed);
  }
}

}  // namespace tightbound::pep::detail
