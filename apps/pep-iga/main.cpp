#include <stdexcept>

#include "cli/pep.hpp"

using namespace tightbound;

namespace {

std::vector<pep::Rational> parse_list(const std::string& text) {
  std::vector<pep::Rational> numbers;
  for (const std::string& number : cli::split(text, ',')) {
    numbers.push_back(pep::Rational::parse(number));
  }
  return numbers;
}

pep::IgaSettings changed(pep::IgaSettings settings, int N,
                         const std::vector<cli::Change>& changes) {
  settings.N = N;
  for (const cli::Change& change : changes) {
    const std::vector<pep::Rational> values = parse_list(change.text);
    if (change.key == "L") settings.L = values[0];
    if (change.key == "sigma") settings.sigma = values[0];
    if (change.key == "step") settings.step = values[0];
    if (change.key == "t0") settings.t0 = values[0];
    if (change.key == "t") settings.t = values;
  }
  return settings;
}

std::string command_line(const pep::IgaSettings& settings) {
  const bool is_smooth = settings.function_class == pep::IgaSettings::Class::smooth;
  std::string line =
      "pep-iga -N " + std::to_string(settings.N) + (is_smooth ? "" : " --class relative") +
      cli::flag_text("--L", settings.L, 1) + cli::flag_text("--sigma", settings.sigma, 1) +
      cli::flag_text("--step", settings.step) + (settings.constrained ? " --constrained" : "");
  if (settings.t.empty()) return line + cli::flag_text("--t0", settings.t0, 1);
  for (const pep::Rational& t : settings.t) {
    line += (&t == settings.t.data() ? " --t " : ",") + cli::exact_text(t);
  }
  return line;
}

}  // namespace

int main(int argc, char** argv) {
  cli::Command command("pep-iga",
                       "The worst case of f(xN) - f(x*) for the improved interior gradient\n"
                       "algorithm (IGA), from D_h(x*, x0) + f(x0) - f(x*) <= 1.",
                       "pep-iga -N 1..20 --plot rate.svg\n"
                       "pep-iga -N 100 --json\n"
                       "pep-iga -N 3 --class relative --t 1.1\n"
                       "pep-iga -N 5 --certificate iga.json\n"
                       "pep-iga -N 5 --optimize t,step");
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
      "--t", "LIST", [&](const std::string& text) { settings.t = parse_list(text); },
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
    const auto build = [&](std::optional<int> N, const std::vector<cli::Change>& changes) {
      return pep::iga(changed(settings, N.value(), changes));
    };
    const auto line = [&](int N, const std::vector<cli::Change>& changes) {
      return command_line(changed(settings, N, changes));
    };
    return cli::run_peps(command, request, {"IGA", build, line});
  });
}
