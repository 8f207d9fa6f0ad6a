#include <stdexcept>

#include "cli/pep.hpp"

using namespace tightbound;

int main(int argc, char** argv) {
  cli::Command command("pep-iga",
                       "The worst case of f(xN) - f(x*) for the improved interior gradient\n"
                       "algorithm (IGA), from D_h(x*, x0) + f(x0) - f(x*) <= 1.",
                       "pep-iga -N 1..20 --plot rate.svg\n"
                       "pep-iga -N 100 --json\n"
                       "pep-iga -N 3 --class relative --t 1.1\n"
                       "pep-iga -N 5 --certificate iga.json");
  cli::PepRequest request{.sizes = {10}};
  pep::IgaSettings settings;
  std::string function_class = "smooth";
  std::optional<pep::Rational> sigma;
  std::optional<pep::Rational> t0;

  cli::add_size_flag(command, request, "10");
  command.choice("--class", {"smooth", "relative"}, function_class,
                 "f is L-smooth and h strongly convex (default), or L h - f is convex");
  command.option("--L", "NUMBER", cli::exact_number(settings.L), "Smoothness of f (default 1)");
  command.option("--sigma", "NUMBER", cli::exact_number(sigma),
                 "Strong convexity of h (default 1)");
  command.option("--step", "NUMBER", cli::exact_number(settings.step),
                 "Step size (default sigma/L, or 1/L in the relative class)");
  command.option("--t0", "NUMBER", cli::exact_number(t0),
                 "Start of t_{k+1} = (1 + sqrt(1 + 4 t_k^2))/2 (default 1)");
  command.option(
      "--t", "LIST",
      [&](const std::string& text) {
        settings.t.clear();
        for (const std::string& t : cli::split(text, ','))
          settings.t.push_back(pep::Rational::parse(t));
      },
      "The whole sequence t_0,t_1,...; one number means constant");
  command.flag("--constrained", settings.constrained, "Minimise over a closed convex set");
  cli::add_pep_flags(command, request);

  return command.run(argc, argv, [&] {
    if (t0 && !settings.t.empty()) {
      throw std::invalid_argument("--t is the whole sequence, so leave out --t0");
    }
    if (function_class == "relative") {
      if (sigma) throw std::invalid_argument("--sigma has no meaning with --class relative");
      settings.function_class = pep::IgaSettings::Class::relative;
    }
    settings.sigma = sigma.value_or(settings.sigma);
    settings.t0 = t0.value_or(settings.t0);
    const auto build = [&](std::optional<int> N) {
      pep::IgaSettings sized = settings;
      sized.N = N.value();
      return pep::iga(sized);
    };
    return cli::run_peps(command, request, {"IGA", build});
  });
}
