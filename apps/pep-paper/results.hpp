#pragma once

// The table and the figures of Dragomir, Taylor, d'Aspremont and Bolte, arXiv:1911.08510.

#include <stdexcept>
#include <vector>

#include "cli/output.hpp"
#include "cli/progress.hpp"
#include "tightbound/pep/methods.hpp"
#include "tightbound/pep/plot.hpp"

namespace tightbound::paper {

/// A solve or a search that ended without the answer that a figure needs.
class Inconclusive : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

struct Settings {
  sdp::Options solver;
  cli::Verbosity verbosity = cli::Verbosity::normal;
  int largest_N = 100;
};

struct TableRow {
  int N;
  double value;
  double relative_error;  ///< from 1/N
  double max_violation;
};

/// Table 1: the worst case of NoLips.
[[nodiscard]] std::vector<TableRow> nolips_table(const Settings& settings);
/// Figure 1: level curves of the lower bound's objective, and of its Moreau envelope.
[[nodiscard]] std::vector<pep::Panel> level_figure();
/// Figure 2: the worst case of three steps of NoLips in dimension 1, limiting and smoothed.
[[nodiscard]] std::vector<pep::Panel> worst_case_figure(const Settings& settings);
/// Figure 3: the rates of NoLips and IGA.
[[nodiscard]] std::vector<pep::Panel> rate_figure(const Settings& settings);

}  // namespace tightbound::paper
