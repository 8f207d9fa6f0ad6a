#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <ctime>
#include <future>
#include <mutex>
#include <numeric>
#include <stdexcept>

#include "cli/command.hpp"
#include "judge.hpp"

using namespace tightbound;

namespace {

constexpr int largest_index = 2'000'000'000;
constexpr std::array grade_names{"right", "disputed", "inconclusive", "wrong"};

struct Plan {
  int runs = 1000;
  int seed = 1;
  int first = 0;
  int largest_N = sweep::usual_largest_size;
  int threads = 1;
  std::string method;
  sweep::Effort effort{.time_limit = 120};
};

double thread_seconds() {
  timespec now{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return static_cast<double>(now.tv_sec) + static_cast<double>(now.tv_nsec) / 1e9;
}

struct Tally {
  std::array<long, grade_names.size()> grades{};
  int largest_N = 0;
  double seconds = 0;

  [[nodiscard]] long runs() const { return std::reduce(grades.begin(), grades.end()); }
  [[nodiscard]] long count(sweep::Grade grade) const { return grades[static_cast<int>(grade)]; }
  [[nodiscard]] cli::Record record(const std::string& method) const {
    cli::Record record{{"method", method}, {"runs", runs()}};
    for (std::size_t i = 0; i < grades.size(); ++i) record.push_back({grade_names[i], grades[i]});
    record.insert(record.end(), {{"largest_N", largest_N}, {"cpu_seconds", seconds}});
    return record;
  }
};

class Sweep {
 public:
  Sweep(const Plan& plan, const cli::Command& command)
      : plan_(plan), command_(command), index_(plan.first), progress_(command.verbosity()) {}

  /// Takes runs until none is left. Several threads may do so at once.
  void work() {
    std::unique_lock lock(mutex_);
    while (taken_ < plan_.runs && !cli::interrupted()) {
      const long index = index_++;
      const sweep::Run run = sweep::draw_run(plan_.seed, index, plan_.largest_N);
      if (run.request.parameters.N > plan_.largest_N ||
          !(plan_.method.empty() || plan_.method == run.request.method)) {
        continue;
      }
      ++taken_;
      progress_.update(fmt::format("run {}: {}", index, run.request.command()));
      lock.unlock();
      const double start = thread_seconds();
      const sweep::Finding finding = sweep::judge(run, plan_.effort);
      const double seconds = thread_seconds() - start;
      lock.lock();
      if (!cli::interrupted()) record(index, run.request, finding, seconds);
    }
  }

  [[nodiscard]] int summarise() const {
    std::vector<cli::Column> columns{{"method", -42}, {"runs", 6}};
    for (const char* name : grade_names) columns.push_back({name, 6});
    columns.insert(columns.end(), {{"largest_N", 2}, {"cpu_seconds", 8, "{:.1f}"}});
    cli::Printer printer(command_.format(), columns);
    for (const auto& [method, tally] : tallies_) printer.print(tally.record(method));
    printer.print(total_.record("all"));
    const bool passes = total_.count(sweep::Grade::wrong) == 0 && !cli::interrupted() &&
                        100 * total_.count(sweep::Grade::inconclusive) <= total_.runs();
    return passes ? cli::exit_conclusive : cli::exit_inconclusive;
  }

 private:
  void record(long index, const sweep::Request& request, const sweep::Finding& finding,
              double seconds) {
    const int grade = static_cast<int>(finding.grade);
    for (Tally* tally : {&total_, &tallies_[request.method]}) {
      ++tally->grades[grade];
      tally->largest_N = std::max(tally->largest_N, request.parameters.N);
      tally->seconds += seconds;
    }
    if (finding.grade == sweep::Grade::right) return;
    const std::string line = fmt::format("{} run {}: {}  # {} ({:.2f} CPU s)", grade_names[grade],
                                         index, request.command(), finding.text, seconds);
    command_.format() == cli::Format::table ? cli::print(line + '\n') : cli::message(line);
  }

  const Plan& plan_;
  const cli::Command& command_;
  std::mutex mutex_;
  long index_;
  long taken_ = 0;
  cli::ProgressLine progress_;
  std::map<std::string, Tally> tallies_;
  Tally total_;
};

}  // namespace

int main(int argc, char** argv) {
  cli::Command command("pep-sweep",
                       "Solves the catalogue's methods at random parameters, near their limits "
                       "too, and checks each\n"
                       "answer. Exits with 1 if one is wrong, or if over 1% are inconclusive.",
                       "pep-sweep --runs 20000 --seed 7 --threads 4\n"
                       "pep-sweep --method proximal-gradient --max-N 5 --certify\n"
                       "pep-sweep --seed 7 --only 1234 -v");
  Plan plan;
  const auto integer = [](int& target, int least) {
    return cli::whole_number(target, least, largest_index);
  };
  command.option("--runs", "COUNT", integer(plan.runs, 1), "How many runs (default 1000)");
  command.option("--seed", "NUMBER", integer(plan.seed, 0),
                 "With its index, the seed determines a run (default 1)");
  command.option("--first", "INDEX", integer(plan.first, 0), "The first run (default 0)");
  command.option(
      "--only", "INDEX",
      [&](const std::string& text) {
        integer(plan.first, 0)(text);
        plan.runs = 1;
      },
      "That run alone");
  command.option("--method", "NAME", plan.method,
                 "Skip the runs of all but this method, or pep-nolips or pep-iga");
  command.option("--max-N", "N", integer(plan.largest_N, 1),
                 "Skip the runs with a larger N; above the default of 50, draw long runs too");
  command.option("--threads", "COUNT", cli::whole_number(plan.threads, 1, 1024),
                 "How many runs side by side (default 1)");
  command.option("--time-limit", "SECONDS", cli::positive_number(plan.effort.time_limit),
                 "For each solve (default 120)");
  command.flag("--certify", plan.effort.certify,
               "Check a certificate too; a run without one is inconclusive");

  return command.run(argc, argv, [&] {
    const auto is_chosen = [&](const sweep::Subject& subject) {
      return plan.method.empty() || plan.method == subject.method;
    };
    if (std::ranges::none_of(sweep::subjects(), is_chosen)) {
      throw std::invalid_argument(pep::method_info(plan.method).name +
                                  " repeats another method's model; sweep that one");
    }
    Sweep all(plan, command);
    std::vector<std::future<void>> workers(plan.threads);
    for (auto& worker : workers) worker = std::async(std::launch::async, &Sweep::work, &all);
    for (auto& worker : workers) worker.get();
    return all.summarise();
  });
}
