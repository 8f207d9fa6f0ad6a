#pragma once

// Formulas written as on paper. Terms are only listed side by side: nothing is merged or expanded.

#include <utility>

#include "tightbound/checker/document.hpp"

namespace tightbound::checker {

inline Combination operator*(const Number& factor, Combination a) {
  if (factor == 0) {
    return {};
  }
  for (Term& term : a) {
    term.weight *= factor;
  }
  return a;
}

inline Combination operator+(Combination a, const Combination& b) {
  a.insert(a.end(), b.begin(), b.end());
  return a;
}

inline Combination operator-(Combination a, const Combination& b) { return std::move(a) + -1 * b; }

inline Expression operator*(const Number& factor, Expression a) {
  if (factor == 0) {
    return {};
  }
  a.constant *= factor;
  a.scalars = factor * std::move(a.scalars);
  for (Product& product : a.products) {
    product.weight *= factor;
  }
  return a;
}

inline Expression operator+(Expression a, const Expression& b) {
  a.constant += b.constant;
  a.scalars = std::move(a.scalars) + b.scalars;
  a.products.insert(a.products.end(), b.products.begin(), b.products.end());
  return a;
}

inline Expression operator-(Expression a, const Expression& b) { return std::move(a) + -1 * b; }

inline Expression constant(const Number& value) { return {.constant = value}; }
inline Expression scalar(int index) { return {.scalars = {{index, 1}}}; }

inline Expression dot(const Combination& a, const Combination& b) {
  return a.empty() || b.empty() ? Expression{} : Expression{.products = {{1, a, b}}};
}

inline Expression norm2(const Combination& a) { return dot(a, a); }

}  // namespace tightbound::checker
