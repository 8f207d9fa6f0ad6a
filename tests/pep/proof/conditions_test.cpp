// Every condition that the checker knows holds, in exact arithmetic, on samples of members.

#include "tightbound/checker/conditions.hpp"

#include <catch2/catch.hpp>
#include <numeric>
#include <set>

#include "pep/proof/members.hpp"
#include "support/paths.hpp"
#include "support/table.hpp"
#include "tightbound/pep/solve.hpp"

namespace tightbound::test::members {
namespace {

using Parameters = std::map<std::string, Number>;
using Table = std::vector<std::vector<Number>>;

// By its Schur complements.
bool is_symmetric_and_psd(Table a) {
  for (std::size_t k = 0; k < a.size(); ++k) {
    for (std::size_t i = k; i < a.size(); ++i) {
      if (a[k][i] != a[i][k] || a[k][k] < 0 || (a[k][k] == 0 && a[k][i] != 0)) {
        return false;
      }
      for (std::size_t j = k + 1; j < a.size() && i > k && a[k][k] != 0; ++j) {
        a[i][j] -= a[i][k] * a[k][j] / a[k][k];
      }
    }
  }
  return true;
}

// A statement in which every vector and scalar has a value.
class World {
 public:
  /// Returns its index.
  int add(const std::string& name, const Parameters& parameters, const std::vector<Answer>& answers,
          std::optional<Plane> point = {}, std::optional<int> partner = {}) {
    checker::Function f{"f", name, parameters, point ? vector(*point) : std::optional<int>(),
                        partner};
    for (const Answer& answer : answers) {
      f.samples.push_back({vector(answer.point), vector(answer.gradient), int(scalars_.size())});
      scalars_.push_back(answer.value);
    }
    statement_.scalars.resize(scalars_.size());
    if (!checker::has_known_class(f, statement_)) {  // an operator or an indicator
      std::ranges::for_each(f.samples, [](checker::Sample& s) { s.value.reset(); });
    }
    REQUIRE(checker::has_known_class(f, statement_));
    statement_.functions.push_back(f);
    return static_cast<int>(statement_.functions.size()) - 1;
  }

  /// The conditions on these samples that fail. Those that were tried are added to `tried`.
  std::set<std::string> broken(int function, const std::vector<int>& samples,
                               std::set<std::string>& tried) const {
    checker::Auxiliaries auxiliaries;
    std::map<int, std::vector<checker::Constraint>> groups;
    std::map<int, std::string> names;
    std::set<std::string> result;
    for (const auto& [citation, constraint] :
         checker::conditions_on(statement_, function, samples, auxiliaries)) {
      tried.insert(citation.condition);
      if (const int group = group_of(constraint); group >= 0) {
        groups[group].push_back(constraint);
        names[group] = citation.condition;
      } else if (const Table matrix = evaluate(constraint, {});
                 constraint.relation == checker::Relation::zero ? matrix[0][0] != 0
                                                                : !is_symmetric_and_psd(matrix)) {
        result.insert(citation.condition);
      }
    }
    for (const auto& [group, lmis] : groups) {
      if (!is_feasible(lmis)) {
        result.insert(names[group]);
      }
    }
    return result;
  }

 private:
  // Equal vectors are one, and zero is the zero vector.
  int vector(const Plane& value) {
    const auto known = std::ranges::find_if(
        vectors_, [&](const Plane& v) { return v.x == value.x && v.y == value.y; });
    if (known != vectors_.end()) {
      return static_cast<int>(known - vectors_.begin());
    }
    vectors_.push_back(value);
    statement_.vectors.emplace_back();
    return static_cast<int>(vectors_.size()) - 1;
  }

  [[nodiscard]] int beyond(const checker::Term& term) const {
    return term.index - static_cast<int>(scalars_.size());
  }

  [[nodiscard]] int group_of(const checker::Constraint& constraint) const {
    for (const checker::Expression& entry : constraint.entries) {
      for (const checker::Term& term : entry.scalars) {
        if (beyond(term) >= 0) {
          return beyond(term) / 12;  // each order of three_point has twelve scalars of its own
        }
      }
    }
    return -1;
  }

  [[nodiscard]] Table evaluate(const checker::Constraint& constraint,
                               std::vector<Number> auxiliary) const {
    auxiliary.resize(checker::auxiliaries_per_group);
    const auto combine = [&](const checker::Combination& terms) {
      Plane total;
      for (const checker::Term& term : terms) {
        total = total + vectors_[term.index].times(term.weight);
      }
      return total;
    };
    Table matrix(constraint.size);
    for (std::size_t k = 0; const checker::Expression& entry : constraint.entries) {
      Number& value = matrix[k++ / constraint.size].emplace_back(entry.constant);
      for (const checker::Term& term : entry.scalars) {
        value += term.weight * (beyond(term) < 0 ? scalars_[term.index]
                                                 : auxiliary[beyond(term) % auxiliary.size()]);
      }
      for (const checker::Product& p : entry.products) {
        value += p.weight * combine(p.left).dot(combine(p.right));
      }
    }
    return matrix;
  }

  // A solve proposes the free scalars, and fractions check them. Extreme members lie on the
  // boundary, where the scalars can be irrational, so the diagonal gets a millionth of the largest
  // entry.
  [[nodiscard]] bool is_feasible(const std::vector<checker::Constraint>& lmis) const {
    std::vector<Table> constants;
    Number scale;
    for (const checker::Constraint& lmi : lmis) {
      for (const std::vector<Number>& row : constants.emplace_back(evaluate(lmi, {}))) {
        std::ranges::for_each(row,
                              [&](const Number& x) { scale = std::max<Number>(scale, abs(x)); });
      }
    }
    if (scale == 0) {
      return true;
    }
    const pep::Model search;
    const pep::Scalar margin = search.scalar();
    std::map<int, pep::Scalar> unknowns;
    for (std::size_t l = 0; l < lmis.size(); ++l) {
      const int size = lmis[l].size;
      pep::ScalarMatrix matrix(size);
      for (int k = 0; k < size * size; ++k) {
        pep::Scalar entry =
            pep::Rational(Number(constants[l][k / size][k % size] / scale).get_mpq_t());
        for (const checker::Term& term : lmis[l].entries[k].scalars) {
          if (const int tag = beyond(term) % checker::auxiliaries_per_group; beyond(term) >= 0) {
            if (!unknowns.contains(tag)) {
              unknowns.emplace(tag, search.scalar());
            }
            entry += pep::Rational(term.weight.get_mpq_t()) * unknowns.at(tag);
          }
        }
        matrix[k / size].push_back(k % (size + 1) == 0 ? entry - margin : entry);
      }
      search.require_psd(matrix);
    }
    search.measure(1 + margin);
    const pep::Result found = pep::solve(search, {.threads = 1});
    std::vector<Number> auxiliary(checker::auxiliaries_per_group);
    for (const auto& [tag, unknown] : unknowns) {
      auxiliary[tag] = Number(found.evaluate(unknown)) * scale;
    }
    return std::ranges::all_of(lmis, [&](const checker::Constraint& lmi) {
      Table matrix = evaluate(lmi, auxiliary);
      for (int k = 0; k < lmi.size; ++k) {
        matrix[k][k] += scale / 1'000'000;
      }
      return is_symmetric_and_psd(matrix);
    });
  }

  checker::Statement statement_{.vectors = {{"", checker::Combination{}}}};
  std::vector<Plane> vectors_{1};
  std::vector<Number> scalars_;
};

// One draw of members and points, on a line or in the plane.
class Trial {
 public:
  Trial(unsigned seed, std::set<std::string>& tried)
      : random_(seed), is_line_(seed % 2 == 0), tried_(tried) {}

  void check_functions() {
    const Number mu = fraction(1, 7);
    check("convex", {}, curves(0, 1000, 3));
    check("strongly_convex", {{"mu", mu}}, curves(mu, 1000, 3));
    check("smooth_convex", {{"L", 3}}, curves(0, 3));
    check("smooth_strongly_convex", {{"mu", mu}, {"L", 3}}, curves(mu, 3));
    check("smooth_strongly_convex", {{"mu", 1}, {"L", 1'000'000}}, curves(1, 1'000'000));
    check("hypoconvex", {{"mu", -5}, {"L", 3}}, curves(-5, 3));
    check("hypoconvex", {{"mu", -5}}, curves(-5, 1000, 3));
    check("smooth", {{"L", 3}}, curves(-3, 3));
    check("affine", {}, tilt({2, -3}));
    const Member huber = separable({{-mu, mu}, {0, 7, 0}}, {{}, {0}}, axis());
    const Member tilted = sum(huber, tilt(axis().times(2)));
    check("convex_lipschitz", {{"M", 1}}, polygon_support);
    check("smooth_convex_lipschitz", {{"L", 7}, {"M", 1}}, huber);
    check("convex_bounded_gradients", {{"D", 2}, {"R", 3}}, sum(polygon_support, tilt({2, 0})));
    check("smooth_convex_bounded_gradients", {{"L", 7}, {"D", 2}, {"R", 3}}, tilted);
    check("support_function", {{"M", 1}, {"D", 2}}, polygon_support);
    check("strongly_convex_bounded_domain", {{"mu", mu}, {"D", 10}, {"R", 5}},
          sum(box({}), curves(mu, 9, 1)));
    check("indicator", {{"D", 10}, {"R", 5}}, box({1, -2}), Plane{1, -2});
    check("quadratic", {{"mu", mu}, {"L", 3}}, linear(mu, 3));
  }

  void check_growth() {
    check("convex_qg", {{"L", 3}}, curves(0, 3));
    check("convex_qg", {{"L", 3}}, [](const Plane& p) {  // 3/2 times the largest squared coordinate
      const Plane largest = abs(p.x) > abs(p.y) ? Plane{p.x, 0} : Plane{0, p.y};
      return Answer{p, largest.times(3), 3 * largest.dot(largest) / 2};
    });
    check("rsi_eb", {{"mu", 3}, {"L", 5}}, curves(3, 5));
    check("rsi_eb", {{"mu", 3}, {"L", 5}}, spiral(3, 4));
    // The first is not convex, and beyond 3/2 its squared derivative is just 2/7 of its value.
    const Number mu = fraction(1, 7);
    const Curve wavy{{fraction(-3, 2), -1, 1, fraction(3, 2)}, {mu, -1, 1, -1, mu}};
    const Curve flat_bottom{{-1, 2}, {1, 0, mu}};
    for (const Member& f : {separable(wavy, flat_bottom, axis()),
                            separable(flat_bottom, wavy, axis()), curves(mu, 1)}) {
      for (const Number& alpha : {fraction(1, 100), fraction(1, 12), fraction(2, 15)}) {
        check("smooth_lojasiewicz", {{"mu", mu}, {"L", 1}, {"alpha", alpha}}, f);
      }
      check("smooth_lojasiewicz_lmi", {{"mu", mu}, {"L", 1}}, f);
    }
  }

  void check_operators() {
    const Number mu = fraction(1, 2);
    check("monotone", {}, sum(curves(0, 1000, 3), spiral(0, 7)));
    check("strongly_monotone", {{"mu", mu}}, sum(curves(mu, 1000, 3), spiral(0, 7)));
    check("cocoercive", {{"beta", mu}}, either(curves(0, 2), spiral(1, 1)));
    check("lipschitz", {{"L", 5}}, either(curves(-5, 5), spiral(-3, 4)));
    check("negatively_comonotone", {{"rho", mu}}, either(curves(-1000, -2), spiral(-1, 1)));
    check("negatively_comonotone", {{"rho", mu}}, curves(0, 5, 1));
    // x - T(x) has the least first coordinate 1, on a half line.
    const Member stalls = separable({{0}, {0, -2}}, random_curve(-2, 0, 0, random_), {1, 0});
    check("nonexpansive", {}, sum(sum(spiral(1, 0), stalls), tilt({-1, 0})), Plane{1, 0});
    for (const char* suffix : {"", "_lmi"}) {
      const std::string tail = std::string("_strongly_monotone") + suffix;
      check("lipschitz" + tail, {{"mu", 0}, {"L", 1}}, either(curves(0, 1), spiral(0, 1)));
      check("lipschitz" + tail, {{"mu", 3}, {"L", 5}}, either(curves(3, 5), spiral(3, 4)));
      check("lipschitz" + tail, {{"mu", 1}, {"L", 5}}, sum(curves(1, 2), spiral(0, 3)));
      check("cocoercive" + tail, {{"mu", 1}, {"beta", fraction(1, 5)}},
            either(curves(1, 5), spiral(1, 2)));
      check("cocoercive" + tail, {{"mu", 1}, {"beta", fraction(3, 4)}}, curves(1, fraction(4, 3)));
    }
    check("symmetric_linear", {{"mu", -2}, {"L", 3}}, linear(-2, 3));
    check("symmetric_linear", {{"mu", -2}}, linear(-2, 1000));
    check("skew_symmetric_linear", {{"L", 2}}, spiral(0, 2));
  }

  void check_partners() {
    World world;
    const int map = world.add("linear", {{"L", 5}}, sample(spiral(3, 4)));
    check(world, map, "linear");
    check(world, world.add("adjoint", {{"L", 5}}, sample(spiral(3, -4)), {}, map), "adjoint");

    // The conjugate of 5 + |x|^2 is |y|^2 / 4 - 5.
    std::vector<Answer> answers = sample(separable({{}, {2}}, {{}, {2}}, axis()));
    const int primal = world.add("convex", {}, answers);
    for (Answer& a : answers) {
      a = {a.gradient, a.point, a.gradient.dot(a.gradient) / 4 - 5};
    }
    check(world, world.add("conjugate", {}, answers, {}, primal), "conjugate");

    // A curve along (1, 2) is 1-smooth in the first coordinate, and 4-smooth in the second.
    const Member ridge = separable(random_curve(0, 1, 0, random_), {{}, {0}}, {1, 2});
    answers = sample(either(
        ridge, separable(random_curve(0, 1, 0, random_), random_curve(0, 4, 0, random_), {1, 0})));
    std::vector<Answer> splits;
    for (const Answer& a : answers) {
      splits.push_back({a.gradient, {a.gradient.x, 0}});
      splits.push_back({a.gradient, {0, a.gradient.y}});
    }
    const int partition = world.add("partition", {{"d", 2}}, splits);
    check(world, partition, "partition");
    for (const char* name : {"block_smooth_convex", "block_smooth_convex_lmi"}) {
      check(world, world.add(name, {{"L0", 1}, {"L1", 4}}, answers, {}, partition), name);
    }

    // On two nodes, the matrix with the eigenvalues -1/2 on (1, 1) and 1 on (1, -1).
    answers = sample(spiral(0, 0));
    for (std::size_t k = 0; k < answers.size(); ++k) {
      answers[k].gradient =
          (answers[k].point - answers[k ^ 1U].point.times(3)).times(fraction(1, 4));
    }
    for (const char* name : {"mixing_matrix", "time_varying_mixing_matrix"}) {
      check(world, world.add(name, {{"nodes", 2}, {"lo", fraction(-1, 2)}, {"hi", 1}}, answers),
            name);
    }
  }

 private:
  static constexpr int sample_count = 4;

  [[nodiscard]] Plane axis() const {
    return is_line_ ? Plane{1, 0} : Plane{fraction(3, 5), fraction(4, 5)};
  }
  Member curves(const Number& lo, const Number& hi, const Number& jump = 0) {
    const Curve along = random_curve(lo, hi, jump, random_);
    return separable(along, random_curve(lo, hi, jump, random_), axis());
  }
  [[nodiscard]] Member linear(const Number& lo, const Number& hi) const {
    return separable({{}, {lo}}, {{}, {hi}}, axis());
  }
  Member either(const Member& usual, const Member& rare) {
    return random_() % 4 == 0 ? rare : usual;
  }

  // The first point is the origin, where most members are stationary.
  std::vector<Answer> sample(const Member& member) {
    std::vector<Answer> answers{member({})};
    while (answers.size() < sample_count) {
      const Plane along = axis().times(one_of(abscissas(), random_));
      answers.push_back(
          member(is_line_ ? along : along + axis().turned().times(one_of(abscissas(), random_))));
    }
    return answers;
  }

  void check(const std::string& name, const Parameters& parameters, const Member& member,
             const std::optional<Plane>& point = {}) {
    World world;
    check(world, world.add(name, parameters, sample(member), point), name);
  }

  // On all samples, each one and each pair, and on some triples.
  void check(const World& world, int function, const std::string& name) {
    const int other = static_cast<int>(random_() % sample_count);
    std::vector<std::vector<int>> lists{{0, 1, 2, 3}, {1, 2, 0}, {3, 1, 0}, {2, 3, other}};
    for (int i = 0; i < sample_count; ++i) {
      lists.push_back({i});
      for (int j = 0; j < sample_count; ++j) {
        lists.push_back({i, j});
      }
    }
    tried_.insert(name);
    for (const std::vector<int>& samples : lists) {
      CAPTURE(name, samples);
      const std::set<std::string> broken = world.broken(function, samples, tried_);
      CAPTURE(broken);
      REQUIRE(broken.empty());
    }
  }

  std::mt19937 random_;
  bool is_line_;
  std::set<std::string>& tried_;
};

// The first word of each row of the format's tables of classes and conditions.
std::set<std::string> documented_names() {
  std::string page = read_file(source_path("docs/certificate-format.md"));
  page = page.substr(page.find("\n## Classes"));
  std::set<std::string> names;
  for (const std::string& line : lines(page.substr(0, page.find("\n### Two false conditions")))) {
    if (line.starts_with("| `")) {
      names.insert(split(line, '`')[1]);
    }
  }
  return names;
}

void check_members(unsigned first_seed, unsigned seeds) {
  std::set<std::string> tried{"unspecified"};
  for (unsigned seed = first_seed; seed < first_seed + seeds; ++seed) {
    CAPTURE(seed);
    Trial trial(seed, tried);
    trial.check_functions();
    trial.check_growth();
    trial.check_operators();
    trial.check_partners();
  }
  CHECK(tried == documented_names());
}

TEST_CASE("members satisfy every condition of the checker") { check_members(0, 8); }
TEST_CASE("many members satisfy every condition of the checker", "[slow]") {
  check_members(100, 100);
}

std::set<std::string> broken_by(const std::string& name, const Parameters& parameters,
                                const std::vector<Answer>& answers) {
  World world;
  const int function = world.add(name, parameters, answers);
  std::set<std::string> tried;
  std::set<std::string> result;
  std::vector<int> order{0, 1, 2};
  do {
    result.merge(world.broken(function, order, tried));
    result.merge(world.broken(function, {order[0], order[1]}, tried));
  } while (std::ranges::next_permutation(order).found);
  return result;
}

TEST_CASE("the three-point conditions hold on operators with two slopes, and on no impostor") {
  const std::set<std::string> none;
  const Parameters lipschitz{{"mu", 0}, {"L", 1}};
  CHECK(broken_by("lipschitz_strongly_monotone_lmi", lipschitz, {{{-1}, {-1}}, {{8}, {0}}, {}}) ==
        none);
  CHECK(broken_by("cocoercive_strongly_monotone_lmi", {{"mu", fraction(1, 2)}, {"beta", 1}},
                  {{{-8}, {-8}}, {{1}, {fraction(1, 2)}}, {}}) == none);
  // Every pair is in order, but a monotone operator vanishes between two of its zeros.
  CHECK(broken_by("lipschitz_strongly_monotone_lmi", lipschitz,
                  {{{-1}, {}}, {{1}, {}}, {{}, {0, 1}}}) == std::set<std::string>{"three_point"});
}

}  // namespace
}  // namespace tightbound::test::members
