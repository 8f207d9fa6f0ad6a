#pragma once

// A certificate as data. docs/certificate-format.md gives the meaning of each field.

#include <gmpxx.h>

#include <cstdint>
#include <map>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace tightbound::checker {

using Number = mpq_class;

/// The certificate is well formed, but does not prove its claim.
struct Invalid : std::runtime_error {
  using std::runtime_error::runtime_error;
};

struct Term {
  int index;
  Number weight;
};
using Combination = std::vector<Term>;

/// weight * <left, right>, for two combinations of vectors.
struct Product {
  Number weight;
  Combination left;
  Combination right;
};

struct Expression {
  Number constant{};
  Combination scalars{};
  std::vector<Product> products{};
};

enum class Relation : std::uint8_t { nonnegative, zero, psd };

/// `psd` says that the entries, row by row, form a symmetric PSD matrix. The others have one entry.
struct Constraint {
  Relation relation = Relation::nonnegative;
  int size = 1;
  std::vector<Expression> entries;
};

/// A free vector, or a combination of earlier vectors.
struct Vector {
  std::string name;
  std::optional<Combination> equals;

  [[nodiscard]] bool is_zero() const { return equals && equals->empty(); }
};

struct Sample {
  int point;
  int gradient;
  std::optional<int> value;  // a scalar; none stands for 0
};

struct Function {
  std::string name;
  std::string class_name;
  std::map<std::string, Number> parameters;  // an infinite one is absent
  std::optional<int> point;                  // a centre, or a displacement vector
  std::optional<int> partner;                // an earlier function
  std::vector<Sample> samples;
};

struct SumSample {
  int gradient;
  std::vector<int> of;  // one sample of each term
};

struct Sum {
  std::string name;
  Combination terms;  // of functions
  std::vector<SumSample> samples;
};

struct Hypothesis {
  std::string label;
  Constraint constraint;
};

struct Statement {
  std::vector<Vector> vectors;
  std::vector<std::string> scalars;
  std::vector<Function> functions;
  std::vector<Sum> sums;
  std::vector<Hypothesis> hypotheses;
  std::vector<Expression> measures;
};

/// A condition of a function's class, on some of its samples.
struct Citation {
  int function = 0;
  std::string condition;
  std::vector<int> samples;
  std::vector<int> blocks;
};

struct ProofTerm {
  std::optional<int> hypothesis;  // if none, the citation
  Citation citation;
  std::vector<Number> weights;  // one for each entry of the constraint
};

/// weight * |vector|^2, with integer coefficients on free vectors.
struct Square {
  Number weight;
  Combination vector;
};

/// How the checker is to find the squares itself.
struct Sweep {
  std::vector<int> order;  // each vector once
  int precision = 0;       // in bits
};

struct BoundProof {
  std::vector<Number> measure_weights;
  std::vector<ProofTerm> terms;
  std::vector<Combination> null_vectors;
  std::vector<Square> squares;   // in format 1
  std::optional<Sweep> sweep{};  // in format 2
};

/// Explicit instances, one for each s >= 0.
struct Ray {
  struct Line {
    Combination base;  // of the unit vectors of a Euclidean space
    Combination slope;
  };
  std::vector<Line> vectors;                 // base + s slope, for each free vector
  std::vector<std::vector<Number>> scalars;  // the coefficients of 1, s and s^2, for each scalar
};

struct Document {
  Statement statement;
  std::optional<Number> bound;  // with `proof` if there is one, and else with `ray`
  BoundProof proof;
  Ray ray;
};

constexpr int max_sweep_precision = 16384;
constexpr std::size_t max_name_length = 32;
constexpr std::size_t max_label_length = 200;

/// Whether it is a letter followed by letters, digits, `_` and `*`: nothing that reads as a
/// formula.
[[nodiscard]] bool is_name(std::string_view text);
/// Whether a character may stand in a label: printable ASCII, but for the quotation mark.
[[nodiscard]] inline bool is_label_character(char c) { return c >= ' ' && c <= '~' && c != '"'; }

/// Throws std::invalid_argument unless the text is well formed and every index is in range.
[[nodiscard]] Document read_document(std::string_view text);

}  // namespace tightbound::checker
