#include "classes/rules.hpp"

#include <stdexcept>
#include <string>

namespace tightbound::pep::rules {

Scalar above_tangent(const Sample& i, const Sample& j) {
  return i.value - j.value - dot(j.gradient, i.point - j.point);
}

Scalar smoothness_slack(const Sample& i, const Sample& j, const Rational& L) {
  const Point dx = i.point - j.point;
  return i.value - j.value - dot(i.gradient + j.gradient, dx) / 2 -
         squared_norm(i.gradient - j.gradient) / (4 * L) + L / 4 * squared_norm(dx);
}

std::vector<int> stationary(const std::vector<Sample>& samples) {
  std::vector<int> indices;
  for (int i = 0; i < std::ssize(samples); ++i) {
    if (is_zero(samples[i].gradient)) {
      indices.push_back(i);
    }
  }
  return indices;
}

void add_missing_minimizer(const Function& member) {
  if (stationary(member.samples()).empty()) {
    static_cast<void>(member.minimizer("x*_" + member.name()));
  }
}

void check_few_triples(const Function& member, std::size_t samples) {
  constexpr std::size_t most_samples = 30;
  if (samples > most_samples) {
    throw std::invalid_argument(member.name() + " has " + std::to_string(samples) +
                                " samples, but a class with LMIs on all triples takes at most " +
                                std::to_string(most_samples) + ": use its pairwise version");
  }
}

}  // namespace tightbound::pep::rules
