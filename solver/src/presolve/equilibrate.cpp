// Everything here is in base-2 logarithms. A datum's scaled magnitude is its own plus the factors
// of up to three owners: its row, and its variable or its two vectors. The objective is one more
// row, and the right-hand side one more variable.

#include "presolve/equilibrate.hpp"

#include <limits>

#include "linalg/tune.hpp"

namespace tightbound::sdp::detail {
namespace {

struct Datum {
  int row;
  int first;
  int second;  // the owner `none` for all but products
  float magnitude;
};

/// The numbering of the owners: rows, objective, variables, right-hand side, none, vectors.
struct Owners {
  explicit Owners(const Program& program)
      : objective(count(program.rows)),
        rhs(objective + 1 + count(program.domains)),
        none(rhs + 1),
        total(none + 1) {
    for (const Block& block : program.blocks) {
      first_vector.push_back(total);
      total += block.size + count(block.vectors);
    }
  }
  [[nodiscard]] int variable(int j) const { return objective + 1 + j; }

  int objective;
  int rhs;
  int none;
  int total;
  std::vector<int> first_vector;
};

float log_magnitude(double value) { return static_cast<float>(std::log2(std::abs(value))); }

class Equilibrator {
 public:
  explicit Equilibrator(const Program& program)
      : program_(program), owners_(program), factors_(owners_.total, 0) {
    for (int i = 0; i <= owners_.objective; ++i) {
      const Form& form = i < owners_.objective ? program.rows[i].form : program.objective;
      for (const Entry& entry : form.variables) {
        data_.push_back({i, owners_.variable(entry.index), owners_.none, log_magnitude(entry.value)});
      }
      for (const Product& p : form.products) {
        const int first = owners_.first_vector[p.block];
        const double entry = p.left == p.right ? p.weight : p.weight / 2;
        data_.push_back({i, first + p.left, first + p.right, log_magnitude(entry)});
      }
      if (i < owners_.objective && program.rows[i].rhs != 0) {
        data_.push_back({i, owners_.rhs, owners_.none, log_magnitude(program.rows[i].rhs)});
      }
    }
  }

  /// Least squares on the logarithms (Curtis and Reid), whose answer does not depend on the units.
  /// A dictionary vector's factor is tied to those of its entries.
  void fit_geometric_means() {
    std::vector<double> gradient(factors_.size(), 0);
    std::vector<double> diagonal(factors_.size(), 0);
    apply_normal_matrix(factors_, 1, gradient, &diagonal);
    std::vector<double> direction(factors_.size(), 0);
    std::vector<double> image(factors_.size());
    double previous = 1;
    static const int passes = static_cast<int>(tune("GEO", 30));
    for (int pass = 0; pass < passes; ++pass) {
      double size = 0;
      for (int k = 0; k < owners_.total; ++k) size += gradient[k] * gradient[k] / (diagonal[k] + 1e-9);
      if (size < 1e-3) break;
      for (int k = 0; k < owners_.total; ++k) {
        direction[k] = size / previous * direction[k] - gradient[k] / (diagonal[k] + 1e-9);
      }
      previous = size;
      apply_normal_matrix(direction, 0, image, nullptr);
      const double length = size / dot(direction, image);
      add_scaled(length, direction, factors_);
      add_scaled(length, image, gradient);
    }
  }

  /// Ruiz's passes, which bring the largest magnitude of each row and column to 1.
  void balance_largest_entries() {
    static const int passes = static_cast<int>(tune("RUIZ", 6));
    for (int pass = 0; pass < passes; ++pass) {
      std::vector<double> largest = largest_magnitudes();
      for_vectors([&](int vector, int coordinate, double magnitude) {
        const double share = magnitude + factors_[coordinate] - factors_[vector];
        largest[coordinate] = std::max(largest[coordinate], largest[vector] + share);
      });
      for (int k = 0; k < owners_.total; ++k) {
        if (std::isfinite(largest[k])) factors_[k] -= largest[k] / (k > owners_.none ? 4 : 2);
      }
    }
  }

  /// Rounds the columns' factors, and then gives each row, and the right-hand side, unit size.
  Equilibration finish() {
    constexpr double kLargestExponent = 300;
    for (double& factor : factors_) {
      factor = std::clamp(std::round(factor), -kLargestExponent, kLargestExponent);
    }
    const auto normalize = [&](int first, int end) {
      const std::vector<double> largest = largest_magnitudes(first == 0);
      for (int k = first; k < end; ++k) {
        if (std::isfinite(largest[k])) factors_[k] -= std::round(largest[k]);
      }
    };
    normalize(0, owners_.objective + 1);
    normalize(owners_.rhs, owners_.rhs + 1);
    const auto powers = [&](int first, int size) {
      std::vector<double> result(size);
      for (int k = 0; k < size; ++k) result[k] = std::exp2(factors_[first + k]);
      return result;
    };
    Equilibration result{powers(0, owners_.objective),
                         powers(owners_.variable(0), count(program_.domains)),
                         {},
                         std::exp2(factors_[owners_.rhs]),
                         std::exp2(factors_[owners_.objective])};
    for (int b = 0; b < count(program_.blocks); ++b) {
      result.coordinates.push_back(powers(owners_.first_vector[b], program_.blocks[b].size));
    }
    return result;
  }

 private:
  /// Calls visit(vector's owner, coordinate's owner, magnitude) for each entry of a dictionary.
  template <class Visit>
  void for_vectors(Visit visit) const {
    for (int b = 0; b < count(program_.blocks); ++b) {
      const Block& block = program_.blocks[b];
      const int first = owners_.first_vector[b];
      for (int v = 0; v < count(block.vectors); ++v) {
        for (const Entry& entry : block.vectors[v]) {
          visit(first + block.size + v, first + entry.index, log_magnitude(entry.value));
        }
      }
    }
  }

  /// out = J'(J x + offset * magnitudes), where J adds up each datum's factors.
  void apply_normal_matrix(const std::vector<double>& x, double offset, std::vector<double>& out,
                           std::vector<double>* diagonal) {
    std::fill(out.begin(), out.end(), 0);
    for (const Datum& datum : data_) {
      const double residual = offset * datum.magnitude + x[datum.row] + x[datum.first] + x[datum.second];
      for (const int owner : {datum.row, datum.first, datum.second}) {
        out[owner] += residual;
        if (diagonal != nullptr) ++(*diagonal)[owner];
      }
    }
    if (ties_.empty()) {
      for_vectors([&](int vector, int coordinate, float magnitude) {
        ties_.push_back({vector, coordinate, 0, magnitude});
      });
      lengths_.assign(x.size(), 0);
      for (const Datum& tie : ties_) ++lengths_[tie.row];
    }
    for (const Datum& tie : ties_) {
      const double weight = 1 / lengths_[tie.row];
      const double residual = weight * (offset * tie.magnitude + x[tie.first] - x[tie.row]);
      out[tie.first] += residual;
      out[tie.row] -= residual;
      if (diagonal != nullptr) {
        (*diagonal)[tie.first] += weight;
        (*diagonal)[tie.row] += weight;
      }
    }
    out[owners_.none] = 0;
  }

  /// Each owner's largest scaled datum, once each vector's factor is that of its largest entry.
  std::vector<double> largest_magnitudes(bool without_rhs = false) {
    constexpr double kNothing = -std::numeric_limits<double>::infinity();
    for_vectors([&](int vector, int, double) { factors_[vector] = kNothing; });
    for_vectors([&](int vector, int coordinate, double magnitude) {
      factors_[vector] = std::max(factors_[vector], magnitude + factors_[coordinate]);
    });
    std::vector<double> largest(factors_.size(), kNothing);
    for (const Datum& datum : data_) {
      if (without_rhs && datum.first == owners_.rhs && std::isfinite(largest[datum.row])) continue;
      const double magnitude =
          datum.magnitude + factors_[datum.row] + factors_[datum.first] + factors_[datum.second];
      for (const int owner : {datum.row, datum.first, datum.second}) {
        largest[owner] = std::max(largest[owner], magnitude);
      }
    }
    largest[owners_.none] = kNothing;
    return largest;
  }

  const Program& program_;
  Owners owners_;
  std::vector<Datum> data_;
  std::vector<Datum> ties_;
  std::vector<double> lengths_;
  std::vector<double> factors_;
};

/// Scales the dictionaries, each vector to about unit size, and returns each vector's factor.
std::vector<std::vector<double>> scale_dictionaries(const Equilibration& scaling, Program& program) {
  std::vector<std::vector<double>> factors = scaling.coordinates;
  for (int b = 0; b < count(program.blocks); ++b) {
    for (std::vector<Entry>& vector : program.blocks[b].vectors) {
      double largest = 0;
      for (Entry& entry : vector) {
        entry.value *= scaling.coordinates[b][entry.index];
        largest = std::max(largest, std::abs(entry.value));
      }
      factors[b].push_back(largest > 0 ? std::ldexp(1, std::ilogb(largest)) : 1);
      for (Entry& entry : vector) entry.value /= factors[b].back();
    }
  }
  return factors;
}

}  // namespace

Equilibration equilibrate(Program& program) {
  Equilibrator equilibrator(program);
  equilibrator.fit_geometric_means();
  equilibrator.balance_largest_entries();
  Equilibration scaling = equilibrator.finish();

  const std::vector<std::vector<double>> vectors = scale_dictionaries(scaling, program);
  program.for_forms([&](Form& form) {
    for (Entry& entry : form.variables) entry.value *= scaling.variables[entry.index];
    for (Product& p : form.products) p.weight *= vectors[p.block][p.left] * vectors[p.block][p.right];
  });
  for (int i = 0; i < count(program.rows); ++i) {
    scale(scaling.rows[i], program.rows[i].form);
    program.rows[i].rhs *= scaling.rows[i] * scaling.rhs;
  }
  scale(scaling.objective, program.objective);
  program.constant *= scaling.objective * scaling.rhs;
  return scaling;
}

}  // namespace tightbound::sdp::detail
