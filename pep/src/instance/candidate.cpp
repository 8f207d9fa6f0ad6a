#include "instance/candidate.hpp"

#include <algorithm>
#include <cmath>

namespace tightbound::pep::detail::search {

Matrix product(const Matrix& a, const Matrix& b, Op op_a, Op op_b) {
  const auto view = []<class Entry>(Entry* data, const Matrix& m) {
    const auto rows = static_cast<int>(m.rows());
    return sdp::detail::View<Entry>{data, rows, static_cast<int>(m.cols()), rows};
  };
  Matrix c = Matrix::Zero(op_a == Op::plain ? a.rows() : a.cols(),
                          op_b == Op::plain ? b.cols() : b.rows());
  if (a.size() > 0 && b.size() > 0) {
    sdp::detail::Dense<double>::multiply(1, view(a.data(), a), op_a, view(b.data(), b), op_b, 0,
                                         view(c.data(), c));
  }
  return c;
}

std::pair<Column, Matrix> spectrum(const Matrix& symmetric) {
  const auto size = static_cast<int>(symmetric.rows());
  sdp::detail::Matrix<double> vectors(size, size);
  std::copy_n(symmetric.data(), symmetric.size(), vectors.column(0));
  std::vector<double> values;
  poll(instance_phase);
  if (size > 0 && symmetric.allFinite()) values = sdp::detail::eigen_decompose(vectors);
  values.resize(size, NAN);
  return {Column::Map(values.data(), size).reverse(),
          Matrix::Map(vectors.column(0), size, size).rowwise().reverse()};
}

Evaluated::Evaluated(const Statement& statement, const Candidate& candidate)
    : nodes(Matrix::Zero(candidate.dimension(), std::ssize(statement.nodes))),
      unknowns(candidate.unknowns) {
  for (int k = 0; k < nodes.cols(); ++k) {
    const Node& node = statement.nodes[k];
    if (node.leaf >= 0) nodes.col(k) = candidate.leaves.col(node.leaf);
    for (const Term& term : node.terms)
      nodes.col(k) += term.weight.to_double() * nodes.col(term.index);
  }
}

// Vectors may be long and close together, so they are subtracted before they are multiplied.
Evaluated::Sum Evaluated::operator()(const Form& form) const {
  Sum sum{form.constant.value, std::abs(form.constant.value)};
  const auto add = [&](double term) {
    sum = {sum.value + term, std::max(sum.size, std::abs(term))};
  };
  for (const Coefficient& term : form.unknowns) add(term.weight.value * unknowns[term.index]);
  for (const auto& [a, b, weight] : form.products) {
    add(weight.value *
        (nodes.col(a.plus) - nodes.col(a.minus)).dot(nodes.col(b.plus) - nodes.col(b.minus)));
  }
  return sum;
}

Matrix Evaluated::operator()(const LmiForm& lmi) const {
  Matrix matrix(lmi.size, lmi.size);
  for (int k = 0; k < matrix.size(); ++k) {
    matrix(k / lmi.size, k % lmi.size) = (*this)(lmi.entries[k]).value;
  }
  return matrix;
}

}  // namespace tightbound::pep::detail::search
