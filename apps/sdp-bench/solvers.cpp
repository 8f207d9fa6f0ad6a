#include <fcntl.h>
#include <poll.h>
#include <spawn.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <fstream>
#include <sstream>
#include <stdexcept>
#include <system_error>

#include "bench.hpp"
#include "cli/command.hpp"
#include "io/text_source.hpp"

namespace tightbound::bench {
namespace {

namespace fs = std::filesystem;

/// The processes' working folder. Both peers read parameters from there, so it starts empty.
class WorkFolder {
 public:
  WorkFolder() : path_((fs::temp_directory_path() / "sdp-bench-XXXXXX").string()) {
    if (mkdtemp(path_.data()) == nullptr) {
      throw std::system_error(errno, std::generic_category(), "cannot make " + path_);
    }
  }
  WorkFolder(const WorkFolder&) = delete;
  WorkFolder& operator=(const WorkFolder&) = delete;
  ~WorkFolder() {
    std::error_code ignored;
    fs::remove_all(path_, ignored);
  }

  [[nodiscard]] const std::string& path() const { return path_; }

 private:
  std::string path_;
};

struct Process {
  std::string output;
  double seconds = 0;
  double cpu_seconds = 0;
  int exit_code = -1;
  bool stopped = false;
};

Process run_process(std::vector<std::string> command, const std::string& folder, int threads,
                    double time_limit) {
  std::array<int, 2> pipe{};
  if (pipe2(pipe.data(), O_CLOEXEC) != 0) throw std::system_error(errno, std::generic_category());
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addchdir_np(&actions, folder.c_str());
  posix_spawn_file_actions_adddup2(&actions, pipe[1], STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, pipe[1], STDERR_FILENO);
  // Our own libraries have read these already, so they reach only the child.
  for (const char* name : {"OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"}) {
    setenv(name, std::to_string(threads).c_str(), 1);
  }
  std::vector<char*> words(command.size() + 1);
  std::ranges::transform(command, words.begin(), [](std::string& word) { return word.data(); });

  const auto elapsed = [start = now()] { return now() - start; };
  pid_t child = 0;
  const int error = posix_spawn(&child, words[0], &actions, nullptr, words.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  close(pipe[1]);
  if (error != 0) {
    close(pipe[0]);
    throw std::system_error(error, std::generic_category(), "cannot run " + command[0]);
  }

  Process process;
  std::array<char, 4096> buffer{};
  while (!(process.stopped = elapsed() > time_limit || cli::interrupted())) {
    pollfd output{pipe[0], POLLIN, 0};
    if (poll(&output, 1, 50) <= 0) continue;
    const ssize_t count = read(pipe[0], buffer.data(), buffer.size());
    if (count <= 0) break;
    process.output.append(buffer.data(), count);
  }
  close(pipe[0]);
  if (process.stopped) kill(child, SIGKILL);
  int status = 0;
  rusage usage{};
  while (wait4(child, &status, 0, &usage) < 0 && errno == EINTR) {
  }
  process.seconds = elapsed();
  const auto seconds = [](const timeval& time) { return time.tv_sec + time.tv_usec / 1e6; };
  process.cpu_seconds = seconds(usage.ru_utime) + seconds(usage.ru_stime);
  if (WIFEXITED(status)) process.exit_code = WEXITSTATUS(status);
  return process;
}

/// The word that follows a label in a solver's output.
std::string word_after(const std::string& output, std::string_view label) {
  const std::size_t at = output.rfind(label);
  if (at == std::string::npos) return {};
  const std::size_t start = output.find_first_not_of(" =:\"", at + label.size());
  if (start == std::string::npos) return {};
  return output.substr(start, output.find_first_of(" ,\"\n", start) - start);
}

std::optional<double> number_after(const std::string& output, std::string_view label) {
  double value = 0;
  if (std::istringstream(word_after(output, label)) >> value) return value;
  return std::nullopt;
}

/// CSDP calls primal what SDPA calls dual.
std::string csdp_status(int exit_code) {
  constexpr std::array names{"optimal", "dual_infeasible", "primal_infeasible", "inaccurate"};
  return exit_code >= 0 && exit_code < std::ssize(names) ? names[exit_code] : "failed";
}

std::string sdpa_status(const std::string& phase) {
  if (phase == "pdOPT") return "optimal";
  if (phase == "pINF_dFEAS" || phase == "dUNBD") return "primal_infeasible";
  if (phase == "pFEAS_dINF" || phase == "pUNBD") return "dual_infeasible";
  return phase.ends_with("FEAS") ? "inaccurate" : "failed";
}

/// SDPA's default parameters, except that it spends no time on printing the solution.
constexpr const char* sdpa_parameters =
    "100\n1.0E-7\n1.0E2\n2.0\n-1.0E5\n1.0E5\n0.1\n0.2\n0.9\n1.0E-7\n"
    "NOPRINT\nNOPRINT\nNOPRINT\n%+10.16e\n";

constexpr const char* clarabel_script =
#include "clarabel_peer.inc"
    ;

/// The peers read only plain text.
std::string unpacked(const fs::path& problem, const std::string& folder) {
  if (problem.extension() != ".gz") return fs::absolute(problem).string();
  std::ifstream input(problem, std::ios::binary);
  sdp::io::TextSource source(input);
  std::string path = folder + "/problem.dat-s";
  std::ofstream output(path);
  for (std::string text; source.append_to(text); text.clear()) output << text;
  if (!output.flush()) throw std::runtime_error("cannot unpack " + problem.string());
  return path;
}

std::optional<fs::path> find_on_path(const std::string& name) {
  const char* const variable = std::getenv("PATH");
  for (const std::string& folder : cli::split(variable != nullptr ? variable : "", ':')) {
    const fs::path program = fs::path(folder) / name;
    if (access(program.c_str(), X_OK) == 0) return fs::absolute(program);
  }
  return std::nullopt;
}

}  // namespace

Run Solver::run(const fs::path& problem, int threads, double time_limit) const {
  const WorkFolder folder;
  const std::string file = unpacked(problem, folder.path());
  const std::string count = std::to_string(threads);
  std::vector<std::string> command{program.string(), file};
  if (kind == Kind::ours) command.insert(command.end(), {"--json", "-q", "--threads", count});
  if (kind == Kind::clarabel) command = {program.string(), "-c", clarabel_script, file, count};
  if (kind == Kind::sdpa) {
    std::ofstream(folder.path() + "/param.sdpa") << sdpa_parameters;
    command = {program.string(), "-ds",         file, "-o", "log", "-p",
               "param.sdpa",     "-numThreads", count};
  }
  const Process process = run_process(std::move(command), folder.path(), threads, time_limit);

  Run run{process.seconds, threads, "limit", {}, process.cpu_seconds};
  if (process.stopped) return run;
  switch (kind) {
    case Kind::ours:
      run.status = process.exit_code == 2 ? "refused" : word_after(process.output, "\"status\"");
      run.value = number_after(process.output, "\"primal_value\"");
      break;
    case Kind::csdp:
      run.status = csdp_status(process.exit_code);
      run.value = number_after(process.output, "Dual objective value");
      break;
    case Kind::sdpa:
      run.status = sdpa_status(word_after(process.output, "phase.value"));
      run.value = number_after(process.output, "objValPrimal");
      break;
    case Kind::clarabel:
      run.seconds = number_after(process.output, "wall_time").value_or(run.seconds);
      run.cpu_seconds = number_after(process.output, "cpu_time").value_or(run.cpu_seconds);
      if (process.exit_code != 0) return {run.seconds, threads, "failed", {}, run.cpu_seconds};
      run.status = word_after(process.output, "status");
      run.value = number_after(process.output, "value");
      break;
  }
  if (run.status.empty()) run.status = "failed";
  return run;
}

std::vector<Solver> find_solvers() {
  std::vector<Solver> solvers{{Solver::Kind::ours, "tightbound",
                               fs::read_symlink("/proc/self/exe").replace_filename("sdp-solve")}};
  for (const auto& [kind, name] :
       {std::pair(Solver::Kind::csdp, "csdp"), std::pair(Solver::Kind::sdpa, "sdpa")}) {
    if (const auto program = find_on_path(name)) solvers.push_back({kind, name, *program});
  }
  if (const auto python = find_on_path("python3")) {
    constexpr double patience = 60;
    const std::vector<std::string> probe{python->string(), "-c", "import clarabel, scipy"};
    if (run_process(probe, WorkFolder().path(), 1, patience).exit_code == 0) {
      solvers.push_back({Solver::Kind::clarabel, "clarabel", *python});
    }
  }
  return solvers;
}

}  // namespace tightbound::bench
