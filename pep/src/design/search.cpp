#include "design/search.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace tightbound::pep::detail {
namespace {

// Enough to rank local minima; the best few are then refined.
constexpr double rough_accuracy = 1e-4;
constexpr double fine_accuracy = 1e-8;
// Descents that end within this share of each other's value count as one.
constexpr double same_minimum = 3 * rough_accuracy;
constexpr int pool_size = 4;
constexpr int batch_size = 8;
// So many starts tell whether there are several local minima, at a length of at most this.
constexpr int scouts = 4;
constexpr int scouted_length = 8;
// Up to this length, a descent takes about a second.
constexpr int cheap_length = 24;

// A short list has few arrangements, and a long one is dear.
int starts_for(int length) {
  return std::min(3 * length, batch_size * (length <= 12 ? 3 : length <= 20 ? 2 : 1));
}

}  // namespace

Search::Search(const Workshop& workshop, const SearchOptions& options,
               sdp::detail::Runtime& runtime, Parameters start, std::vector<Range> ranges)
    : workshop_(workshop),
      options_(options),
      runtime_(runtime),
      start_(std::move(start)),
      ranges_(std::move(ranges)),
      full_length_(options.schedule > 0 ? options.schedule : static_cast<int>(start_.size())),
      starts_(options.seed) {}

template <class Entry>
std::vector<Entry> Search::cut(std::vector<Entry> entries, int length) const {
  entries.erase(entries.begin() + length, entries.begin() + full_length_);
  return entries;
}

void Search::run() {
  descend_from({start_}, full_length_);
  const bool is_counted = options_.starts > 0;
  const int most_starts = is_counted ? options_.starts : std::numeric_limits<int>::max();
  if (most_starts > 1 && !is_running_away()) {
    const bool has_shorter = options_.schedule > 1;
    const int length = has_shorter ? std::min(full_length_, scouted_length) : full_length_;
    const bool rugged = is_rugged(length, std::min(scouts, most_starts - 1));
    if (has_shorter && rugged && !is_running_away()) climb_lengths();
    if (rugged || is_counted || pools_[full_length_].empty()) {
      const int patience = 2 * std::max(starts_for(full_length_), batch_size);
      explore(full_length_, is_counted ? most_starts : patience, most_starts);
    }
  }
  refine_best();
}

// More starts would only run away further.
bool Search::is_running_away() {
  const Pool& pool = pools_[full_length_];
  return !pool.empty() && has_run_away(pool[0].parameters(), ranges_);
}

bool Search::is_rugged(int length, int count) {
  std::vector<Parameters> starts(count);
  for (Parameters& start : starts) {
    start = starts_.scattered(cut(start_, length), cut(ranges_, length), 1);
  }
  descend_from(starts, length);
  return pools_[length].size() != 1;
}

// The last lengths cost the most, and a join does not need them.
void Search::climb_lengths() {
  const int longest = std::min(full_length_ - 1, std::max(cheap_length, 2 * full_length_ / 3));
  for (int length = 1; length <= longest; ++length) {
    explore(length, starts_for(length), starts_for(length));
  }
}

void Search::explore(int length, int patience, int most_starts) {
  std::deque<Parameters> grown = grown_starts(length);
  for (int idle = 0; idle < patience && starts_made_[length] < most_starts && !is_running_away();) {
    std::vector<Parameters> starts(std::min(batch_size, most_starts - starts_made_[length]));
    for (Parameters& start : starts) {
      // One of each batch owes nothing to the shorter methods.
      if (grown.empty() || &start == &starts.back()) {
        start = random_start(length);
      } else {
        start = std::move(grown.front());
        grown.pop_front();
      }
    }
    idle = descend_from(starts, length) ? 0 : idle + static_cast<int>(starts.size());
  }
}

// Joins of two shorter methods alternate with the last length's methods, lengthened. Those of the
// best come first, and of those the joins that put the large entry where the longest so far has it.
std::deque<Parameters> Search::grown_starts(int length) {
  int known = length - 1;
  while (known > 0 && pools_[known].empty()) --known;
  if (known == 0) return {};
  const auto list = [](const Descent& descent, int entries) {
    return std::span(descent.parameters()).first(entries);
  };
  const std::span<const double> best = list(pools_[known][0], known);
  const auto peak = (std::ranges::max_element(best) - best.begin()) * (length - 1) / known;
  const Pool& last = pools_[length - 1];
  std::vector<int> heads(length - 1);
  std::iota(heads.begin(), heads.end(), 0);
  std::ranges::stable_sort(heads, {}, [&](int head) { return std::abs(2 * (head - peak) - 1); });

  std::deque<Parameters> starts;
  for (int rank = 0; rank < pool_size; ++rank) {
    const std::vector<int> places = starts_.shuffled(length);
    for (int k = 0; k < length; ++k) {
      const int head = k < length - 1 ? heads[k] : 0;
      const Pool& before = pools_[head];
      const Pool& after = pools_[length - 1 - head];
      if (rank < std::ssize(before) && !after.empty()) {
        starts.push_back(
            starts_.joined(list(before[rank], head), after[0].parameters(), length - 1 - head));
      }
      if (rank < std::ssize(last)) {
        starts.push_back(starts_.lengthened(last[rank].parameters(), length - 1, places[k]));
      }
    }
  }
  return starts;
}

Parameters Search::random_start(int length) {
  const Pool& pool = pools_[length];
  if (pool.empty() || length == 1 || starts_.pick(4) == 0) {
    // While no start has had a finite worst case, they spread ever wider.
    const double spread = pool.empty() ? 1 + starts_made_[length] / 2.0 : 1;
    return starts_.scattered(cut(start_, length), cut(ranges_, length), spread);
  }
  const int size = static_cast<int>(pool.size());
  const int rank = starts_.pick(1 + starts_.pick(size));
  return starts_.rearranged(pool[rank].parameters(), length);
}

bool Search::descend_from(const std::vector<Parameters>& starts, int length) {
  const std::vector<Range> ranges = cut(ranges_, length);
  batch_.clear();
  for (const Parameters& start : starts) {
    batch_.emplace_back(workshop_, ranges, starts_.beside(start, ranges), rough_accuracy);
  }
  starts_made_[length] += static_cast<int>(starts.size());
  progress_.starts += static_cast<int>(starts.size());
  progress_.length = static_cast<int>(ranges.size());
  Pool& pool = pools_[length];
  const double before = pool.empty() ? std::numeric_limits<double>::infinity() : pool[0].bound();
  progress_.best = pool.empty() ? std::nullopt : std::optional(before);
  finish(batch_);

  for (Descent& descent : batch_) {
    if (std::isfinite(descent.bound())) pool.push_back(std::move(descent));
  }
  batch_.clear();
  std::ranges::stable_sort(pool, {}, &Descent::bound);
  const auto [first, last] = std::ranges::unique(pool, [](const Descent& a, const Descent& b) {
    return b.bound() - a.bound() <= same_minimum * std::abs(a.bound());
  });
  pool.erase(std::min(first, pool.begin() + std::min<int>(pool_size, pool.size())), last);
  return !pool.empty() && pool[0].bound() + same_minimum * std::abs(pool[0].bound()) < before;
}

// Each descent does one piece of work a round, so that the caller is soon asked again.
void Search::finish(std::vector<Descent>& descents) {
  while (true) {
    std::vector<Descent*> going;
    for (Descent& descent : descents) {
      if (!descent.has_ended()) going.push_back(&descent);
    }
    if (going.empty()) return;
    sdp::detail::parallel_for(static_cast<int>(going.size()),
                              [&](int k, int /*worker*/) { going[k]->advance(); });
    for (const Descent* descent : going) {
      if (descent->bound() < progress_.best.value_or(std::numeric_limits<double>::infinity())) {
        progress_.best = descent->bound();
      }
    }
    progress_.steps += static_cast<int>(going.size());
    progress_.seconds = runtime_.seconds();
    if (options_.callback && !options_.callback(progress_)) runtime_.end(Status::interrupted);
    sdp::detail::poll("searching");
  }
}

void Search::refine_best() {
  Pool& pool = pools_[full_length_];
  for (Descent& descent : pool) {
    if (descent.bound() - pool[0].bound() <= 3 * same_minimum * std::abs(pool[0].bound())) {
      descent.refine(fine_accuracy);
    }
  }
  finish(pool);
}

std::vector<Find> Search::finds() const {
  std::vector<const Descent*> descents;
  const auto add = [&](const std::vector<Descent>& some) {
    for (const Descent& descent : some) {
      if (descent.parameters().size() == start_.size() && !descent.trail().empty()) {
        descents.push_back(&descent);
      }
    }
  };
  add(batch_);
  if (pools_.contains(full_length_)) add(pools_.at(full_length_));
  if (descents.empty()) return {};
  std::ranges::stable_sort(descents, {}, &Descent::bound);
  std::vector<Find> finds(descents.size());
  std::ranges::transform(descents, finds.begin(),
                         [](const Descent* d) { return d->trail().back(); });
  const std::vector<Find>& trail = descents[0]->trail();
  for (const std::size_t quarters : {3, 2, 1}) finds.push_back(trail[trail.size() * quarters / 4]);
  return finds;
}

}  // namespace tightbound::pep::detail
