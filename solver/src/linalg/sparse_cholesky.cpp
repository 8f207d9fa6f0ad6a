#include "linalg/sparse_cholesky.hpp"

#include <numeric>
#include <utility>

#include "linalg/dense.hpp"
#include "linalg/lanes.hpp"
#include "linalg/threading.hpp"

namespace tightbound::sdp::detail {
namespace {

/// Products are formed this many columns at a time.
constexpr int product_width = 256;
/// Threads that write to one matrix take turns at this many columns each.
constexpr int columns_in_turn = 16;
/// A pivot this far below its terms has cancelled, in a matrix that is well scaled.
constexpr double vanishing_pivot = 1e-10;

bool falls_to(int column, int part, int parts) {
  return parts == 1 || column / columns_in_turn % parts == part;
}

/// Whether an update is worth a call of the dense product.
bool is_large(Update update, int width) { return width > lane_count && update.columns > 3; }

}  // namespace

template <class Real>
SparseCholesky<Real>::SparseCholesky(const FactorShape& shape)
    : shape_(shape),
      head_(shape.head_entries),
      tail_(shape.tail_size, shape.tail_size),
      head_inverses_(shape.head_size),
      head_references_(shape.head_size),
      tail_references_(shape.tail_size),
      tail_place_(shape.head_size + shape.tail_size),
      first_updated_(count(tail_place_)) {
  std::iota(tail_place_.begin(), tail_place_.end(), -shape.head_size);
  const std::span<const Update> updates = shape.updates[count(shape.supernodes)];
  for (const Update& update : updates) {
    first_updated_ = std::min(first_updated_, shape.rows[update.source][update.first]);
  }
  const double span = count(tail_place_) - first_updated_;
  for (const Update& update : updates) {
    const Supernode& node = shape.supernodes[update.source];
    const double scattered = std::pow(update.columns, 2) * (scatter_cost + 1.5 * node.width);
    if (update.columns > lane_count && scattered > node.width * span * span) {
      for (int k = 0; k < node.width; ++k) spread_columns_[node.sign > 0].emplace_back(update, k);
    } else {
      (is_large(update, node.width) ? product_updates_ : direct_updates_).push_back(update);
    }
  }
  int tallest = 0;
  for (int s = 0; s < count(shape.supernodes); ++s) tallest = std::max(tallest, panel(s).rows);
  gathered_.resize(tallest);
}

template <class Real>
View<Real> SparseCholesky<Real>::panel(int s) {
  if (s == count(shape_.supernodes)) return tail_;
  const Supernode& node = shape_.supernodes[s];
  const int height = node.width + count(shape_.rows[s]);
  return {head_.data() + node.offset, height, node.width, height};
}

template <class Real>
View<const Real> SparseCholesky<Real>::rows_of(Update update) {
  const View<Real> source = panel(update.source);
  const int first = source.columns + update.first;
  return source.part(first, 0, source.rows - first, source.columns);
}

template <class Real>
Real SparseCholesky<Real>::diagonal(int position) {
  const int s = shape_.supernode_of[position];
  const int j =
      position - (position < shape_.head_size ? shape_.supernodes[s].first : shape_.head_size);
  return panel(s)(j, j);
}

template <class Real>
void SparseCholesky<Real>::clear() {
  if (count(scratch_) < thread_count()) scratch_.resize(thread_count());
  constexpr std::size_t piece = 1 << 16;
  for (std::vector<Real>* entries : {&head_, &tail_.entries()}) {
    for_columns(static_cast<int>((entries->size() + piece - 1) / piece), piece, [&](int k) {
      std::fill_n(entries->data() + k * piece, std::min(piece, entries->size() - k * piece),
                  Real(0));
    });
  }
}

template <class Real>
void SparseCholesky<Real>::add_clique(std::span<const Member> members, View<const Real> lower,
                                      int part, int parts) {
  std::vector<int>& places = scratch_[part].clique_places;
  if (places.size() < members.size()) places.resize(members.size());
  int placed_in = -1;
  for (int j = 0; j < count(members); ++j) {
    if (!falls_to(members[j].position, part, parts)) continue;
    const int s = shape_.supernode_of[members[j].position];
    const View<Real> target = panel(s);
    if (std::exchange(placed_in, s) != s) {
      const bool is_tail = s == count(shape_.supernodes);
      const int first = is_tail ? shape_.head_size : shape_.supernodes[s].first;
      int i = j;
      for (; i < count(members) && members[i].position < first + target.columns; ++i) {
        places[i] = members[i].position - first;
      }
      for (int next = 0; i < count(members); ++i) {
        const std::span<const int> rows = shape_.rows[s];
        if (rows[next] != members[i].position) {
          next = static_cast<int>(
              std::lower_bound(rows.begin() + next, rows.end(), members[i].position) -
              rows.begin());
        }
        places[i] = target.columns + next++;
      }
    }
    Real* const column = target.column(places[j]);
    for (int i = j; i < count(members); ++i) {
      const auto [low, high] = std::minmax(members[i].index, members[j].index);
      column[places[i]] += lower(high, low);
    }
  }
}

template <class Real>
void SparseCholesky<Real>::add_squares(int size, int first, int sign,
                                       const std::function<void(int, Real*)>& set) {
  const int corner = first - shape_.head_size;
  const int height = tail_.rows() - corner;
  Matrix<Real>& vectors = scratch_[0].product;
  for (int start = 0; start < size; start += product_width) {
    poll("factoring");
    vectors.reset(height, std::min(product_width, size - start));
    for (int k = 0; k < vectors.columns(); ++k) set(start + k, vectors.column(k));
    Dense<Real>::rank_update(sign, vectors, Op::plain, 1,
                             tail_.view().part(corner, corner, height, height));
  }
}

template <class Real>
void SparseCholesky<Real>::factor(const ColumnSource& source,
                                  const std::function<void()>& replace_first_run) {
  const int source_work = tail_.rows();
  for_columns(tail_.rows(), source_work, [&](int j) {
    source(shape_.head_size + j, tail_.column(j), tail_place_.data());
    tail_references_[j] = std::abs(rounded(tail_(j, j)));
  });
  for_ranges(count(shape_.subtrees), 1, [&](int first, int end, int worker) {
    for (int k = first; k < end; ++k) {
      for (int s = shape_.subtrees[k][0]; s < shape_.subtrees[k][1]; ++s) {
        factor_supernode(s, source, scratch_[worker]);
      }
    }
  });
  for (const int s : shape_.trunk) factor_supernode(s, source, scratch_[0]);
  update_tail();
  if (replace_first_run) replace_first_run();
  signed_cholesky(tail_.view(), std::span<const SignRun>(shape_.tail_runs), tail_references_,
                  static_cast<bool>(replace_first_run));
}

template <class Real>
void SparseCholesky<Real>::factor_supernode(int s, const ColumnSource& source, Scratch& scratch) {
  const Supernode& node = shape_.supernodes[s];
  const View<Real> target = panel(s);
  if (s % 256 == 0 || target.rows > product_width) poll("factoring");
  scratch.place.resize(tail_place_.size());
  int* const place = scratch.place.data();
  std::iota(place + node.first, place + node.first + node.width, 0);
  for (int i = node.width; i < target.rows; ++i) place[shape_.rows[s][i - node.width]] = i;
  for (int j = 0; j < node.width; ++j) {
    source(node.first + j, target.column(j), place);
    head_references_[node.first + j] = std::abs(rounded(target(j, j)));
  }
  for (const Update& update : shape_.updates[s]) {
    const View<const Real> rows = rows_of(update);
    if (is_large(update, rows.columns)) {
      subtract_by_product(update, target, place, scratch.product);
    } else {
      subtract_directly(update, target, place, 0, 1);
    }
    if (shape_.supernodes[update.source].sign == node.sign) continue;
    for (int j = 0; j < update.columns; ++j) {
      double& reference = head_references_[shape_.rows[update.source][update.first + j]];
      for (int k = 0; k < rows.columns; ++k) reference += rounded(rows(j, k)) * rounded(rows(j, k));
    }
  }
  factor_panel(target, node.sign, &head_references_[node.first]);
  dispatch([&](auto) {
    for (int j = 0; j < node.width; ++j) head_inverses_[node.first + j] = 1 / target(j, j);
  });
}

template <class Real>
void SparseCholesky<Real>::update_tail() {
  constexpr int updates_between_polls = 1 << 14;
  constexpr int fewest_threaded_updates = 256;
  for (int first = 0; first < count(direct_updates_); first += updates_between_polls) {
    poll("factoring");
    const int end = std::min(count(direct_updates_), first + updates_between_polls);
    const int parts = end - first < fewest_threaded_updates ? 1 : thread_count();
    for_ranges(parts, 1, [&](int part, int /*end*/, int /*worker*/) {
      for (int k = first; k < end; ++k) {
        subtract_directly(direct_updates_[k], tail_, tail_place_.data(), part, parts);
      }
    });
  }
  for (const Update& update : product_updates_) {
    poll("factoring");
    subtract_by_product(update, tail_, tail_place_.data(), scratch_[0].product);
  }
  for (const int sign : {-1, 1}) {
    const auto& columns = spread_columns_[sign > 0];
    const auto spread = [&](int k, Real* vector) {
      const auto [update, column] = columns[k];
      const Real* const entries = rows_of(update).column(column);
      const int* const rows = &shape_.rows[update.source][update.first];
      for (int i = 0; i < update.columns; ++i) vector[rows[i] - first_updated_] = entries[i];
    };
    add_squares(count(columns), first_updated_, -sign, std::cref(spread));
  }
}

template <class Real>
void SparseCholesky<Real>::subtract_directly(Update update, View<Real> target, const int* place,
                                             int part, int parts) {
  const View<const Real> l = rows_of(update);
  const int* const rows = &shape_.rows[update.source][update.first];
  const bool is_positive = shape_.supernodes[update.source].sign > 0;
  dispatch([=](auto) {
    const auto factor = [&](int j, int k) { return is_positive ? -l(j, k) : l(j, k); };
    for (int j = 0; j < update.columns; ++j) {
      if (!falls_to(rows[j], part, parts)) continue;
      Real* const column = target.column(place[rows[j]]);
      int i = j;
      for (; l.columns > 1 && i + lane_count <= l.rows; i += lane_count) {
        Lanes<Real> sum{};
        for (int k = 0; k < l.columns; ++k) {
          Lanes<Real> entries;
          entries.load(&l(i, k), lane_count);
          sum.add_product(entries, factor(j, k));
        }
        sum.settle();
        for (int lane = 0; lane < lane_count; ++lane) column[place[rows[i + lane]]] += sum[lane];
      }
      for (; i < l.rows; ++i) {
        Real sum = column[place[rows[i]]];
        for (int k = 0; k < l.columns; ++k) add_product(sum, l(i, k), factor(j, k));
        column[place[rows[i]]] = settled(sum);
      }
    }
  });
}

template <class Real>
void SparseCholesky<Real>::subtract_by_product(Update update, View<Real> target, const int* place,
                                               Matrix<Real>& product) {
  const View<const Real> l = rows_of(update);
  for (int first = 0; first < update.columns; first += product_width) {
    const int* const rows = &shape_.rows[update.source][update.first + first];
    const int height = l.rows - first;
    const int width = std::min(product_width, update.columns - first);
    product.reshape(height, width);
    Dense<Real>::multiply(shape_.supernodes[update.source].sign,
                          l.part(first, 0, height, l.columns), Op::plain,
                          l.part(first, 0, width, l.columns), Op::transposed, 0, product);
    for_columns(width, height, [&](int j) {
      Real* const column = target.column(place[rows[j]]);
      for (int i = j; i < height; ++i) column[place[rows[i]]] -= product(i, j);
    });
  }
}

template <class Real>
std::vector<int> SparseCholesky<Real>::vanishing_pivots() {
  std::vector<int> columns;
  for (int j = 0; j < count(tail_place_); ++j) {
    const double root = rounded(diagonal(j));
    const int t = tail_place_[j];
    if (root * root <= vanishing_pivot * (t < 0 ? head_references_[j] : tail_references_[t])) {
      columns.push_back(j);
    }
  }
  return columns;
}

template <class Real>
void SparseCholesky<Real>::solve(std::vector<Real>& x) {
  solve_head_forward(x.data());
  Real* const tail = x.data() + shape_.head_size;
  Dense<Real>::solve_vector(tail_, Op::plain, tail);
  int first = 0;
  for (const auto [size, sign] : shape_.tail_runs) {
    for (int j = first; j < first + size && sign < 0; ++j) tail[j] = -tail[j];
    first += size;
  }
  Dense<Real>::solve_vector(tail_, Op::transposed, tail);
  solve_head_backward(x.data());
}

template <class Real>
void SparseCholesky<Real>::solve_head_forward(Real* x) {
  dispatch([&](auto) {
    Real* const local = gathered_.data();
    for (int s = 0; s < count(shape_.supernodes); ++s) {
      const Supernode& node = shape_.supernodes[s];
      const View<const Real> l = panel(s);
      const int* const rows = shape_.rows[s].data();
      for (int j = 0; j < l.columns; ++j) local[j] = x[node.first + j];
      for (int i = l.columns; i < l.rows; ++i) local[i] = x[rows[i - l.columns]];
      for (int j = 0; j < l.columns; ++j) {
        const Real entry = settled(local[j]) * head_inverses_[node.first + j];
        for (int i = j + 1; i < l.rows; ++i) add_product(local[i], l(i, j), -entry);
        x[node.first + j] = node.sign > 0 ? entry : -entry;
      }
      for (int i = l.columns; i < l.rows; ++i) x[rows[i - l.columns]] = settled(local[i]);
    }
  });
}

template <class Real>
void SparseCholesky<Real>::solve_head_backward(Real* x) {
  dispatch([&](auto) {
    Real* const local = gathered_.data();
    for (int s = count(shape_.supernodes) - 1; s >= 0; --s) {
      const Supernode& node = shape_.supernodes[s];
      const View<const Real> l = panel(s);
      const int* const rows = shape_.rows[s].data();
      for (int i = l.columns; i < l.rows; ++i) local[i] = x[rows[i - l.columns]];
      for (int j = l.columns - 1; j >= 0; --j) {
        Real sum = x[node.first + j];
        if (l.rows - j > 2 * lane_count) {
          sum -= dot(l.rows - j - 1, &l(j + 1, j), local + j + 1);
        } else {
          for (int i = l.rows - 1; i > j; --i) add_product(sum, l(i, j), -local[i]);
        }
        x[node.first + j] = local[j] = settled(sum) * head_inverses_[node.first + j];
      }
    }
  });
}

template class SparseCholesky<double>;
template class SparseCholesky<DoubleDouble>;

}  // namespace tightbound::sdp::detail
