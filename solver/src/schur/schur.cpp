#include "schur/schur.hpp"

#include <numbers>

#include "linalg/dense.hpp"

namespace tightbound::sdp::detail {
namespace {

/// Rows are handled this many at a time, one in each lane, so that every lookup in the sparse data
/// serves a whole vector of arithmetic.
constexpr int lane_count = 8;

template <class Real>
using Lanes = std::array<Real, lane_count>;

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

/// Computes columns of the Schur complement, a batch of rows at a time.
template <class Real>
class BatchKernel {
 public:
  BatchKernel(const BlockRows& rows, const Matrix<Real>& p, const Matrix<Real>& q)
      : rows_(rows), p_(p), q_(q), values_(rows.pairs.size()) {}

  void add_columns(int first, const std::vector<int>& place, View<Real> m) {
    const int width = std::min(lane_count, count(rows_.rows) - first);
    const int first_pair = rows_.first_pair[first];
    std::fill(values_.begin() + first_pair, values_.end(), Lanes<Real>{});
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
    if (lane < width) evaluate_by_terms(first, lane, width);

    std::array<Real*, lane_count> columns{};
    for (int l = 0; l < width; ++l) columns[l] = m.column(place[rows_.rows[first + l]]);
    for (int k = first; k < count(rows_.rows); ++k) {
      Lanes<Real> sum{};
      for (const Entry& term : rows_.terms[k]) {
        const Lanes<Real>& value = values_[term.index];
#pragma omp simd
        for (int l = 0; l < lane_count; ++l) sum[l] += value[l] * term.value;
      }
      const int target = place[rows_.rows[k]];
      const int lanes_due = std::min(width, k - first + 1);
      for (int l = 0; l < lanes_due; ++l) columns[l][target] += sum[l];
    }
  }

 private:
  /// What one dictionary vector v needs of a term w (a, b): w Pva / 4, w Pvb / 4, Qva and Qvb.
  struct Factors {
    Lanes<Real> pa;
    Lanes<Real> pb;
    Lanes<Real> qa;
    Lanes<Real> qb;
  };

  /// A term (a, b) gives the pair (c, d) the value (Pca Qdb + Pcb Qda + Pda Qcb + Pdb Qca) / 4.
  void evaluate_by_terms(int first, int first_lane, int width) {
    const bool is_symmetric = &p_ == &q_;
    factors_.resize(p_.rows());
    for (std::size_t t = 0; t < rows_.terms[first + first_lane].size(); ++t) {
      load_factors(first, first_lane, width, t, is_symmetric ? 0.5 : 0.25);
      for (int pair = rows_.first_pair[first + first_lane]; pair < count(values_); ++pair) {
        const Factors& c = factors_[rows_.pairs[pair].left];
        const Factors& d = factors_[rows_.pairs[pair].right];
        Lanes<Real>& value = values_[pair];
        if (is_symmetric) {  // NOLINT(bugprone-branch-clone): the check cannot see into pragmas
#pragma omp simd
          for (int l = 0; l < lane_count; ++l) value[l] += c.pa[l] * d.qb[l] + d.pa[l] * c.qb[l];
        } else {
#pragma omp simd
          for (int l = 0; l < lane_count; ++l) {
            value[l] +=
                (c.pa[l] * d.qb[l] + d.pa[l] * c.qb[l]) + (c.pb[l] * d.qa[l] + d.pb[l] * c.qa[l]);
          }
        }
      }
    }
  }

  void load_factors(int first, int first_lane, int width, std::size_t t, double share) {
    Lanes<double> weights{};
    std::array<Pair, lane_count> pairs{};
    for (int l = first_lane; l < width && t < rows_.terms[first + l].size(); ++l) {
      const Entry term = rows_.terms[first + l][t];
      weights[l] = share * term.value;
      pairs[l] = rows_.pairs[term.index];
    }
    const auto interleave = [&](const Matrix<Real>& source, int Pair::*side,
                                Lanes<Real> Factors::*target, bool is_weighted) {
      std::array<const Real*, lane_count> columns{};
      for (int l = 0; l < lane_count; ++l) columns[l] = source.column(pairs[l].*side);
      for (int v = 0; v < source.rows(); ++v) {
        Lanes<Real>& lanes = factors_[v].*target;
        for (int l = 0; l < lane_count; ++l) {
          lanes[l] = is_weighted ? columns[l][v] * weights[l] : columns[l][v];
        }
      }
    };
    interleave(p_, &Pair::left, &Factors::pa, true);
    interleave(q_, &Pair::right, &Factors::qb, false);
    if (&p_ == &q_) return;
    interleave(p_, &Pair::right, &Factors::pb, true);
    interleave(q_, &Pair::left, &Factors::qa, false);
  }

  /// With S the vectors that the row uses, P A Q = P(:, S) (Q A(:, S))'.
  void evaluate_by_product(int k, int lane) {
    const int d = p_.rows();
    const auto terms = rows_.terms[k];
    position_.assign(d, -1);
    int support = 0;
    for (const Entry& term : terms) {
      for (const int v : {rows_.pairs[term.index].left, rows_.pairs[term.index].right}) {
        if (position_[v] < 0) position_[v] = support++;
      }
    }
    left_.reshape(d, support);
    for (int v = 0; v < d; ++v) {
      if (position_[v] >= 0) std::copy_n(p_.column(v), d, left_.column(position_[v]));
    }
    const bool is_dense = 5.0 * count(terms) > 1.0 * d * support;
    right_.reset(d, support);
    if (is_dense) product_.reset(d, support);
    for (const Entry& term : terms) {
      const auto [a, b] = rows_.pairs[term.index];
      const Real half = 0.5 * term.value;
      if (is_dense) {
        product_(a, position_[b]) += half;
        product_(b, position_[a]) += half;
      } else {
        add_scaled(d, half, q_.column(a), right_.column(position_[b]));
        add_scaled(d, half, q_.column(b), right_.column(position_[a]));
      }
    }
    if (is_dense) Dense<Real>::multiply(1, q_, Op::plain, product_, Op::plain, 0, right_);
    product_.reshape(d, d);
    Dense<Real>::multiply(0.5, left_, Op::plain, right_, Op::transposed, 0, product_);
    for (int pair = rows_.first_pair[k]; pair < count(values_); ++pair) {
      const auto [a, b] = rows_.pairs[pair];
      values_[pair][lane] = product_(a, b) + product_(b, a);
    }
  }

  const BlockRows& rows_;
  const Matrix<Real>& p_;
  const Matrix<Real>& q_;
  std::vector<Lanes<Real>> values_;  // of each pair, in the P A Q of each lane's row
  std::vector<Factors> factors_;
  std::vector<int> position_;
  Matrix<Real> left_;
  Matrix<Real> right_;
  Matrix<Real> product_;
};

}  // namespace

void set_schur_root(const BlockRows& rows, const Matrix<double>& scaled_vectors,
                    const std::vector<int>& place, View<double> root) {
  const int n = rows.size;
#pragma omp parallel for schedule(dynamic, 4) if (n > 20)
  for (int k = 0; k < count(rows.rows); ++k) {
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
  }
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
                          const std::vector<int>& place, View<Real> m) {
  const int row_count = count(rows.rows);
  if (row_count <= lane_count || schur_cost(rows) < 1e5) {
    BatchKernel<Real> kernel(rows, p, q);
    for (int first = 0; first < row_count; first += lane_count) kernel.add_columns(first, place, m);
    return;
  }
  // Each batch writes its own columns. Inside the region OpenBLAS runs on the calling thread.
#pragma omp parallel
  {
    BatchKernel<Real> kernel(rows, p, q);
#pragma omp for schedule(dynamic)
    for (int first = 0; first < row_count; first += lane_count) kernel.add_columns(first, place, m);
  }
}

template void add_schur_complement(const BlockRows&, const Matrix<double>&, const Matrix<double>&,
                                   const std::vector<int>&, View<double>);
template void add_schur_complement(const BlockRows&, const Matrix<DoubleDouble>&,
                                   const Matrix<DoubleDouble>&, const std::vector<int>&,
                                   View<DoubleDouble>);

}  // namespace tightbound::sdp::detail
