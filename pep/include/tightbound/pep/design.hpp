#pragma once

// The worst case as a function of a method's parameters: its derivatives, and its least value.

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "tightbound/pep/solve.hpp"

namespace tightbound::pep {

/// Makes the model at given parameters. It throws std::invalid_argument or std::domain_error for
/// those outside their range.
using ModelBuilder = std::function<Model(const std::vector<double>& parameters)>;

/// The derivative of the worst case in each parameter. At a kink it is the mean of the two
/// one-sided derivatives, or the one that is finite. It is NaN if there is none.
struct Derivatives : std::vector<double> {
  /// The one-sided derivatives: NaN on a side that is outside the parameter's range or could not be
  /// solved, and infinite on one that is unbounded.
  std::vector<double> left;
  std::vector<double> right;
  /// The parameters in which the two sides differ.
  std::vector<int> kinks;
  /// The solve at the given parameters. Unless it is optimal, every derivative is NaN.
  Result result;
};

/// One solve gives all the derivatives, and two more beside it test them. A parameter that fails
/// the test, as at a kink, takes four solves of its own. The time limit is for them all.
[[nodiscard]] Derivatives derivatives(const ModelBuilder& build, const std::vector<double>& at,
                                      const Options& options = {});

struct SearchProgress {
  int length = 0;  ///< of the parameters that are being searched; see SearchOptions::schedule
  int starts = 0;  ///< so far, of all lengths
  int steps = 0;
  std::optional<double> best;  ///< the least bound so far at this length
  double seconds = 0;
};

struct SearchOptions {
  /// The limits are for the whole search, and the tolerance for the method found. Its callback is
  /// not used.
  Options solver{};
  /// The same seed gives the same method, on any number of threads.
  std::uint64_t seed = 0;
  /// How many local searches to make at the full length. With 1, only the given start is improved.
  /// 0 goes on for as long as new starts gain.
  int starts = 0;
  /// If not 0, the first so many parameters belong to one step each, and `build` takes fewer of
  /// them too, for a method with fewer steps. Starts are then made from the best shorter methods.
  int schedule = 0;
  /// Called on the calling thread, between steps. Returning false stops the search.
  std::function<bool(const SearchProgress&)> callback{};
};

/// The best method that a search found. The search is local: a better one may exist.
struct Design {
  /// Short decimals; or the start, if nothing better was found.
  std::vector<double> parameters;
  /// The solve of the model at exactly these parameters.
  Result result;
  /// The worst case at the start, if that is finite.
  std::optional<double> start_value;
  /// `limit` or `interrupted`, if the search was cut short.
  std::optional<Status> stopped;
  /// Whether the search ended because a parameter grew without bound.
  bool runs_away = false;
  int starts = 0;
  double seconds = 0;
};

/// Searches for the parameters of least worst case. Each bound is empty, one number for all, or one
/// for each. `build` is called within the bounds only, on several threads at once. What it throws
/// at the start, or for any cause but a parameter's range, reaches the caller.
[[nodiscard]] Design optimize(const ModelBuilder& build, const std::vector<double>& start,
                              const std::vector<double>& lower = {},
                              const std::vector<double>& upper = {},
                              const SearchOptions& options = {});

}  // namespace tightbound::pep
