// The units of a proof: a length for each free vector, and a size for each row.

#include <algorithm>
#include <cmath>

#include "proof/dual.hpp"

namespace tightbound::pep::proofs {
namespace {

// The first rows of a condition tell as much about its units as all of them.
constexpr int rows_read_of_a_condition = 8;
constexpr std::size_t most_sums_read = 1000;

// Dimensional analysis. Free vectors of one kind share a unit: the positions, one function's
// gradients, or the other directions. Terms that the model adds up are to be of one size, so that
// x - g/L gives g the unit L. A change of L changes each unit exactly as it changes those vectors.
class Dimensions {
 public:
  Dimensions(const std::vector<int>& kinds, Elimination& expansions)
      : kinds_(kinds), expansions_(expansions) {}

  // Reads sums in the order given, and gives the unit 1 to a kind that they leave open.
  std::vector<Number> units(const std::vector<const Expression*>& sums) {
    std::set<int> all(kinds_.begin(), kinds_.end());
    all.erase(-1);
    std::vector<Number> result(kinds_.size());
    for (std::size_t v = 0; v < kinds_.size(); ++v) {
      if (kinds_[v] < 0) continue;
      std::size_t known = units_.size();
      units_.try_emplace(kinds_[v], 1);
      while (known < units_.size()) {
        known = units_.size();
        for (std::size_t k = 0; k < sums.size() && units_.size() < all.size(); ++k) {
          read(*sums[k]);
          if (known < units_.size()) break;  // the earlier sums have the first say
        }
      }
      result[v] = units_.at(kinds_[v]);
    }
    return result;
  }

 private:
  // A factor, times the open units to some powers.
  struct Size {
    Number factor;
    std::map<int, int> powers;
  };

  // If the two differ in one open unit, it is the one that makes them equal.
  void equate(const Size& a, Size b) {
    for (const auto& [kind, power] : a.powers) b.powers[kind] -= power;
    std::erase_if(b.powers, [](const auto& entry) { return entry.second == 0; });
    if (b.powers.size() != 1 || a.factor == 0 || b.factor == 0) return;
    const auto [kind, power] = *b.powers.begin();
    Number unit = power > 0 ? a.factor / b.factor : b.factor / a.factor;
    if (std::abs(power) == 2) {  // exact for a square
      const mpz_class wide = unit.get_den() << 16U;
      unit = Number(sqrt(mpz_class(unit.get_num() * wide << 16U))) / wide;
    }
    units_.try_emplace(kind, unit);
  }

  // That of its largest term whose unit is known, or else of its first.
  Size size_of(const Combination& vector) {
    Size known;
    std::vector<Size> open;
    for (const Term& term : expansions_.reduced(vector)) {
      if (const auto unit = units_.find(kinds_[term.index]); unit != units_.end()) {
        known.factor = std::max<Number>(known.factor, abs(term.weight) * unit->second);
      } else {
        open.push_back({abs(term.weight), {{kinds_[term.index], 1}}});
      }
    }
    for (const Size& term : open) equate(known, term);
    return known.factor != 0 || open.empty() ? known : open.front();
  }

  void read(const Expression& sum) {
    std::optional<Size> first;
    for (const checker::Product& product : sum.products) {
      Size size = size_of(product.left);
      const Size right = size_of(product.right);
      size.factor *= abs(product.weight) * right.factor;
      for (const auto& [kind, power] : right.powers) size.powers[kind] += power;
      if (first) equate(*first, size);
      if (!first && size.factor != 0) first = size;
    }
  }

  const std::vector<int>& kinds_;
  Elimination& expansions_;
  std::map<int, Number> units_;
};

}  // namespace

void Dual::find_exact_units(const detail::Statement& model) {
  const std::vector<checker::Vector>& vectors = statement().vectors;
  std::vector<int> kinds(vectors.size(), -1);
  for (int leaf = 0; leaf < std::ssize(model.leaves); ++leaf) {
    if (const int v = translation_.vector_of_leaf(leaf); !vectors[v].equals) {
      kinds[v] = model.leaves[leaf].is_position ? 0 : model.leaves[leaf].function + 2;
    }
  }
  std::map<std::pair<int, std::string>, int> times_read;
  std::vector<Expression> steps;
  for (const checker::Vector& vector : vectors) {
    const auto is_news = [&](const Term& term) {
      return kinds[term.index] >= 0 &&
             ++times_read[{kinds[term.index], ""}] <= rows_read_of_a_condition;
    };
    if (vector.equals && std::ranges::count_if(*vector.equals, is_news) > 0) {
      steps.push_back(checker::norm2(*vector.equals));
    }
  }
  std::vector<const Expression*> sums;
  sums.reserve(steps.size());
  for (const Expression& step : steps) sums.push_back(&step);
  for (const Row& row : rows_) {
    std::pair<int, std::string> key(row.inequality, "written out");
    if (row.inequality >= 0 && inequalities_[row.inequality].citation) {
      const checker::Citation& citation = *inequalities_[row.inequality].citation;
      key = {citation.function, citation.condition};
    }
    if (sums.size() < most_sums_read && ++times_read[key] <= rows_read_of_a_condition) {
      sums.push_back(&row.slack);
    }
  }
  exact_units_[1] = Dimensions(kinds, expansions_).units(sums);
  std::ranges::rotate(sums, sums.begin() + std::ssize(steps));
  exact_units_[0] = Dimensions(kinds, expansions_).units(sums);
  for (const Number& unit : exact_units_[1]) {
    lengths_.push_back(unit.get_d());
    exact_units_[2].push_back(nearest_power(10, lengths_.back()));
  }
}

// The heaviest row gets the weight 1. A row without products takes its size from its scalars, whose
// units the other rows give.
void Dual::use_model_units() {
  const Coordinates probe(statement().vectors, forms_, lengths_);
  double heaviest = 0;
  for (std::size_t k = 0; k < rows_.size(); ++k) {
    rows_[k].size = size_of_products(rows_[k], probe);
    heaviest = std::max(heaviest, std::abs(weights_[k]) * rows_[k].size);
  }
  heaviest = heaviest > 0 ? heaviest : 1;
  for (double& length : lengths_) length /= std::sqrt(heaviest);
  std::map<int, double> flows;
  for (Row& row : rows_) {
    row.size /= heaviest;
    for (std::size_t k = 0; k < row.slack.scalars.size() && row.size > 0; ++k) {
      const Term& term = row.slack.scalars[k];
      flows[term.index] = std::max(flows[term.index], std::abs(term.weight.get_d()) / row.size);
    }
  }
  finish_sizes(std::move(flows));
}

void Dual::use_proof_units() {
  has_proof_units_ = true;
  coordinates_.clear();
  scale_ = std::max(constant_terms_, std::abs(value_) + error_);
  scale_ = scale_ > 0 ? scale_ : 1;
  std::map<int, double> flows;
  for (std::size_t k = 0; k < rows_.size(); ++k) {
    Row& row = rows_[k];
    row.size = std::max(size_of_products(row, coordinates(face_.gram.block)),
                        std::abs(row.slack.constant.get_d()) / scale_);
    for (const Term& term : row.slack.scalars) {
      flows[term.index] += std::abs(weights_[k] * term.weight.get_d());
    }
  }
  finish_sizes(std::move(flows));
}

double Dual::size_of_products(const Row& row, const Coordinates& at) {
  double size = 0;
  for (const auto& [weight, left, right] : row.products) {
    size = std::max(size, std::abs(weight) * at.length_of_form(left) * at.length_of_form(right));
  }
  return size;
}

// The sizes of an LMI's entries are made a congruence, which keeps its weights PSD. That gives a
// unit to the scalars off its diagonal, which a second pass hands on to the rows that hold only
// those.
void Dual::finish_sizes(std::map<int, double> flows) {
  for (const bool is_last : {false, true}) {
    std::map<std::pair<int, int>, double> diagonal;
    for (std::size_t k = 0; k < rows_.size(); ++k) {
      Row& row = rows_[k];
      for (const Term& term : row.slack.scalars) {
        if (flows[term.index] > 0) {
          row.size = std::max(row.size, std::abs(term.weight.get_d()) / flows[term.index]);
        }
      }
      if (is_last && !std::isnormal(row.size))
        row.size = std::isnormal(weights_[k]) ? 1 / std::abs(weights_[k]) : 1;
      if (row.weight == Row::Weight::matrix_entry && row.i == row.j) {
        diagonal[{row.inequality, row.i}] = std::sqrt(row.size);
      }
    }
    for (Row& row : rows_) {
      if (row.weight != Row::Weight::matrix_entry) continue;
      row.size = diagonal[{row.inequality, row.i}] * diagonal[{row.inequality, row.j}];
      for (const Term& term : row.slack.scalars) {
        if (flows[term.index] == 0 && std::isnormal(row.size)) {
          flows[term.index] = std::abs(term.weight.get_d()) / row.size;
        }
      }
    }
  }
}

const Coordinates& Dual::coordinates(const std::vector<int>& block) const {
  if (!coordinates_.contains(block)) {
    std::erase_if(coordinates_, [&](const auto& entry) { return entry.first != face_.gram.block; });
    Coordinates made(statement().vectors, forms_, block, lengths_);
    if (has_proof_units_) made.whiten(terms_of_slack(weights_));
    coordinates_.emplace(block, std::move(made));
  }
  return coordinates_.at(block);
}

Coordinates Dual::equilibrated(const Weights& weights) const {
  Coordinates made(statement().vectors, forms_, face_.gram.block, lengths_);
  made.equilibrate(terms_of_slack(weights));
  return made;
}

}  // namespace tightbound::pep::proofs
