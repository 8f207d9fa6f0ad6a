// Draws panels: the frame, the series, their notes and the legend.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <stdexcept>

#include "plot/axis.hpp"
#include "plot/parts.hpp"
#include "plot/svg_text.hpp"
#include "tightbound/pep/plot.hpp"

namespace tightbound::pep {

namespace {

using detail::Axis;
using detail::check_series;
using detail::svg_text;
using detail::text_width;
using Style = Series::Style;

// A panel's layout, in pixels.
constexpr double panel_width = 460;
constexpr double frame_left = 78;
constexpr double frame_top = 30;
constexpr double frame_width = 360;
constexpr double frame_height = 270;
constexpr double frame_bottom = frame_top + frame_height;
constexpr double font_size = 12;
constexpr double line_height = 18;

/// Okabe and Ito's colours, which stay apart for colour-blind readers, and a grey.
constexpr std::array<const char*, 7> palette{"#0072b2", "#d55e00", "#009e73", "#000000",
                                             "#cc79a7", "#e69f00", "#8c8c8c"};

bool is_drawn(const Panel& panel, const Series& series, std::size_t k) {
  return std::isfinite(series.x[k]) && std::isfinite(series.y[k]) &&
         (!panel.log_log || (series.x[k] > 0 && series.y[k] > 0));
}

Axis axis_for(const Panel& panel, Vector Series::*coordinate) {
  double low = std::numeric_limits<double>::infinity();
  double high = -low;
  for (const Series& series : panel.series) {
    check_series(series);
    for (std::size_t k = 0; k < series.x.size(); ++k) {
      if (!is_drawn(panel, series, k)) continue;
      low = std::min(low, (series.*coordinate)[k]);
      high = std::max(high, (series.*coordinate)[k]);
    }
  }
  return {low, high, panel.log_log};
}

std::string svg_stroke(const std::string& path, Style style, const char* color) {
  if (style == Style::markers || path.empty()) return {};
  return fmt::format(
      R"(<path d="{}" fill="none" stroke="{}" stroke-width="{}" stroke-linejoin="round"{}/>)"
      "\n",
      path, color, style == Style::thin ? 0.9 : 1.7,
      style == Style::dashed ? R"( stroke-dasharray="6 4")" : "");
}

std::string svg_marker(double x, double y, Style style, const char* color, double radius = 3.2) {
  if (style != Style::markers && style != Style::line_and_markers) return {};
  return fmt::format(R"(<circle cx="{:.2f}" cy="{:.2f}" r="{}" fill="{}"/>)"
                     "\n",
                     x, y, radius, color);
}

class PanelDrawing {
 public:
  explicit PanelDrawing(const Panel& panel)
      : panel_(panel), x_(axis_for(panel, &Series::x)), y_(axis_for(panel, &Series::y)) {
    if (panel.equal_scales) {
      x_.widen(y_.span() * frame_width / frame_height);
      y_.widen(x_.span() * frame_height / frame_width);
    }
    draw_axes();
    for (std::size_t index = 0; index < panel.series.size(); ++index) draw_series(index);
    draw_notes();
    draw_legend();
  }

  [[nodiscard]] const std::string& svg() const { return svg_; }
  [[nodiscard]] double height() const { return height_; }

 private:
  /// The names of the points that fall on one spot.
  struct Note {
    double x;
    double y;
    std::vector<std::string> names;
  };
  struct Box {
    double left;
    double top;
    double right;
    double bottom;
  };

  [[nodiscard]] double column(double x) const { return frame_left + frame_width * x_.fraction(x); }
  [[nodiscard]] double row(double y) const { return frame_bottom - frame_height * y_.fraction(y); }
  [[nodiscard]] const char* color(std::size_t index) const {
    const int chosen = panel_.series[index].color;
    return palette[(chosen < 0 ? index : chosen) % palette.size()];
  }

  void draw_axes() {
    std::string grid;
    std::string marks;
    for (const auto& [value, label] : x_.ticks()) {
      const std::string start = fmt::format("M{:.2f} {}", column(value), frame_bottom);
      marks += start + (label.empty() ? "v2.5" : "v5");
      if (!label.empty()) grid += start + fmt::format("V{}", frame_top);
      svg_ += svg_text(column(value), frame_bottom + 18, label, font_size - 1, "middle", 48);
    }
    for (const auto& [value, label] : y_.ticks()) {
      const std::string start = fmt::format("M{} {:.2f}", frame_left, row(value));
      marks += start + (label.empty() ? "h-2.5" : "h-5");
      if (!label.empty()) grid += start + fmt::format("h{}", frame_width);
      svg_ += svg_text(frame_left - 8, row(value) + 4, label, font_size - 1, "end", 50);
    }
    svg_ += svg_stroke(grid, Style::thin, "#ebebeb");
    svg_ += svg_stroke(marks + fmt::format("M{} {}h{}v{}H{}z", frame_left, frame_top, frame_width,
                                           frame_height, frame_left),
                       Style::thin, "#000000");

    const double middle = frame_left + frame_width / 2;
    svg_ += svg_text(middle, frame_top - 9, panel_.title, font_size + 1, "middle", frame_width);
    svg_ += svg_text(middle, frame_bottom + 36, panel_.x_label, font_size, "middle", frame_width);
    svg_ += svg_text(-frame_top - frame_height / 2, 16, panel_.y_label, font_size, "middle",
                     frame_height, "transform=\"rotate(-90)\"");
  }

  void draw_series(std::size_t index) {
    const Series& series = panel_.series[index];
    std::string path;
    std::string markers;
    for (std::size_t k = 0; k < series.x.size(); ++k) {
      if (!is_drawn(panel_, series, k)) continue;
      const double x = column(series.x[k]);
      const double y = row(series.y[k]);
      const bool joined = k > 0 && is_drawn(panel_, series, k - 1);
      path += fmt::format("{}{:.2f} {:.2f}", joined ? 'L' : 'M', x, y);
      if (joined && series.style != Style::thin) {
        trace_line(column(series.x[k - 1]), row(series.y[k - 1]), x, y);
      }
      markers += svg_marker(x, y, series.style, color(index), series.x.size() > 40 ? 2 : 3.2);
      if (!series.notes.empty() && !series.notes[k].empty()) add_note(x, y, series.notes[k]);
    }
    svg_ += svg_stroke(path, series.style, color(index)) + markers;
  }

  void trace_line(double from_x, double from_y, double x, double y) {
    const int steps = 1 + static_cast<int>(std::hypot(x - from_x, y - from_y) / 2);
    for (int k = 0; k < steps; ++k) {
      const double t = static_cast<double>(k) / steps;
      ink_.emplace_back(std::lerp(from_x, x, t), std::lerp(from_y, y, t));
    }
  }

  void add_note(double x, double y, const std::string& name) {
    const auto here = std::ranges::find_if(
        notes_, [&](const Note& note) { return std::hypot(note.x - x, note.y - y) < 1.5; });
    if (here == notes_.end()) {
      notes_.push_back({x, y, {name}});
    } else if (std::ranges::find(here->names, name) == here->names.end()) {
      here->names.push_back(name);
    }
  }

  /// Each note takes the free place by its point that the lines cross least. The two ends of a run
  /// choose first.
  void draw_notes() {
    if (notes_.size() > 2) std::rotate(notes_.begin(), notes_.end() - 2, notes_.end());
    std::vector<Box> taken;
    taken.reserve(notes_.size());
    for (const auto& [x, y, names] : notes_) taken.push_back({x - 4.9, y - 4.9, x + 4.9, y + 4.9});
    for (const auto& [x, y, names] : notes_) {
      const std::string text = names.size() > 3 ? names.front() + ", …, " + names.back()
                                                : fmt::format("{}", fmt::join(names, ", "));
      const double width = std::min(text_width(text, font_size - 1), frame_width / 2 - 8);
      std::vector<Box> corners;
      for (const double top : {y - 15, y + 3, y - font_size / 2}) {
        for (const double left : {x + 5, x - 5 - width}) {
          const Box box{left, top, left + width, top + font_size};
          if (is_free(box, taken) && is_nearest(x, y, box)) corners.push_back(box);
        }
      }
      if (corners.empty()) continue;
      const Box box =
          std::ranges::min(corners, {}, [&](const Box& corner) { return ink_in(corner); });
      taken.push_back({box.left - 3, box.top - 1, box.right + 3, box.bottom + 1});
      svg_ += svg_text(box.left > x ? box.left : box.right, box.bottom - 2, text, font_size - 1,
                       box.left > x ? "start" : "end", width);
    }
  }

  /// Whether no other point is nearer to where the name begins, and would seem to bear it.
  [[nodiscard]] bool is_nearest(double x, double y, const Box& box) const {
    const auto distance = [&](double from_x, double from_y) {
      return std::hypot(from_x - (box.left > x ? box.left : box.right),
                        from_y - (box.top + box.bottom) / 2);
    };
    return std::ranges::none_of(
        notes_, [&](const Note& other) { return distance(other.x, other.y) < distance(x, y); });
  }

  [[nodiscard]] std::ptrdiff_t ink_in(const Box& box) const {
    return std::ranges::count_if(ink_, [&](const auto& point) {
      return box.left < point.first && point.first < box.right && box.top < point.second &&
             point.second < box.bottom;
    });
  }

  static bool is_free(const Box& box, const std::vector<Box>& taken) {
    const auto meets = [&](const Box& other) {
      return box.left < other.right && other.left < box.right && box.top < other.bottom &&
             other.top < box.bottom;
    };
    return box.left >= frame_left && box.right <= frame_left + frame_width &&
           box.top >= frame_top && box.bottom <= frame_bottom && std::ranges::none_of(taken, meets);
  }

  /// Below the axes, where it hides no data.
  void draw_legend() {
    constexpr double swatch = 24;
    double x = frame_left;
    double y = frame_bottom + 56;
    for (std::size_t index = 0; index < panel_.series.size(); ++index) {
      const Series& series = panel_.series[index];
      if (series.label.empty()) continue;
      const double width = swatch + 6 + text_width(series.label, font_size);
      if (x > frame_left && x + width > panel_width - 6) {
        x = frame_left;
        y += line_height;
      }
      svg_ += svg_stroke(fmt::format("M{:.1f} {}h{}", x, y, swatch), series.style, color(index));
      svg_ += svg_marker(x + swatch / 2, y, series.style, color(index));
      svg_ += svg_text(x + swatch + 6, y + 4, series.label, font_size, "start",
                       frame_width - swatch + 12);
      x += width + 12;
      height_ = y + line_height;
    }
  }

  const Panel& panel_;
  Axis x_;
  Axis y_;
  std::vector<Note> notes_;
  std::vector<std::pair<double, double>> ink_;  // points along the bold lines
  std::string svg_;
  double height_ = frame_bottom + 48;
};

}  // namespace

std::string to_svg(const std::vector<Panel>& panels, const std::string& title) {
  if (panels.empty()) throw std::invalid_argument("a plot needs at least one panel");
  const double width = panel_width * (panels.size() > 1 ? 2 : 1);
  std::string body = svg_text(width / 2, 22, title, font_size + 3, "middle", width - 16);
  double top = title.empty() ? 0 : 30;
  double bottom = top;
  for (std::size_t index = 0; index < panels.size(); ++index) {
    const bool starts_row = index % 2 == 0;
    if (starts_row) top = bottom;
    const PanelDrawing drawing(panels[index]);
    body += fmt::format("<g transform=\"translate({} {})\">\n{}</g>\n",
                        starts_row ? 0 : panel_width, top, drawing.svg());
    bottom = std::max(bottom, top + drawing.height());
  }
  return fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" width="{0}" height="{1}" viewBox="0 0 {0} {1}" )"
      R"(font-family="Helvetica, Arial, sans-serif">
<rect width="{0}" height="{1}" fill="#ffffff"/>
{2}</svg>
)",
      width, bottom, body);
}

}  // namespace tightbound::pep
