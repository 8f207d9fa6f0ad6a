#include "results.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "cli/solving.hpp"
#include "tightbound/pep.hpp"

namespace tightbound::paper {

namespace {

using pep::Panel;
using pep::Series;
using pep::Vector;
using Style = Series::Style;

pep::Result solve_to_optimum(const pep::Method& method, const std::string& name,
                             const Settings& settings) {
  const cli::ProgressLine progress(settings.verbosity);
  const sdp::Options& solver = settings.solver;
  pep::Options options{solver.tolerance, solver.threads, solver.time_limit, solver.max_memory};
  options.callback = [&](const pep::Progress& state) {
    progress.update(fmt::format("{}, N = {}: {}", name, method.N, cli::describe(state.iteration)));
    return !cli::interrupted();
  };
  options.poll = [&](std::string_view phase) { return progress.poll(phase); };
  pep::Result result = pep::solve(method.model, options);
  if (result.status != pep::Status::optimal) {
    throw Inconclusive(fmt::format("{} at N = {} ended {}: {}", name, method.N,
                                   sdp::to_string(result.status), result.reason));
  }
  return result;
}

/// Adds a method's computed worst cases, and the published rate as a dashed line.
void add_rate(Panel& panel, const std::string& measure, const std::string& rate, int least_N,
              const std::function<pep::Method(int)>& method_at, const Settings& settings) {
  const auto color = static_cast<int>(panel.series.size() / 2);
  Series computed{measure, {}, {}, Style::markers, color};
  Series theory{rate, {}, {}, Style::dashed, color};
  for (const int N : {1, 2, 3, 4, 5, 7, 10, 14, 20, 30, 50, 70, 100}) {
    if (N < least_N || N > settings.largest_N) continue;
    const pep::Method method = method_at(N);
    computed.x.push_back(N);
    computed.y.push_back(*solve_to_optimum(method, panel.title, settings).value);
    theory.y.push_back(method.theory.value_or(NAN));
  }
  theory.x = computed.x;
  panel.series.insert(panel.series.end(), {computed, theory});
}

/// NoLips has many worst cases. Further conditions pick the paper's: the run makes no progress, f
/// is symmetric about x*, and h - f has no kink there.
pep::Method stalled_nolips(int N) {
  const pep::Model model;
  const auto [f, h] = pep::relatively_smooth_convex(model, 1);
  const pep::Point best = f.minimizer();
  const pep::Point start = model.point("x0");
  model.initial_condition(bregman_divergence(h, best, start) <= N);
  pep::Point x = start;
  for (int k = 1; k <= N; ++k) {
    x = pep::bregman_gradient_step(h, h.gradient(x), f.gradient(x), 1).point;
    x.named(fmt::format("x{}", k));
  }
  model.measure(f(x) - f(best));
  model.require(f(start) == f(x));
  model.require(f.record(2 * best - start, -f.gradient(start)).value == f(start));
  model.require(dot(h.gradient(best) - h.gradient(x) + f.gradient(x), best - start) == 0);
  return {.model = model, .N = N};
}

/// A linear term in h changes nothing, and the paper leaves h - f flat about x*.
void level_kernel(pep::Instance& instance) {
  const auto& samples = instance.function("h").samples;
  const double slope = std::ranges::find(samples, "x*", &pep::InstanceSample::point)->gradient[0];
  for (pep::InstanceFunction& function : instance.functions) {
    if (function.name == "f") continue;
    for (pep::InstanceSample& sample : function.samples) {
      sample.gradient[0] -= slope;
      sample.value -= slope * sample.x[0];
    }
  }
}

/// f and h along the line, with the iterates marked on both. As in the paper, x0 is drawn at 0 and
/// x* at 1, and h is lifted to lie above f.
Panel pair_panel(const std::string& title, const pep::Oracle& f, const pep::Oracle& h,
                 const std::vector<Vector>& iterates, double origin, double minimizer) {
  const double unit = minimizer - origin;
  const double f_base = f({minimizer}).value;
  const double h_base = h({minimizer}).value - 0.5;
  Panel panel{title, "x", "value", {{"f"}, {"h + constant"}}};
  constexpr int steps = 460;
  for (int k = 0; k <= steps; ++k) {
    const double x = std::lerp(-0.8, 1.5, static_cast<double>(k) / steps);
    panel.series[0].x.push_back(x);
    panel.series[0].y.push_back(f({origin + unit * x}).value - f_base);
    panel.series[1].y.push_back(h({origin + unit * x}).value - h_base);
  }
  panel.series[1].x = panel.series[0].x;

  Series points{"iterates and minimiser", {}, {}, Style::markers, 3};
  const auto mark = [&](const Vector& x, const std::string& name) {
    points.x.insert(points.x.end(), 2, (x[0] - origin) / unit);
    points.y.insert(points.y.end(), {f(x).value - f_base, h(x).value - h_base});
    points.notes.insert(points.notes.end(), {"", name});
  };
  for (std::size_t k = 0; k < iterates.size(); ++k) mark(iterates[k], fmt::format("x{}", k));
  mark({minimizer}, "x*");
  panel.series.push_back(points);
  return panel;
}

}  // namespace

std::vector<TableRow> nolips_table(const Settings& settings) {
  std::vector<TableRow> rows;
  for (const int N : {1, 2, 3, 4, 5, 10, 20, 50, 100}) {
    if (N > settings.largest_N) break;
    const pep::Result result = solve_to_optimum(pep::nolips({.N = N}), "NoLips", settings);
    rows.push_back({N, *result.value, std::abs(*result.value * N - 1), *result.max_violation});
  }
  return rows;
}

std::vector<Panel> level_figure() {
  constexpr double eta = 0.5;
  Vector levels;
  for (int k = 1; k <= 8; ++k) levels.push_back(0.2 * k);
  std::vector<Panel> panels;
  for (const double mu : {0.0, 0.2}) {
    Panel panel{mu == 0 ? "‖x − x*‖∞, with η = 1/2" : "Its Moreau envelope, with μ = 0.2",
                "coordinate 1", "coordinate 2"};
    panel.equal_scales = true;
    panel.series = {
        pep::level_curves(pep::hard_objective(2, mu, eta), {-0.9, 3.9, -0.55, 3.05}, levels),
        {"start and minimiser", {0, 1 + eta}, {0, 1 + eta / 2}, Style::markers, 1, {"x0", "x*"}}};
    panel.series[0].label = "levels 0.2, 0.4, …";
    panels.push_back(panel);
  }
  return panels;
}

std::vector<Panel> worst_case_figure(const Settings& settings) {
  constexpr int N = 3;
  const pep::InstanceResult found =
      pep::find_instance(solve_to_optimum(stalled_nolips(N), "NoLips", settings),
                         {.keep_going = [] { return !cli::interrupted(); }});
  if (!found.instance) throw Inconclusive(found.failure);
  pep::Instance instance = *found.instance;
  if (instance.dimension != 1) throw Inconclusive("no worst case of dimension 1 was found");

  level_kernel(instance);

  std::vector<Vector> iterates;
  for (int k = 0; k <= N; ++k) iterates.push_back(instance.point(fmt::format("x{}", k)));
  const double origin = iterates[0][0];
  const double minimizer = instance.point("x*")[0];
  const double unit = std::pow(minimizer - origin, 2);

  const auto [f, h] = pep::smooth_pair(instance, 0.1 * unit, 0.2 / unit);
  const auto& samples = instance.function("h").samples;
  const Vector start =
      h.mirror(std::ranges::find(samples, "x0", &pep::InstanceSample::point)->gradient);
  return {pair_panel("The limiting worst case, N = 3", *pep::interpolate(instance, "f"),
                     *pep::interpolate(instance, "h"), iterates, origin, minimizer),
          pair_panel("Smoothed with μ = 0.1, and NoLips run on it", f, h.oracle,
                     pep::run_nolips(f, h, start, 1, N), origin, minimizer)};
}

std::vector<Panel> rate_figure(const Settings& settings) {
  using Metric = pep::NoLipsSettings::Metric;
  Panel nolips{"NoLips", "iterations N", "worst case over D(x*, x0)", {}, true};
  add_rate(
      nolips, "f(xN) − f*", "1/N", 1, [](int N) { return pep::nolips({.N = N}); }, settings);
  add_rate(
      nolips, "least D(xₖ₋₁, xₖ)", "2/(N(N − 1))", 2,
      [](int N) { return pep::nolips({.N = N, .metric = Metric::divergence}); }, settings);
  Panel iga{"IGA", "iterations N", "worst case over D(x*, x0) + f(x0) − f*", {}, true};
  add_rate(
      iga, "f(xN) − f*", "4/N², the published bound", 1, [](int N) { return pep::iga({.N = N}); },
      settings);
  return {nolips, iga};
}

}  // namespace tightbound::paper
