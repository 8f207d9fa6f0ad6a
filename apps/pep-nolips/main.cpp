#include "cli/pep.hpp"
#include "tightbound/pep/interpolation.hpp"

using namespace tightbound;

namespace {

pep::NoLipsSettings changed(pep::NoLipsSettings settings, int N,
                            const std::vector<cli::Change>& changes) {
  settings.N = N;
  for (const cli::Change& change : changes) {
    const pep::Rational value = pep::Rational::parse(change.text);
    if (change.key == "L") settings.L = value;
    if (change.key == "step") settings.step = value;
  }
  return settings;
}

std::string command_line(const pep::NoLipsSettings& settings) {
  const bool by_value = settings.metric == pep::NoLipsSettings::Metric::value;
  return "pep-nolips -N " + std::to_string(settings.N) + cli::flag_text("--L", settings.L, 1) +
         cli::flag_text("--step", settings.step) + (by_value ? "" : " --metric divergence") +
         (settings.constrained ? " --constrained" : "") +
         (settings.orthogonal ? " --orthogonal" : "");
}

}  // namespace

int main(int argc, char** argv) {
  cli::Command command("pep-nolips",
                       "The worst case of NoLips (Bregman gradient descent) on a convex f that is\n"
                       "L-smooth relative to h, from D_h(x*, x0) <= 1.",
                       "pep-nolips -N 1,2,5,10,100\n"
                       "pep-nolips -N 10 --L 4 --step 1/8 --json\n"
                       "pep-nolips -N 3 --proof --certificate nolips.json\n"
                       "pep-nolips -N 5 --worst-case instance.json --plot instance.svg");
  cli::PepRequest request{.sizes = {10}};
  pep::NoLipsSettings settings;
  std::string metric = "value";

  cli::add_size_flag(command, request, "10");
  command.option("--L", "NUMBER", cli::exact_number(settings.L),
                 "Relative smoothness: L h - f is convex (default 1)");
  command.option("--step", "NUMBER", cli::exact_number(settings.step), "Step size (default 1/L)");
  command.choice("--metric", {"value", "divergence"}, metric,
                 "f(xN) - f(x*) (default), or the least D_h(x_{k-1}, x_k)");
  command.flag("--constrained", settings.constrained, "Minimise over a closed convex set");
  command.flag("--orthogonal", settings.orthogonal, "Require orthogonal gradients of f");
  cli::add_pep_flags(command, request);

  return command.run(argc, argv, [&] {
    if (metric == "divergence") settings.metric = pep::NoLipsSettings::Metric::divergence;
    const auto build = [&](std::optional<int> N, const std::vector<cli::Change>& changes) {
      return pep::nolips(changed(settings, N.value(), changes));
    };
    const auto line = [&](int N, const std::vector<cli::Change>& changes) {
      return command_line(changed(settings, N, changes));
    };
    const auto replay = [&](const pep::Instance& instance, int N,
                            const std::vector<cli::Change>& changes) -> std::optional<double> {
      const pep::NoLipsSettings method = changed(settings, N, changes);
      const double step = method.step.value_or(1 / method.L).to_double();
      const auto run = pep::replay_nolips(instance, step, N);
      if (!run) return std::nullopt;
      return metric == "value" ? run->value_ratio : run->divergence_ratio;
    };
    return cli::run_peps(command, request, {"NoLips", build, line, replay});
  });
}
