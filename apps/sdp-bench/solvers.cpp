#include "solvers.hpp"

#include <fcntl.h>
#include <poll.h>
#include <spawn.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>
#include <zlib.h>

#include <array>
#include <cerrno>
#include <chrono>
#include <csignal>
#include <cstdlib>
#include <fstream>
#include <memory>
#include <sstream>
#include <stdexcept>
#include <string_view>
#include <system_error>
#include <utility>

#include "cli/progress.hpp"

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

std::vector<char*> as_pointers(std::vector<std::string>& words) {
  std::vector<char*> pointers;
  pointers.reserve(words.size() + 1);
  for (std::string& word : words) pointers.push_back(word.data());
  pointers.push_back(nullptr);
  return pointers;
}

std::vector<std::string> environment_with_threads(int threads) {
  std::vector<std::string> variables{"OMP_NUM_THREADS=" + std::to_string(threads),
                                     "OPENBLAS_NUM_THREADS=" + std::to_string(threads)};
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view variable = *entry;
    if (!variable.starts_with("OMP_NUM_THREADS=") &&
        !variable.starts_with("OPENBLAS_NUM_THREADS=")) {
      variables.emplace_back(variable);
    }
  }
  return variables;
}

Process run_process(std::vector<std::string> command, const std::string& folder, int threads,
                    double time_limit) {
  std::array<int, 2> pipe{};
  if (pipe2(pipe.data(), O_CLOEXEC) != 0) throw std::system_error(errno, std::generic_category());
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addchdir_np(&actions, folder.c_str());
  posix_spawn_file_actions_adddup2(&actions, pipe[1], STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, pipe[1], STDERR_FILENO);
  std::vector<std::string> environment = environment_with_threads(threads);

  const auto elapsed = [start = std::chrono::steady_clock::now()] {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  };
  pid_t child = 0;
  const int error = posix_spawn(&child, command[0].c_str(), &actions, nullptr,
                                as_pointers(command).data(), as_pointers(environment).data());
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
  for (const timeval& time : {usage.ru_utime, usage.ru_stime}) {
    process.cpu_seconds +=
        static_cast<double>(time.tv_sec) + 1e-6 * static_cast<double>(time.tv_usec);
  }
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
  const std::unique_ptr<gzFile_s, decltype(&gzclose)> input(gzopen(problem.c_str(), "rb"), gzclose);
  std::string path = folder + "/problem.dat-s";
  std::ofstream output(path);
  std::array<char, 4096> buffer{};
  int size = -1;
  while (input && (size = gzread(input.get(), buffer.data(), buffer.size())) > 0) {
    output.write(buffer.data(), size);
  }
  if (size < 0 || !output.flush()) throw std::runtime_error("cannot unpack " + problem.string());
  return path;
}

std::optional<fs::path> find_on_path(const std::string& name) {
  const char* const variable = std::getenv("PATH");
  std::istringstream folders(variable != nullptr ? variable : "");
  for (std::string folder; std::getline(folders, folder, ':');) {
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
