#include "engine/solve/relaxation.hpp"

#include <algorithm>
#include <utility>

#include "runtime/runtime.hpp"

namespace tightbound::pep::detail {

Relaxation::Relaxation(const Constraints& constraints, const Frame& frame,
                       const std::vector<double>& gram_objective)
    : constraints_(constraints), frame_(frame), gram_objective_(gram_objective) {
  change_basis(nullptr);
}

void Relaxation::change_basis(std::shared_ptr<const BlockBasis> basis) {
  assembler_.emplace(constraints_.statement, frame_, true, std::move(basis));
  for (const LmiForm& lmi : constraints_.lmis) assembler_->problem.add_block(lmi.size);
  least_measure_ = -1;
}

sdp::Problem Relaxation::compile(std::vector<RowId> rows, const Aim& aim) {
  problem_ = assembler_->problem;
  rows_ = std::move(rows);
  is_homogeneous_ = aim.kind == Aim::Kind::ray;
  is_used_.clear();
  measure_rows_.clear();
  lmi_rows_.clear();
  Form scratch;
  for (const RowId& row : rows_) {
    add_row(constraints_.slack(row, scratch),
            constraints_.is_equality(row) ? sdp::Relation::equal : sdp::Relation::greater_equal,
            {});
  }
  int block = frame_.block_size() > 0 ? 1 : 0;
  for (const LmiForm& lmi : constraints_.lmis) add_lmi(lmi, block++);
  for (const int index : aim.zeroed) {
    problem_.add_row({{}, {{0, index, index, 1}}}, sdp::Relation::equal, 0);
  }
  if (aim.kind != Aim::Kind::feasibility) set_objective(aim);
  return std::move(problem_);
}

// The assembler holds the variables and the dictionary, and the problem follows them.
sdp::Form& Relaxation::linear_part(const Form& slack) {
  sdp::detail::poll("compiling");
  sdp::Form& form = assembler_->linear_part(slack);
  const sdp::Problem& columns = assembler_->problem;
  while (problem_.variable_count() < columns.variable_count()) problem_.add_variable();
  while (frame_.block_size() > 0 && problem_.vectors(0).size() < columns.vectors(0).size()) {
    problem_.add_vector(0, columns.vectors(0)[problem_.vectors(0).size()]);
  }
  is_used_.resize(columns.variable_count());
  for (const sdp::Entry& entry : form.variables) is_used_[entry.index] = true;
  return form;
}

int Relaxation::add_row(const Form& slack, sdp::Relation relation, const sdp::Form& extra_terms) {
  sdp::Form& form = linear_part(slack);
  std::ranges::copy(extra_terms.variables, std::back_inserter(form.variables));
  std::ranges::copy(extra_terms.products, std::back_inserter(form.products));
  return problem_.add_row(form, relation, is_homogeneous_ ? 0 : -slack.constant.value);
}

// Each entry equals that of a PSD block of its own, which also makes the matrix symmetric.
void Relaxation::add_lmi(const LmiForm& lmi, int block) {
  std::vector<int>& rows = lmi_rows_.emplace_back();
  const auto identity = [&](const Form& form) {
    return assembler_->fingerprint(form) + form.constant.exact;
  };
  for (int i = 0; i < lmi.size; ++i) {
    for (int j = 0; j < lmi.size; ++j) {
      const Form& entry = lmi.entries[i * lmi.size + j];
      const int mirror = j * lmi.size + i;
      rows.push_back(j < i && identity(entry) == identity(lmi.entries[mirror])
                         ? rows[mirror]
                         : add_row(entry, sdp::Relation::equal, {{}, {{block, i, j, -1}}}));
    }
  }
}

void Relaxation::set_objective(const Aim& aim) {
  const std::vector<Form>& measures = constraints_.measures;
  sdp::Form objective;
  double constant = 0;
  if (measures.size() == 1 && !is_homogeneous_) {
    objective = linear_part(measures.front());
    constant = measures.front().constant.value;
  } else {
    if (least_measure_ < 0) least_measure_ = assembler_->problem.add_variable();
    const int least = least_measure_;
    for (const Form& measure : measures) {
      measure_rows_.push_back(add_row(measure, sdp::Relation::greater_equal, {{{least, -1}}, {}}));
    }
    if (is_homogeneous_) {
      problem_.add_row({{{least, 1}}, {}}, sdp::Relation::equal, 1);
    } else {
      objective.variables.push_back({least, 1});
    }
  }
  const std::vector<int>& leaves = frame_.reduction.block_leaves;
  for (int a = 0; a < std::ssize(leaves); ++a) {
    if (!aim.penalty.empty() && aim.penalty[a] != 0) {
      objective.products.push_back({0, a, a, -aim.penalty[a]});
    }
    for (int b = a; !gram_objective_.empty() && b < std::ssize(leaves); ++b) {
      if (const double weight = gram_objective_[leaves[a] * frame_.leaves.size() + leaves[b]];
          weight != 0) {
        objective.products.push_back({0, a, b, a == b ? weight : 2 * weight});
      }
    }
  }
  problem_.set_objective(sdp::Goal::maximize, std::move(objective), constant);
}

Assignment Relaxation::primal_side(const sdp::Result& result) const {
  Assignment assignment;
  assembler_->add_solution(result, assignment);
  return assignment;
}

DualSide Relaxation::dual_side(const sdp::Result& result) const {
  const auto weight = [&](std::size_t row) { return 0 - result.multipliers[row]; };
  DualSide dual{.rows = rows_};
  for (std::size_t row = 0; row < rows_.size(); ++row) {
    dual.weights.push_back(weight(row));
  }
  for (const int row : measure_rows_) {
    dual.measure_weights.push_back(weight(row));
  }
  dual.measure_weights.resize(constraints_.measures.size(), 1);
  for (const Lmi& lmi : constraints_.statement.lmis) {
    dual.lmi_weights.emplace_back(lmi.entries.size());
  }
  for (std::size_t k = 0; k < lmi_rows_.size(); ++k) {
    const LmiForm& lmi = constraints_.lmis[k];
    for (int i = 0; i < lmi.size; ++i) {
      for (int j = 0; j < lmi.size; ++j) {
        const int row = lmi_rows_[k][i * lmi.size + j];
        const bool is_shared = i != j && row == lmi_rows_[k][j * lmi.size + i];
        dual.lmi_weights[lmi.lmi][i * lmi.size + j] = weight(row) / (is_shared ? 2 : 1);
      }
    }
  }
  return dual;
}

bool Relaxation::lacks_variable_of(const RowId& row) {
  Form scratch;
  return std::ranges::any_of(assembler_->linear_part(constraints_.slack(row, scratch)).variables,
                             [&](const sdp::Entry& entry) {
                               return entry.index >= std::ssize(is_used_) || !is_used_[entry.index];
                             });
}

double estimate_bytes(const Constraints& constraints, const Frame& frame,
                      const std::vector<RowId>& rows, bool with_block, bool to_solve) {
  constexpr std::size_t most_samples = 256;
  const std::size_t samples = std::min(rows.size(), most_samples);
  Assembler assembler(constraints.statement, frame, with_block);
  double terms = 0;
  double dense_rows = 0;
  Form scratch;
  for (std::size_t k = 0; k < samples; ++k) {
    const RowId& row = rows[samples == rows.size() ? k : scramble(k) % rows.size()];
    const sdp::Form& form = assembler.linear_part(constraints.slack(row, scratch));
    terms += static_cast<double>(form.variables.size() + form.products.size());
    dense_rows += form.products.empty() ? 0 : 1;
  }
  double dictionary_entries = 0;
  for (int block = 0; block < assembler.problem.block_count(); ++block) {
    for (const std::vector<sdp::Entry>& vector : assembler.problem.vectors(block)) {
      dictionary_entries += static_cast<double>(vector.size());
    }
  }
  const auto count = static_cast<double>(rows.size());
  const double share = count / static_cast<double>(std::max<std::size_t>(samples, 1));
  // Rows share vectors, which a sample does not show.
  const double held = 50 * count + share * (30 * terms + 8 * dictionary_entries);
  if (!to_solve) {
    return held;
  }
  dense_rows *= share;
  for (const LmiForm& lmi : constraints.lmis) {
    dense_rows += with_block && lmi.size > 16 ? lmi.size * (lmi.size + 1.0) / 2 : 0;
  }
  // The solver can factor in the entries of the Gram matrix instead.
  dense_rows = std::min(dense_rows, frame.block_size() * (frame.block_size() + 1.0) / 2);
  return held + 300 * count + 150 * share * terms + 4 * dense_rows * dense_rows;
}

}  // namespace tightbound::pep::detail
