#include "engine/solve/survey.hpp"

#include <algorithm>
#include <array>
#include <limits>
#include <unordered_map>

#include "linalg/dense.hpp"
#include "runtime/runtime.hpp"

namespace tightbound::pep::detail {
namespace {

class Surveyor {
 public:
  Surveyor(const Frame& frame, const Assignment& assignment, bool is_ray)
      : frame_(frame),
        nodes_(block_nodes(frame, assignment.basis.get())),
        assignment_(assignment),
        constant_weight_(is_ray ? 0 : 1) {}

  SizedSum evaluate(const Form& form) {
    sdp::detail::poll("checking");
    SizedSum sum;
    sum.add(constant_weight_ * form.constant.value);
    for (const Coefficient& term : form.unknowns) {
      sum.add(term.weight.value * assignment_.unknowns[term.index]);
    }
    for (const FormProduct& product : form.products) {
      sum.add(product.weight.value * inner_product(product.left.plus, product.right.plus));
    }
    return sum;
  }

  void add_row(const SizedSum& slack, bool is_equality) {
    result.slacks.push_back(slack.value);
    result.magnitudes.push_back(slack.magnitude);
    note(is_equality ? std::abs(slack.value) : -slack.value, slack.magnitude);
  }

  void add_family(const Family& family, const std::vector<SampleData>& samples) {
    if (family.function != gram_function_) {
      gram_function_ = family.function;
      gram_ = sample_gram(samples);
    }
    const Form& form = family.form.form;
    family.for_each_row([&](const RowId& row) {
      SizedSum slack;
      slack.add(constant_weight_ * form.constant.value);
      for (const Coefficient& term : form.unknowns) {
        const int unknown = value_unknown(samples[term.index == 0 ? row.i : row.j]);
        slack.add(unknown < 0 ? 0 : term.weight.value * assignment_.unknowns[unknown]);
      }
      const std::array at{0, 2 * row.i + 1, 2 * row.i + 2, 2 * row.j + 1, 2 * row.j + 2};
      for (const auto& [a, b, weight] : form.products) {
        const double* plus = gram_.column(at[a.plus]);
        const double* minus = gram_.column(at[a.minus]);
        slack.add(weight.value * ((plus[at[b.plus]] - plus[at[b.minus]]) -
                                  (minus[at[b.plus]] - minus[at[b.minus]])));
      }
      add_row(slack, family.is_equality);
    });
  }

  void add_lmi(const LmiForm& lmi) {
    Square matrix(lmi.size, lmi.size);
    for (std::size_t k = 0; k < lmi.entries.size(); ++k) {
      const SizedSum entry = evaluate(lmi.entries[k]);
      matrix.entries()[k] = entry.value;
      note(0, entry.magnitude);
    }
    for (int i = 0; i < lmi.size; ++i) {
      for (int j = 0; j < i; ++j) {
        note(std::abs(matrix(i, j) - matrix(j, i)), 0);
      }
    }
    note(-sdp::detail::smallest_eigenvalue(std::move(matrix)), 0);
  }

  Survey result;

 private:
  void note(double violation, double magnitude) {
    result.max_violation = std::isnan(violation) ? std::numeric_limits<double>::infinity()
                                                 : std::max(result.max_violation, violation);
    result.max_magnitude = std::max(result.max_magnitude, magnitude);
  }

  // The products of the zero vector, x_0, g_0, x_1, g_1, ...
  [[nodiscard]] Square sample_gram(const std::vector<SampleData>& samples) const {
    const int size = 2 * static_cast<int>(samples.size()) + 1;
    Square gram(size, size);
    const auto add_part = [&](const std::vector<SparseVector>& nodes, const Square& matrix) {
      std::vector<const SparseVector*> vectors{nodes.data()};
      for (const SampleData& sample : samples) {
        vectors.push_back(&nodes[sample.point]);
        vectors.push_back(&nodes[sample.gradient]);
      }
      add_congruence(vectors, matrix, gram);
    };
    add_part(nodes_, assignment_.block);
    add_part(frame_.sparse_nodes(), assignment_.free);
    return gram;
  }

  double inner_product(int left, int right) {
    const int size = frame_.coordinates();
    std::vector<double>& images = images_[left];
    if (images.empty()) {
      images.resize(2 * frame_.leaves.size());
      add_image(nodes_[left], assignment_.block, images.data());
      add_image(frame_.sparse_nodes()[left], assignment_.free, images.data() + size);
    }
    double sum = 0;
    for (const Coefficient& entry : nodes_[right]) {
      sum += entry.weight.value * images[entry.index];
    }
    for (const Coefficient& entry : frame_.sparse_nodes()[right]) {
      sum += entry.weight.value * images[size + entry.index];
    }
    return sum;
  }

  const Frame& frame_;
  const std::vector<SparseVector>& nodes_;
  const Assignment& assignment_;
  double constant_weight_;
  int gram_function_ = -1;
  Square gram_;
  std::unordered_map<int, std::vector<double>> images_;  // of nodes, under both parts
};

}  // namespace

Survey survey(const Constraints& constraints, const Frame& frame, const Assignment& assignment,
              bool is_ray) {
  Surveyor surveyor(frame, assignment, is_ray);
  Survey& result = surveyor.result;
  result.slacks.reserve(constraints.size());
  result.magnitudes.reserve(constraints.size());
  for (const ExplicitForm& row : constraints.rows) {
    surveyor.add_row(surveyor.evaluate(row.slack), constraints.statement.rows[row.row].is_equality);
  }
  for (const Family& family : constraints.families) {
    surveyor.add_family(family, constraints.samples(family));
  }
  for (const LmiForm& lmi : constraints.lmis) {
    surveyor.add_lmi(lmi);
  }
  for (const Form& measure : constraints.measures) {
    result.measures.push_back(surveyor.evaluate(measure).value);
  }
  result.least_measure = std::ranges::min(result.measures);
  return std::move(result);
}

}  // namespace tightbound::pep::detail
