#include "schur/block_rows.hpp"

#include <cstdint>
#include <span>
#include <unordered_map>

#include "linalg/dense.hpp"
#include "linalg/threading.hpp"
#include "schur/schur.hpp"

namespace tightbound::sdp::detail {
namespace {

/// The products that one row has in one block.
struct Piece {
  int row;
  std::span<const Product> products;
};

template <class Visit>
void for_pieces(const Form& form, Visit visit) {
  const std::span<const Product> all(form.products);
  for (std::size_t first = 0, end = 0; first < all.size(); first = end) {
    while (end < all.size() && all[end].block == all[first].block) ++end;
    visit(all[first].block, all.subspan(first, end - first));
  }
}

/// Numbers pairs as they are first seen.
class PairNumbers {
 public:
  PairNumbers(int vector_count, std::size_t term_count) : width_(vector_count) {
    if (width_ * width_ <= 16 * term_count + 1024) table_.assign(width_ * width_, 0);
    pairs.reserve(std::min<std::size_t>(term_count, width_ * width_));
  }

  int operator()(const Product& product) {
    const std::uint64_t key = product.left * width_ + product.right;
    int& number = table_.empty() ? map_[key] : table_[key];
    if (number == 0) {
      pairs.push_back({product.left, product.right});
      number = count(pairs);
    }
    return number - 1;
  }

  std::vector<Pair> pairs;

 private:
  std::uint64_t width_;
  std::vector<int> table_;
  std::unordered_map<std::uint64_t, int> map_;
};

void cut_dictionary(const Block& block, BlockRows& rows) {
  if (std::none_of(rows.pairs.begin(), rows.pairs.end(),
                   [&](Pair pair) { return pair.right >= block.size; })) {
    return;
  }
  std::vector<int> position(block.size + block.vectors.size(), -1);
  const auto length = [&](int v) {
    return v < block.size ? 1 : block.vectors[v - block.size].size();
  };
  const auto renumber = [&](int& vector) {
    if (position[vector] < 0) {
      position[vector] = rows.vectors.size();
      block.for_entries(vector, [&](Entry entry) { rows.vectors.push(entry); });
      rows.vectors.end_line();
    }
    vector = position[vector];
  };
  for (Pair& pair : rows.pairs) {
    if (length(pair.left) < length(pair.right)) std::swap(pair.left, pair.right);
    renumber(pair.right);
  }
  rows.right_vectors = rows.vectors.size();
  for (Pair& pair : rows.pairs) renumber(pair.left);
}

BlockRows gather_block(const Block& block, std::vector<Piece>& pieces,
                       std::span<const Product> objective) {
  std::sort(pieces.begin(), pieces.end(), [](const Piece& a, const Piece& b) {
    return std::pair(b.products.size(), a.row) < std::pair(a.products.size(), b.row);
  });
  std::size_t term_count = objective.size();
  for (const Piece& piece : pieces) term_count += piece.products.size();
  // Numbering from the last row backwards, and then reversing, gives each row a suffix.
  PairNumbers number(block.size + count(block.vectors), term_count);
  BlockRows rows;
  rows.size = block.size;
  rows.first_pair.resize(pieces.size());
  for (int k = count(pieces) - 1; k >= 0; --k) {
    std::for_each(pieces[k].products.rbegin(), pieces[k].products.rend(), std::ref(number));
    rows.first_pair[k] = count(number.pairs);
  }
  std::for_each(objective.begin(), objective.end(), std::ref(number));
  const int total = count(number.pairs);
  rows.pairs.assign(number.pairs.rbegin(), number.pairs.rend());
  for (int& first : rows.first_pair) first = total - first;
  rows.rows.reserve(pieces.size());
  rows.terms.reserve(pieces.size(), term_count - objective.size());
  rows.objective.reserve(objective.size());
  for (const Piece& piece : pieces) {
    rows.rows.push_back(piece.row);
    for (const Product& p : piece.products) rows.terms.push({total - 1 - number(p), p.weight});
    rows.terms.end_line();
  }
  for (const Product& p : objective) rows.objective.push_back({total - 1 - number(p), p.weight});
  cut_dictionary(block, rows);
  rows.schur_cost = schur_cost(rows);
  return rows;
}

}  // namespace

std::vector<BlockRows> rows_by_block(const Program& program) {
  std::vector<std::vector<Piece>> pieces(program.blocks.size());
  std::vector<std::span<const Product>> objectives(program.blocks.size());
  for (int i = 0; i < count(program.rows); ++i) {
    for_pieces(program.rows[i].form, [&](int block, auto products) {
      pieces[block].push_back({i, products});
    });
  }
  for_pieces(program.objective, [&](int block, auto products) { objectives[block] = products; });
  std::vector<BlockRows> result(pieces.size());
  for_columns(count(pieces), 100, [&](int b) {
    result[b] = gather_block(program.blocks[b], pieces[b], objectives[b]);
  });
  return result;
}

template <class Real>
BlockOperator<Real>::BlockOperator(const BlockRows& rows)
    : rows_(&rows), dictionary_(rows.size, rows.vectors.size()), pair_values_(rows.pairs.size()) {
  for (int v = 0; v < rows.vectors.size(); ++v) {
    add_sparse(Real(1), rows.vectors[v], dictionary_.column(v));
  }
}

template <class Real>
bool BlockOperator<Real>::is_dense(int vectors) const {
  double entries = 0;
  for (int v = 0; v < vectors; ++v) entries += count(rows_->vectors[v]);
  return 6 * entries > 1.0 * rows_->size * vectors;
}

template <class Real>
void BlockOperator<Real>::times_dictionary(const Matrix<Real>& a, int vectors,
                                           Matrix<Real>& out) const {
  const int n = rows_->size;
  out.reshape(n, vectors);
  if (is_dense(vectors)) {
    const View<const Real> used = View<const Real>(dictionary_).part(0, 0, n, vectors);
    Dense<Real>::multiply(1, a, Op::plain, used, Op::plain, 0, out);
    return;
  }
  for_columns(vectors, n, [&](int v) {
    std::fill_n(out.column(v), n, Real(0));
    for (const Entry& entry : rows_->vectors[v]) {
      add_scaled(n, Real(entry.value), a.column(entry.index), out.column(v));
    }
  });
}

template <class Real>
Real BlockOperator<Real>::apply(const Matrix<Real>& x, std::vector<Real>& values) {
  const LocalMatrix<Real, 64> shares(count(rows_->rows), 1);
  const Real objective = evaluate(x, shares.data);
  for (int k = 0; k < shares.rows; ++k) values[rows_->rows[k]] += shares.data[k];
  return objective;
}

template <class Real>
Real BlockOperator<Real>::evaluate(const Matrix<Real>& x, Real* shares) {
  const BlockRows& rows = *rows_;
  if (rows.is_factored()) times_dictionary(x, rows.right_vectors, work_);
  return dispatch([&](auto) {
    for (int p = 0; p < count(rows.pairs); ++p) {
      const auto [left, right] = rows.pairs[p];
      pair_values_[p] =
          rows.is_factored() ? sparse_dot(rows.vectors[left], work_.column(right)) : x(right, left);
    }
    for (int k = 0; k < count(rows.rows); ++k) {
      shares[k] = sparse_dot(rows.terms[k], pair_values_.data());
    }
    return sparse_dot(rows.objective, pair_values_.data());
  });
}

template <class Real>
void BlockOperator<Real>::slack(Real objective_weight, const std::vector<Real>& y,
                                Matrix<Real>& out) {
  const BlockRows& rows = *rows_;
  const int n = rows.size;
  std::fill(pair_values_.begin(), pair_values_.end(), Real(0));
  out.reset(n, n);
  work_.reset(n, rows.right_vectors);
  dispatch([&](auto) {
    add_sparse(objective_weight, rows.objective, pair_values_.data());
    for (int k = 0; k < count(rows.rows) && !y.empty(); ++k) {
      add_sparse(-y[rows.rows[k]], rows.terms[k], pair_values_.data());
    }
    for (int p = 0; p < count(rows.pairs); ++p) {
      const auto [left, right] = rows.pairs[p];
      if (rows.is_factored()) {
        add_sparse(pair_values_[p], rows.vectors[left], work_.column(right));
      } else {
        out(left, right) = out(right, left) = pair_values_[p] * (left == right ? 1 : 0.5);
      }
    }
  });
  if (!rows.is_factored()) return;
  if (is_dense(rows.right_vectors)) {
    Dense<Real>::multiply(1, work_, Op::plain, dictionary_.view().part(0, 0, n, rows.right_vectors),
                          Op::transposed, 0, out);
  } else {
    for (int v = 0; v < rows.right_vectors; ++v) {
      for (const Entry& entry : rows.vectors[v]) {
        add_scaled(n, Real(entry.value), work_.column(v), out.column(entry.index));
      }
    }
  }
  symmetrize(out);
}

template class BlockOperator<double>;
template class BlockOperator<DoubleDouble>;

}  // namespace tightbound::sdp::detail
