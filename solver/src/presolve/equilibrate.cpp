// Everything here is in base-2 logarithms. A datum's scaled magnitude is its own plus the factors
// of up to three owners: its row, and its variable or its two vectors. The objective is one more
// row, and the right-hand side one more variable.

#include "presolve/equilibrate.hpp"

#include <limits>
#include <utility>

#include "runtime/runtime.hpp"

namespace tightbound::sdp::detail {
namespace {

constexpr int rows_per_poll = 4096;

struct Datum {
  int row;
  int first;
  int second;  // the owner `none` for all but products
  float magnitude;
  float weight = 1;  // in the least squares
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
      if (i % rows_per_poll == 0) poll("scaling");
      const Form& form = i < owners_.objective ? program.rows[i].form : program.objective;
      for (const Entry& entry : form.variables) {
        data_.push_back(
            {i, owners_.variable(entry.index), owners_.none, log_magnitude(entry.value)});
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
    for (int b = 0; b < count(program.blocks); ++b) {
      const Block& block = program.blocks[b];
      const int first = owners_.first_vector[b];
      for (int v = block.size; v < block.size + count(block.vectors); ++v) {
        block.for_entries(v, [&](Entry entry) {
          ties_.push_back(
              {first + v, first + entry.index, owners_.none, log_magnitude(entry.value)});
        });
      }
    }
  }

  /// Least squares on the logarithms (Curtis and Reid), whose answer does not depend on the units.
  /// A dictionary vector's factor is tied to those of its entries.
  void fit_geometric_means() {
    std::vector<double> gradient(factors_.size(), 0);
    const std::vector<double> diagonal = normal_diagonal();
    apply_normal_matrix(factors_, 1, gradient);
    std::vector<double> direction(factors_.size(), 0);
    std::vector<double> image(factors_.size());
    double previous = 1;
    for (int pass = 0; pass < 30; ++pass) {
      double size = 0;
      for (int k = 0; k < owners_.total; ++k) size += gradient[k] * gradient[k] / diagonal[k];
      if (size < 1e-2) break;
      for (int k = 0; k < owners_.total; ++k) {
        direction[k] = size / previous * direction[k] - gradient[k] / diagonal[k];
      }
      previous = size;
      apply_normal_matrix(direction, 0, image);
      const double length = size / dot(direction, image);
      add_scaled(length, direction, factors_);
      add_scaled(length, image, gradient);
    }
  }

  /// Entries far below the largest of their row and column say nothing of the units, and some are
  /// only the rounding of a zero. One that is `scale` binary digits below counts half.
  void discount_small_entries(double scale) {
    constexpr double rounding_level = -44;
    const auto discount = [scale](Datum& datum, double magnitude) {
      const double depth = std::min(0.0, magnitude) / scale;
      datum.weight = magnitude < rounding_level ? 0 : static_cast<float>(1 / (1 + depth * depth));
    };
    for (Datum& datum : data_) discount(datum, scaled_magnitude(datum));
    std::vector<double> lengths(factors_.size(), 0);
    for (const Datum& tie : ties_) ++lengths[tie.row];
    for (Datum& tie : ties_) {
      discount(tie, tie.magnitude + factors_[tie.first] - factors_[tie.row]);
      tie.weight /= static_cast<float>(lengths[tie.row]);
    }
  }

  /// Ruiz's passes, which bring the largest magnitude of each row and column to 1.
  void balance_largest_entries() {
    for (int pass = 0; pass < 6; ++pass) {
      std::vector<double> largest = largest_magnitudes();
      for (const Datum& tie : ties_) {
        const double share = tie.magnitude + factors_[tie.first] - factors_[tie.row];
        largest[tie.first] = std::max(largest[tie.first], largest[tie.row] + share);
      }
      for (int k = 0; k < owners_.total; ++k) {
        if (std::isfinite(largest[k])) factors_[k] -= largest[k] / (k > owners_.none ? 4 : 2);
      }
    }
  }

  /// Takes the known units. In turn, rows then get their factors from the columns that have one,
  /// and other columns from those rows.
  void spread_units(const Units& units) {
    constexpr double unknown = std::numeric_limits<double>::infinity();
    std::ranges::fill(factors_, unknown);
    factors_[owners_.none] = factors_[owners_.rhs] = 0;
    const auto take = [&](int first, const std::vector<double>& sizes) {
      for (int k = 0; k < count(sizes); ++k) {
        if (sizes[k] > 0) factors_[first + k] = std::log2(sizes[k]);
      }
    };
    take(owners_.variable(0), units.variables);
    for (int b = 0; b < count(units.coordinates); ++b) {
      take(owners_.first_vector[b], units.coordinates[b]);
    }
    for (bool has_spread = true; std::exchange(has_spread, false);) {
      poll("scaling");
      for (const Datum& tie : ties_) factors_[tie.row] = -unknown;
      for (const Datum& tie : ties_) {
        if (factors_[tie.first] == unknown) continue;
        factors_[tie.row] = std::max(factors_[tie.row], tie.magnitude + factors_[tie.first]);
      }
      std::vector<double> next = factors_;
      for (const Datum& datum : data_) {
        double known = datum.magnitude;
        int open = -1;
        int openings = 0;
        for (const int owner : {datum.row, datum.first, datum.second}) {
          if (std::isfinite(factors_[owner])) {
            known += factors_[owner];
          } else {
            openings += owner == open ? 0 : 1;
            open = owner;
          }
        }
        if (openings != 1 || factors_[open] != unknown) continue;
        next[open] =
            std::min(next[open], datum.first == open && datum.second == open ? -known / 2 : -known);
        has_spread = true;
      }
      factors_ = std::move(next);
    }
    for (double& factor : factors_) factor = std::isfinite(factor) ? factor : 0;
  }

  /// Rounds the columns' factors, and then gives each row unit size. The right-hand side gets it
  /// too, unless it keeps its unit and counts in the rows'.
  Equilibration finish(bool keeps_rhs) {
    constexpr double largest_exponent = 500;
    for (double& factor : factors_) {
      factor = std::clamp(std::round(factor), -largest_exponent, largest_exponent);
    }
    const auto normalize = [&](int first, int end) {
      const std::vector<double> largest = largest_magnitudes(first == 0 && !keeps_rhs);
      for (int k = first; k < end; ++k) {
        if (std::isfinite(largest[k])) factors_[k] -= std::round(largest[k]);
      }
    };
    normalize(0, owners_.objective + 1);
    if (!keeps_rhs) normalize(owners_.rhs, owners_.rhs + 1);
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
  [[nodiscard]] double scaled_magnitude(const Datum& datum) const {
    return datum.magnitude + factors_[datum.row] + factors_[datum.first] + factors_[datum.second];
  }

  /// out = J'W(J x + offset * magnitudes), where J adds up each datum's factors.
  void apply_normal_matrix(const std::vector<double>& x, double offset,
                           std::vector<double>& out) const {
    poll("scaling");
    std::fill(out.begin(), out.end(), 0);
    for (const Datum& datum : data_) {
      const double residual = datum.weight * (offset * datum.magnitude + x[datum.row] +
                                              x[datum.first] + x[datum.second]);
      for (const int owner : {datum.row, datum.first, datum.second}) out[owner] += residual;
    }
    for (const Datum& tie : ties_) {
      const double residual = tie.weight * (offset * tie.magnitude + x[tie.first] - x[tie.row]);
      out[tie.first] += residual;
      out[tie.row] -= residual;
    }
    out[owners_.none] = 0;
  }

  [[nodiscard]] std::vector<double> normal_diagonal() const {
    std::vector<double> diagonal(factors_.size(), 1e-3);
    for (const auto* list : {&data_, &ties_}) {
      for (const Datum& datum : *list) {
        for (const int owner : {datum.row, datum.first, datum.second})
          diagonal[owner] += datum.weight;
      }
    }
    return diagonal;
  }

  /// Each owner's largest scaled datum, once each vector's factor is that of its largest entry.
  std::vector<double> largest_magnitudes(bool without_rhs = false) {
    poll("scaling");
    constexpr double nothing = -std::numeric_limits<double>::infinity();
    for (const Datum& tie : ties_) factors_[tie.row] = nothing;
    for (const Datum& tie : ties_) {
      factors_[tie.row] = std::max(factors_[tie.row], tie.magnitude + factors_[tie.first]);
    }
    std::vector<double> largest(factors_.size(), nothing);
    for (const Datum& datum : data_) {
      if (without_rhs && datum.first == owners_.rhs && std::isfinite(largest[datum.row])) continue;
      const double magnitude = scaled_magnitude(datum);
      for (const int owner : {datum.row, datum.first, datum.second}) {
        largest[owner] = std::max(largest[owner], magnitude);
      }
    }
    largest[owners_.none] = nothing;
    return largest;
  }

  const Program& program_;
  Owners owners_;
  std::vector<Datum> data_;
  std::vector<Datum> ties_;  // the entries of dictionary vectors: the vector, and the coordinate
  std::vector<double> factors_;
};

/// Scales the dictionaries, each vector to about unit size, and returns each vector's factor.
std::vector<std::vector<double>> scale_dictionaries(const Equilibration& scaling,
                                                    Program& program) {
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

Equilibration applied(Equilibration scaling, Program& program) {
  const std::vector<std::vector<double>> vectors = scale_dictionaries(scaling, program);
  program.for_forms([&](Form& form) {
    for (Entry& entry : form.variables) entry.value *= scaling.variables[entry.index];
    for (Product& p : form.products)
      p.weight *= vectors[p.block][p.left] * vectors[p.block][p.right];
  });
  for (int i = 0; i < count(program.rows); ++i) {
    scale(scaling.rows[i], program.rows[i].form);
    program.rows[i].rhs *= scaling.rows[i] * scaling.rhs;
  }
  scale(scaling.objective, program.objective);
  program.constant *= scaling.objective * scaling.rhs;
  return scaling;
}

}  // namespace

double Units::spread() const {
  double least = 1;
  double most = 1;
  const auto note = [&](double size) {
    if (size > 0) least = std::min(least, size);
    most = std::max(most, size);
  };
  std::ranges::for_each(variables, note);
  for (const std::vector<double>& block : coordinates) {
    for (const double length : block) note(length * length);
  }
  return most / least;
}

Units Equilibration::in_given_units(Units units) const {
  for (int j = 0; j < count(variables); ++j) units.variables[j] *= variables[j] / rhs;
  for (int b = 0; b < count(coordinates); ++b) {
    for (int i = 0; i < count(coordinates[b]); ++i) {
      units.coordinates[b][i] *= coordinates[b][i] / std::sqrt(rhs);
    }
  }
  return units;
}

Equilibration equilibrate(Program& program) {
  Equilibrator equilibrator(program);
  equilibrator.balance_largest_entries();
  for (const double scale : {100.0, 6.0}) {
    equilibrator.discount_small_entries(scale);
    equilibrator.fit_geometric_means();
    equilibrator.balance_largest_entries();
  }
  return applied(equilibrator.finish(false), program);
}

Equilibration equilibrate(Program& program, const Units& units) {
  Equilibrator equilibrator(program);
  equilibrator.spread_units(units);
  return applied(equilibrator.finish(true), program);
}

}  // namespace tightbound::sdp::detail
