// A ray gives each free vector explicit coordinates, affine in s, so every expression is a
// polynomial in s of degree at most 2. A constraint holds for all s >= 0 if it holds for each of
// the three coefficients. No Gram matrix has to be completed, and no constraint is listed by the
// certificate: all are enumerated here.

#include <algorithm>
#include <array>

#include "checker/classes.hpp"
#include "checker/verify.hpp"

namespace tightbound::checker {
namespace {

using Polynomial = std::array<Number, 3>;
using Coordinates = std::map<int, std::array<Number, 2>>;

class RayEvaluator {
 public:
  RayEvaluator(const Document& document, Meter& meter) : ray_(document.ray), meter_(meter) {
    auto line = ray_.vectors.begin();
    for (const Vector& vector : document.statement.vectors) {
      vectors_.push_back(vector.equals ? combine(*vector.equals) : coordinates(*line++));
    }
  }

  Polynomial evaluate(const Expression& expression) {
    Polynomial result{expression.constant, 0, 0};
    for (const Term& term : expression.scalars) {
      for (int power = 0; power < 3; ++power) {
        meter_.add_product(result[power], term.weight, ray_.scalars.at(term.index)[power]);
      }
    }
    for (const Product& product : expression.products) {
      meter_.work({product.left.size(), product.right.size(), 512});
      for (const Term& a : product.left) {
        for (const Term& b : product.right) {
          Number weight;
          meter_.add_product(weight, product.weight * a.weight, b.weight);
          const Polynomial value = inner_product(vectors_[a.index], vectors_[b.index]);
          for (int power = 0; power < 3; ++power) {
            meter_.add_product(result[power], weight, value[power]);
          }
        }
      }
    }
    return result;
  }

  bool holds(const Constraint& constraint) {
    std::array<std::vector<Number>, 3> coefficients;
    for (const Expression& entry : constraint.entries) {
      const Polynomial value = evaluate(entry);
      for (int power = 0; power < 3; ++power) {
        coefficients[power].push_back(value[power]);
      }
    }
    const int size = constraint.size;
    for (const std::vector<Number>& matrix : coefficients) {
      for (int k = 0; k < size * size; ++k) {
        if (matrix[k] != matrix[k % size * size + k / size]) {
          return false;
        }
      }
      if (constraint.relation == Relation::zero ? matrix[0] != 0 : !is_psd(matrix, size, meter_)) {
        return false;
      }
    }
    return true;
  }

  [[nodiscard]] bool is_zero(const Expression& expression) { return holds(zero(expression)); }

 private:
  static Coordinates coordinates(const Ray::Line& line) {
    Coordinates result;
    for (const Term& term : line.base) {
      result[term.index][0] = term.weight;
    }
    for (const Term& term : line.slope) {
      result[term.index][1] = term.weight;
    }
    return result;
  }

  Coordinates combine(const Combination& terms) {
    Coordinates result;
    for (const Term& term : terms) {
      for (const auto& [axis, value] : vectors_[term.index]) {
        std::array<Number, 2>& sum = meter_.entry(result, axis);
        meter_.add_product(sum[0], term.weight, value[0]);
        meter_.add_product(sum[1], term.weight, value[1]);
      }
    }
    return result;
  }

  Polynomial inner_product(const Coordinates& a, const Coordinates& b) {
    const Coordinates& shorter = a.size() < b.size() ? a : b;
    const Coordinates& longer = a.size() < b.size() ? b : a;
    meter_.work({shorter.size(), 64});
    Polynomial result;
    for (const auto& [axis, value] : shorter) {
      if (const auto other = longer.find(axis); other != longer.end()) {
        for (int k = 0; k < 4; ++k) {
          meter_.add_product(result[k / 2 + k % 2], value[k / 2], other->second[k % 2]);
        }
      }
    }
    return result;
  }

  const Ray& ray_;
  Meter& meter_;
  std::vector<Coordinates> vectors_;
};

// At equal points a function has one value, and a map one output, which not every class's
// conditions imply. Points that differ on the ray are equal for at most one s.
void check_single_valued(const Site& pair, const Class& members, RayEvaluator& ray) {
  if (!ray.is_zero(pair.f(0) - pair.f(1)) && ray.is_zero(norm2(pair.dx()))) {
    throw Invalid("the ray gives " + pair.function().name + " two values at one point");
  }
  if (members.kind == Class::Kind::map && ray.is_zero(norm2(pair.dx())) &&
      !ray.is_zero(norm2(pair.dg()))) {
    throw Invalid("the ray gives " + pair.function().name +
                  " two outputs at one point, but its class is single-valued");
  }
}

// Each condition on each sample, or on each ordered pair.
void check_class(int index, const Statement& statement, RayEvaluator& ray, Meter& meter) {
  const Function& function = statement.functions[index];
  const Class& members = *find_class(function.class_name);
  if (!members.interpolable) {
    throw Invalid("a ray proves nothing about the class " + members.name);
  }
  const int count = static_cast<int>(function.samples.size());
  meter.work({function.samples.size(), function.samples.size(),
              std::max<std::size_t>(members.conditions.size(), 1), 4096});
  Auxiliaries none;
  for (const Condition* condition : conditions_of(function)) {
    for (int i = 0; i < count; ++i) {
      for (int j = 0; j < (condition->samples == 2 ? count : 1); ++j) {
        std::vector<int> samples{i, j};
        samples.resize(condition->samples);
        if (!ray.holds(
                build_condition({statement, {index, condition->name, samples}, none, meter}))) {
          throw Invalid("the ray breaks the condition " + condition->name + " of " + function.name +
                        " at sample " + std::to_string(i));
        }
      }
    }
  }
  // Every class of functions that a ray may use ties the values at equal points.
  const bool may_split =
      members.kind == Class::Kind::unspecified || members.kind == Class::Kind::map;
  for (int i = 0; i < count && may_split; ++i) {
    for (int j = 0; j < i; ++j) {
      check_single_valued({statement, {index, "", {i, j}}, none, meter}, members, ray);
    }
  }
}

}  // namespace

void verify_ray(const Document& document, Meter& meter) {
  const Statement& statement = document.statement;
  RayEvaluator ray(document, meter);
  for (const Expression& measure : statement.measures) {
    const Polynomial value = ray.evaluate(measure);
    if ((value[2] != 0 ? value[2] : value[1]) <= 0) {
      throw Invalid("a measure does not grow without bound along the ray");
    }
  }
  for (const Hypothesis& hypothesis : statement.hypotheses) {
    if (!ray.holds(hypothesis.constraint)) {
      throw Invalid("the ray breaks the hypothesis \"" + hypothesis.label + "\"");
    }
  }
  for (int index = 0; index < std::ssize(statement.functions); ++index) {
    check_class(index, statement, ray, meter);
  }
}

}  // namespace tightbound::checker
