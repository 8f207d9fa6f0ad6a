#include "linalg/lane_dense.hpp"

#include <cstdint>
#include <limits>

#include "linalg/lanes.hpp"
#include "runtime/runtime.hpp"

namespace tightbound::sdp::detail {
namespace {

/// So many columns of a strip of rows stay in the first cache.
constexpr int strip_length = 96;
/// Below this many multiplications, threads cost more than they save.
constexpr double smallest_threaded_work = 1e5;

/// op(A).
template <class Real>
struct Strided {
  Strided(View<Real> a, Op op)
      : data(a.data),
        rows(op == Op::plain ? a.rows : a.columns),
        columns(op == Op::plain ? a.columns : a.rows),
        row_step(op == Op::plain ? 1 : a.stride),
        column_step(op == Op::plain ? a.stride : 1) {}
  [[nodiscard]] Real* at(int i, int j) const { return data + i * row_step + j * column_step; }

  Real* data;
  int rows;
  int columns;
  std::size_t row_step;
  std::size_t column_step;
};

/// Calls job.strip<Width>(first, height) in a kernel of fixed size. Doubles have one for each
/// height. Double-doubles, whose arithmetic outweighs their padding, have a half and a whole one.
template <class Real, int Width = lane_count, class Job>
void run_strip(const Job& job, int first, int height) {
  constexpr bool is_padded = Lanes<Real>::is_extended;
  constexpr int narrower = Width - (is_padded ? lane_count / 2 : 1);
  if constexpr (narrower > 0) {
    if (height <= narrower) return run_strip<Real, narrower>(job, first, height);
  }
  dispatch([&](auto) { job.template strip<Width>(first, is_padded ? height : Width); });
}

template <class Real, class Job>
void for_strips(const Job& job, int rows, double work) {
  const auto run = [&job, rows](int strip, int /*worker*/) {
    run_strip<Real>(job, strip * lane_count, std::min(lane_count, rows - strip * lane_count));
  };
  const int strips = (rows + lane_count - 1) / lane_count;
  if (work >= smallest_threaded_work) {
    poll_within_phase();
    parallel_for(strips, std::cref(run));
    return;
  }
  for (int strip = 0; strip < strips; ++strip) run(strip, 0);
}

enum class Triangle : std::uint8_t { none, lower_of_c, lower_of_a, upper_of_a };

/// C = alpha A B + beta C.
template <class Real>
struct StripProduct {
  double alpha;
  Strided<const Real> a;
  Strided<const Real> b;
  double beta;
  View<Real> c;
  Triangle triangle;

  void run() const { for_strips<Real>(*this, c.rows, 1.0 * c.rows * c.columns * a.columns); }

  template <int Width>
  TIGHTBOUND_INLINE void strip(int first, int height) const {
    const int columns = triangle == Triangle::lower_of_c ? first + height : c.columns;
    std::array<Lanes<Real, Width>, strip_length> packed;
    for (int start = 0; start == 0 || start < a.columns; start += strip_length) {
      const int length = std::min(strip_length, a.columns - start);
      for (int k = 0; k < length; ++k) pack(first, height, start + k, packed[k]);
      const double kept = start == 0 ? beta : 1;
      for (int j = 0; j < columns; ++j) {
        Lanes<Real, Width> sum{};
        if (kept != 0) sum.load(&c(first, j), height);
        if (kept != 0 && kept != 1) sum.scale(kept);
        const Real* const factors = b.at(start, j);
        for (int k = 0; k < length; ++k) sum.add_product(packed[k], Real(factors[k * b.row_step]));
        sum.settle();
        if (triangle == Triangle::lower_of_c && j > first) {
          for (int lane = j - first; lane < height; ++lane) c(first + lane, j) = sum[lane];
        } else {
          sum.store(&c(first, j), height);
        }
      }
    }
  }

  template <int Width>
  TIGHTBOUND_INLINE void pack(int first, int height, int k, Lanes<Real, Width>& lanes) const {
    lanes.load(a.at(first, k), height, a.row_step);
    if (triangle == Triangle::lower_of_a || triangle == Triangle::upper_of_a) {
      const int low = triangle == Triangle::lower_of_a ? k - first : 0;
      const int high = triangle == Triangle::lower_of_a ? Width : k - first;
      lanes.fill([&](int lane) { return lane >= low && lane <= high ? lanes[lane] : Real(0); });
    }
    if (alpha != 1) lanes.scale(alpha);
  }
};

/// B = B L^-T, for L of order up to strip_length.
template <class Real>
struct StripSolve {
  View<const Real> l;
  Strided<Real> b;

  void run() const { for_strips<Real>(*this, b.rows, 0.5 * b.rows * l.rows * l.rows); }

  template <int Width>
  TIGHTBOUND_INLINE void strip(int first, int height) const {
    std::array<Lanes<Real, Width>, strip_length> solved;
    for (int j = 0; j < l.rows; ++j) {
      Lanes<Real, Width> sum;
      sum.load(b.at(first, j), height, b.row_step);
      for (int k = 0; k < j; ++k) sum.add_product(solved[k], -l(j, k));
      sum.settle();
      sum.scale(1 / l(j, j));
      solved[j] = sum;
      sum.store(b.at(first, j), height, b.row_step);
    }
  }
};

template <class Real>
TIGHTBOUND_INLINE bool small_cholesky(View<Real> a) {
  for (int j = 0; j < a.rows; ++j) {
    Real inverse = 0;
    for (int i = j; i < a.rows; ++i) {
      Real sum = a(i, j);
      for (int k = 0; k < j; ++k) add_product(sum, a(i, k), -a(j, k));
      sum = settled(sum);
      if (i == j) {
        if (!(rounded(sum) > 0) || std::isinf(rounded(sum))) return false;
        inverse = inverse_root(sum);
      }
      a(i, j) = sum * inverse;
    }
  }
  return true;
}

/// Where a recursion splits an order.
int split_order(int n) { return (n / 2 + lane_count - 1) / lane_count * lane_count; }

}  // namespace

template <class Real>
void LaneDense<Real>::multiply(double alpha, In a, Op op_a, In b, Op op_b, double beta, Out c) {
  StripProduct<Real>{alpha, {a, op_a}, {b, op_b}, beta, c, Triangle::none}.run();
}

template <class Real>
void LaneDense<Real>::rank_update(double alpha, In a, Op op, double beta, Out c) {
  const Op other = op == Op::plain ? Op::transposed : Op::plain;
  StripProduct<Real>{alpha, {a, op}, {a, other}, beta, c, Triangle::lower_of_c}.run();
}

template <class Real>
void LaneDense<Real>::solve_right_transposed(In l, Out b) {
  for (int first = 0; first < l.rows; first += strip_length) {
    const int width = std::min(strip_length, l.rows - first);
    const Out part = b.part(0, first, b.rows, width);
    if (first > 0) {
      multiply(-1, b.part(0, 0, b.rows, first), Op::plain, l.part(first, 0, width, first),
               Op::transposed, 1, part);
    }
    StripSolve<Real>{l.part(first, first, width, width), {part, Op::plain}}.run();
  }
}

template <class Real>
void LaneDense<Real>::solve_left(In l, Out b) {
  for (int first = 0; first < l.rows; first += strip_length) {
    const int height = std::min(strip_length, l.rows - first);
    const Out part = b.part(first, 0, height, b.columns);
    if (first > 0) {
      multiply(-1, l.part(first, 0, height, first), Op::plain, b.part(0, 0, first, b.columns),
               Op::plain, 1, part);
    }
    StripSolve<Real>{l.part(first, first, height, height), {part, Op::transposed}}.run();
  }
}

/// A strip reads each column before it writes it, so the product of one strip can be in place.
template <class Real>
void LaneDense<Real>::multiply_left(In l, Op op, Out b) {
  const int n = l.rows;
  if (n <= lane_count) {
    const Triangle triangle = op == Op::plain ? Triangle::lower_of_a : Triangle::upper_of_a;
    StripProduct<Real>{1, {l, op}, {b, Op::plain}, 0, b, triangle}.run();
    return;
  }
  const int h = split_order(n);
  std::array corners{l.part(0, 0, h, h), l.part(h, h, n - h, n - h)};
  std::array halves{b.part(0, 0, h, b.columns), b.part(h, 0, n - h, b.columns)};
  const int mixed = op == Op::plain ? 1 : 0;  // the half of the result that needs both
  multiply_left(corners[mixed], op, halves[mixed]);
  multiply(1, l.part(h, 0, n - h, h), op, halves[1 - mixed], Op::plain, 1, halves[mixed]);
  multiply_left(corners[1 - mixed], op, halves[1 - mixed]);
}

template <class Real>
bool LaneDense<Real>::cholesky(Out a) {
  const int n = a.rows;
  if (n <= lane_count) return dispatch([a](auto) { return small_cholesky(a); });
  const int h = split_order(n);
  if (!cholesky(a.part(0, 0, h, h))) return false;
  solve_right_transposed(a.part(0, 0, h, h), a.part(h, 0, n - h, h));
  rank_update(-1, a.part(h, 0, n - h, h), Op::plain, 1, a.part(h, h, n - h, n - h));
  return cholesky(a.part(h, h, n - h, n - h));
}

template <class Real>
void LaneDense<Real>::invert_from_cholesky(Out l) {
  const int n = l.rows;
  const LocalMatrix<Real, small_order * small_order> inverse_transposed(n, n);
  std::fill_n(inverse_transposed.data, static_cast<std::size_t>(n) * n, Real(0));
  for (int i = 0; i < n; ++i) inverse_transposed(i, i) = 1;
  solve_right_transposed(l, inverse_transposed);
  rank_update(1, inverse_transposed, Op::plain, 0, l);
  for (int i = 0; i < n; ++i) {
    if (std::isfinite(rounded(inverse_transposed(i, i)))) continue;
    for (int j = 0; j < n; ++j) l(j, j) = std::numeric_limits<double>::quiet_NaN();
  }
}

/// One-sided Jacobi. The pairs of columns meet as in a tournament, so that consecutive rotations
/// are independent and the processor overlaps them.
void small_singular_vectors(View<const double> a, View<double> v, double* squares) {
  constexpr int most_sweeps = 30;
  constexpr double orthogonal_cosine = lane_count * rounding_unit<double>;
  dispatch([&](auto) {
    const int n = a.rows;
    std::array<Lanes<double>, lane_count> columns;
    std::array<Lanes<double>, lane_count> vectors;
    const auto inner = [&](int p, int q) {
      Lanes<double> x = columns[p];
      x.scale(columns[q]);
      return ((x[0] + x[4]) + (x[2] + x[6])) + ((x[1] + x[5]) + (x[3] + x[7]));
    };
    for (int j = 0; j < n; ++j) {
      columns[j].load(a.column(j), n);
      vectors[j].fill([j](int lane) { return lane == j ? 1.0 : 0.0; });
    }
    const auto rotate = [&](int p, int q) {
      const double product = inner(p, q);
      const double size = squares[p] * squares[q];
      if (!(product * product > orthogonal_cosine * orthogonal_cosine * size)) return false;
      const double half_gap = (squares[q] - squares[p]) / 2;
      const double root = std::sqrt(half_gap * half_gap + product * product);
      const double tangent = product / (half_gap + std::copysign(root, half_gap));
      const double cosine = inverse_root(1 + tangent * tangent);
      for (auto* lanes : {columns.data(), vectors.data()}) {
        const Lanes<double> first = lanes[p];
        lanes[p].add_product(lanes[q], -tangent);
        lanes[q].add_product(first, tangent);
        lanes[p].scale(cosine);
        lanes[q].scale(cosine);
      }
      squares[p] -= tangent * product;
      squares[q] += tangent * product;
      return true;
    };
    bool has_turned = true;
    for (int sweep = 0;; ++sweep) {
      for (int j = 0; j < n; ++j) squares[j] = inner(j, j);
      if (!has_turned || sweep == most_sweeps) break;
      has_turned = false;
      for (int round = 0; round < n; ++round) {
        for (int p = 0; p < n; ++p) {
          const int q = round >= p ? round - p : round - p + n;
          if (p < q && rotate(p, q)) has_turned = true;
        }
      }
    }
    for (int j = 0; j < n; ++j) vectors[j].store(v.column(j), n);
  });
}

template struct LaneDense<double>;
template struct LaneDense<DoubleDouble>;

}  // namespace tightbound::sdp::detail
