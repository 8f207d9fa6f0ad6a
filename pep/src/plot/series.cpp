// Series as CSV, and those of a rate.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <tuple>

#include "plot/parts.hpp"

namespace tightbound::pep {

void detail::check_series(const Series& series) {
  if (series.y.size() != series.x.size() ||
      (!series.notes.empty() && series.notes.size() != series.x.size())) {
    throw std::invalid_argument(fmt::format("the series '{}' has {} x, {} y and {} notes",
                                            series.label, series.x.size(), series.y.size(),
                                            series.notes.size()));
  }
}

namespace {

std::string csv_text(const std::string& text) {
  if (text.find_first_of(",\"\r\n") == std::string::npos) return text;
  std::string quoted = "\"";
  for (const char character : text) quoted.append(character == '"' ? 2 : 1, character);
  return quoted + '"';
}

}  // namespace

std::string to_csv(const std::vector<Panel>& panels) {
  std::string csv = "panel,series,x,y,note\n";
  for (const Panel& panel : panels) {
    for (const Series& series : panel.series) {
      detail::check_series(series);
      for (std::size_t k = 0; k < series.x.size(); ++k) {
        const bool gap = !std::isfinite(series.x[k]) || !std::isfinite(series.y[k]);
        csv += fmt::format("{},{},{},{}\n", csv_text(panel.title), csv_text(series.label),
                           gap ? "," : fmt::format("{},{}", series.x[k], series.y[k]),
                           series.notes.empty() ? "" : csv_text(series.notes[k]));
      }
    }
  }
  return csv;
}

std::string plot_rate(const std::vector<int>& N, const Vector& values, const Vector& theory,
                      const std::string& title, bool tight) {
  const Vector steps(N.begin(), N.end());
  const auto sorted = [&](Series series) {
    detail::check_series(series);
    std::vector<std::pair<double, double>> points;
    points.reserve(N.size());
    for (std::size_t k = 0; k < N.size(); ++k) points.emplace_back(series.x[k], series.y[k]);
    std::ranges::stable_sort(points, {}, &std::pair<double, double>::first);
    for (std::size_t k = 0; k < N.size(); ++k) std::tie(series.x[k], series.y[k]) = points[k];
    return series;
  };
  const auto is_finite = [](double value) { return std::isfinite(value); };
  Panel panel{title, "iterations N", "worst case"};
  panel.log_log = std::ranges::none_of(values, [](double value) { return value <= 0; });
  panel.series.push_back(
      sorted({"computed worst case", steps, values, Series::Style::line_and_markers}));
  if (std::ranges::any_of(theory, is_finite)) {
    panel.series.push_back(
        sorted({tight ? "theory" : "theory (only a bound)", steps, theory, Series::Style::dashed}));
  }
  if (const auto missing = values.size() - std::ranges::count_if(values, is_finite); missing > 0) {
    panel.x_label += fmt::format(" (no finite value for {} of {})", missing, values.size());
  }
  return to_svg({panel});
}

}  // namespace tightbound::pep
