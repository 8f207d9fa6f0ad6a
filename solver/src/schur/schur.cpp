#include "schur/schur.hpp"

#include <numbers>

#include "linalg/dense.hpp"
#include "runtime/runtime.hpp"

namespace tightbound::sdp::detail {
namespace {

/// Below this many multiplications, threads cost more than they save.
constexpr double smallest_threaded_schur = 1e5;
/// About a twentieth of a second's multiplications.
constexpr double schur_work_between_polls = 1e8;

/// The cost of P A Q on the pairs from row k on, by each of two formulas.
struct RowCosts {
  RowCosts(const BlockRows& rows, int k) {
    const double d = rows.dictionary_size();
    const auto terms = static_cast<double>(rows.terms[k].size());
    const double pairs = count(rows.pairs) - rows.first_pair[k];
    by_terms = terms * (pairs + 3 * d);
    by_product = std::min(d, 2 * terms) * d * d / 10 + std::min(terms, d * d / 5) * d / 2 +
                 3 * pairs + d * d / 2 + 300;
  }
  double by_terms;
  double by_product;
};

/// Computes columns of the Schur complement, a batch of rows at a time. Each row has a lane, so
/// that every lookup in the sparse data serves a whole vector of arithmetic.
template <class Real>
class BatchKernel {
 public:
  BatchKernel(const BlockRows& rows, const Matrix<Real>& p, const Matrix<Real>& q,
              SchurScratch<Real>& scratch)
      : rows_(rows), p_(p), q_(q), scratch_(scratch), pair_count_(count(rows.pairs)) {
    if (count(scratch.values) < pair_count_) scratch.values.resize(pair_count_);
    if (count(scratch.factors) < p.rows()) scratch.factors.resize(p.rows());
  }

  void add_columns(int first, const SchurTarget<Real>& target) {
    const int width = std::min(lane_count, count(rows_.rows) - first);
    std::fill(scratch_.values.begin() + rows_.first_pair[first],
              scratch_.values.begin() + pair_count_, Lanes<Real>{});
    int lane = 0;
    for (; lane < width; ++lane) {
      const RowCosts costs(rows_, first + lane);
      if (costs.by_terms * lane_count / (width - lane) <= costs.by_product) {
        // Lanes run in step, so a row much longer than the batch's last would hold them all up.
        const auto last_length = rows_.terms[first + width - 1].size();
        const bool is_outlier = rows_.terms[first + lane].size() > 2 * last_length;
        if (!is_outlier || costs.by_terms * lane_count <= costs.by_product) break;
      }
      evaluate_by_product(first + lane, lane);
    }
    dispatch([&](auto) {
      if (lane < width) evaluate_by_terms(first, lane, width);
      combine_pairs(first, width, target);
    });
  }

 private:
  using Factors = typename SchurScratch<Real>::Factors;

  TIGHTBOUND_INLINE void combine_pairs(int first, int width, const SchurTarget<Real>& target) {
    const auto index = [&](int k) { return target.place ? target.place[rows_.rows[k]] : k; };
    std::array<Real*, lane_count> columns{};
    for (int l = 0; l < width; ++l) columns[l] = target.m.column(index(first + l));
    const Lanes<Real>* const values = scratch_.values.data();
    for (int k = first; k < count(rows_.rows); ++k) {
      Lanes<Real> sum{};
      for (const Entry& term : rows_.terms[k]) sum.add_product(values[term.index], term.value);
      sum.settle();
      const int row = index(k);
      const int lanes_due = std::min(width, k - first + 1);
      for (int l = 0; l < lanes_due; ++l) columns[l][row] += sum[l];
    }
  }

  /// A term (a, b) gives the pair (c, d) the value (Pca Qdb + Pcb Qda + Pda Qcb + Pdb Qca) / 4.
  TIGHTBOUND_INLINE void evaluate_by_terms(int first, int first_lane, int width) {
    const bool is_symmetric = &p_ == &q_;
    const Factors* const factors = scratch_.factors.data();
    const Pair* const pairs = rows_.pairs.data();
    Lanes<Real>* const values = scratch_.values.data();
    const int first_pair = rows_.first_pair[first + first_lane];
    const std::size_t length = rows_.terms[first + first_lane].size();
    for (std::size_t t = 0; t < length; ++t) {
      load_factors(first, first_lane, width, t, is_symmetric ? 0.5 : 0.25);
      for (int pair = first_pair; pair < pair_count_; ++pair) {
        const Factors& c = factors[pairs[pair].left];
        const Factors& d = factors[pairs[pair].right];
        Lanes<Real>& value = values[pair];
        value.add_product(c.pa, d.qb);
        value.add_product(d.pa, c.qb);
        if (!is_symmetric) {
          value.add_product(c.pb, d.qa);
          value.add_product(d.pb, c.qa);
        }
        if (t + 1 == length) value.settle();
      }
    }
  }

  TIGHTBOUND_INLINE void load_factors(int first, int first_lane, int width, std::size_t t,
                                      double share) {
    Lanes<double> weights{};
    std::array<Pair, lane_count> pairs{};
    for (int l = first_lane; l < width && t < rows_.terms[first + l].size(); ++l) {
      const Entry term = rows_.terms[first + l][t];
      weights.set(l, share * term.value);
      pairs[l] = rows_.pairs[term.index];
    }
    Factors* const factors = scratch_.factors.data();
    const int size = p_.rows();
    const auto interleave = [&](const Matrix<Real>& source, int Pair::*side,
                                Lanes<Real> Factors::*target) {
      std::array<const Real*, lane_count> columns{};
      for (int l = 0; l < lane_count; ++l) columns[l] = source.column(pairs[l].*side);
      for (int v = 0; v < size; ++v) {
        for (int l = 0; l < lane_count; ++l) (factors[v].*target).set(l, columns[l][v]);
      }
    };
    interleave(p_, &Pair::left, &Factors::pa);
    interleave(q_, &Pair::right, &Factors::qb);
    for (int v = 0; v < size; ++v) factors[v].pa.scale(weights);
    if (&p_ == &q_) return;
    interleave(p_, &Pair::right, &Factors::pb);
    interleave(q_, &Pair::left, &Factors::qa);
    for (int v = 0; v < size; ++v) factors[v].pb.scale(weights);
  }

  /// With S the vectors that the row uses, P A Q = P(:, S) (Q A(:, S))'.
  void evaluate_by_product(int k, int lane) {
    auto& [values, factors, position, left, right, product, scaled_vectors, p, q] = scratch_;
    const int d = p_.rows();
    const auto terms = rows_.terms[k];
    position.assign(d, -1);
    int support = 0;
    for (const Entry& term : terms) {
      for (const int v : {rows_.pairs[term.index].left, rows_.pairs[term.index].right}) {
        if (position[v] < 0) position[v] = support++;
      }
    }
    left.reshape(d, support);
    for (int v = 0; v < d; ++v) {
      if (position[v] >= 0) std::copy_n(p_.column(v), d, left.column(position[v]));
    }
    const bool is_dense = 5.0 * count(terms) > 1.0 * d * support;
    right.reset(d, support);
    if (is_dense) product.reset(d, support);
    for (const Entry& term : terms) {
      const auto [a, b] = rows_.pairs[term.index];
      const Real half = 0.5 * term.value;
      if (is_dense) {
        product(a, position[b]) += half;
        product(b, position[a]) += half;
      } else {
        add_scaled(d, half, q_.column(a), right.column(position[b]));
        add_scaled(d, half, q_.column(b), right.column(position[a]));
      }
    }
    if (is_dense) Dense<Real>::multiply(1, q_, Op::plain, product, Op::plain, 0, right);
    product.reshape(d, d);
    Dense<Real>::multiply(0.5, left, Op::plain, right, Op::transposed, 0, product);
    for (int pair = rows_.first_pair[k]; pair < pair_count_; ++pair) {
      const auto [a, b] = rows_.pairs[pair];
      values[pair].set(lane, product(a, b) + product(b, a));
    }
  }

  const BlockRows& rows_;
  const Matrix<Real>& p_;
  const Matrix<Real>& q_;
  SchurScratch<Real>& scratch_;
  int pair_count_;
};

}  // namespace

void set_schur_root(const BlockRows& rows, const Matrix<double>& scaled_vectors,
                    const std::vector<int>& place, View<double> root) {
  const int n = rows.size;
  const SingleThreaded threads(n <= 20);
  parallel_for(count(rows.rows), [&](int k, int /*worker*/) {
    const auto terms = rows.terms[k];
    Matrix<double> left(n, count(terms));
    Matrix<double> right(n, count(terms));
    for (int t = 0; t < count(terms); ++t) {
      const Pair pair = rows.pairs[terms[t].index];
      add_scaled(n, terms[t].value, scaled_vectors.column(pair.left), left.column(t));
      std::copy_n(scaled_vectors.column(pair.right), n, right.column(t));
    }
    Matrix<double> product(n, n);
    Dense<double>::multiply(1, left, Op::plain, right, Op::transposed, 0, product);
    double* packed = root.column(place[rows.rows[k]]);
    for (int j = 0; j < n; ++j) {
      *packed++ = product(j, j);
      for (int i = j + 1; i < n; ++i)
        *packed++ = (product(i, j) + product(j, i)) / std::numbers::sqrt2;
    }
  });
}

double schur_cost(const BlockRows& rows) {
  double cost = 0;
  double later_terms = 0;
  for (int k = count(rows.rows) - 1; k >= 0; --k) {
    const RowCosts costs(rows, k);
    later_terms += static_cast<double>(rows.terms[k].size());
    cost += std::min(costs.by_terms, costs.by_product) + later_terms / 4;
  }
  return cost;
}

template <class Real>
void add_schur_complement(const BlockRows& rows, const Matrix<Real>& p, const Matrix<Real>& q,
                          const SchurTarget<Real>& target) {
  const int batches = (count(rows.rows) + lane_count - 1) / lane_count;
  // Each batch writes its own columns.
  const auto add_batch = [&](int batch, int worker) {
    BatchKernel<Real>(rows, p, q, target.scratch[worker]).add_columns(batch * lane_count, target);
  };
  if (rows.schur_cost < smallest_threaded_schur) {
    for (int batch = 0; batch < batches; ++batch) add_batch(batch, 0);
    return;
  }
  const double between_polls = std::max(8.0, batches * schur_work_between_polls / rows.schur_cost);
  const int step = static_cast<int>(std::min<double>(batches, between_polls * thread_count()));
  for (int first = 0; first < batches; first += step) {
    poll("assembling the Schur complement");
    const auto add_later_batch = [&](int k, int worker) { add_batch(first + k, worker); };
    parallel_for(std::min(step, batches - first), std::cref(add_later_batch));
  }
}

template void add_schur_complement(const BlockRows&, const Matrix<double>&, const Matrix<double>&,
                                   const SchurTarget<double>&);
template void add_schur_complement(const BlockRows&, const Matrix<DoubleDouble>&,
                                   const Matrix<DoubleDouble>&, const SchurTarget<DoubleDouble>&);

}  // namespace tightbound::sdp::detail
