#include "support/process.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <csignal>
#include <stdexcept>
#include <thread>

#include "support/paths.hpp"

namespace tightbound::test {
namespace {

/// Starts the command with its three streams on the files in, out and err of `folder`.
pid_t spawn(std::vector<std::string> command, const TempFolder& folder,
            const std::string& working_folder) {
  std::vector<char*> argv;
  argv.reserve(command.size() + 1);
  for (std::string& word : command) argv.push_back(word.data());
  argv.push_back(nullptr);

  const std::string in = folder.file("in");
  const std::string out = folder.file("out");
  const std::string err = folder.file("err");
  posix_spawn_file_actions_t streams;
  posix_spawn_file_actions_init(&streams);
  posix_spawn_file_actions_addopen(&streams, STDIN_FILENO, in.c_str(), O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&streams, STDOUT_FILENO, out.c_str(), O_WRONLY, 0);
  posix_spawn_file_actions_addopen(&streams, STDERR_FILENO, err.c_str(), O_WRONLY, 0);
  if (!working_folder.empty())
    posix_spawn_file_actions_addchdir_np(&streams, working_folder.c_str());
  pid_t child = 0;
  const int error = posix_spawnp(&child, argv[0], &streams, nullptr, argv.data(), environ);
  posix_spawn_file_actions_destroy(&streams);
  if (error != 0) throw std::runtime_error("cannot run " + command[0]);
  return child;
}

}  // namespace

RunResult run(const std::string& program, const std::vector<std::string>& arguments,
              const RunOptions& options) {
  const auto built = program_path(program);
  std::vector<std::string> command{std::filesystem::exists(built) ? built.string() : program};
  command.insert(command.end(), arguments.begin(), arguments.end());

  const TempFolder folder;
  write_file(folder.file("in"), options.input);
  write_file(folder.file("out"), "");
  write_file(folder.file("err"), "");
  const pid_t child = spawn(command, folder, options.folder);

  using Clock = std::chrono::steady_clock;
  const auto deadline = Clock::now() + std::chrono::duration<double>(options.timeout);
  bool must_interrupt = !options.interrupt_on.empty();
  int status = 0;
  rusage usage{};
  while (wait4(child, &status, WNOHANG, &usage) == 0) {
    if (Clock::now() > deadline) {
      kill(child, SIGKILL);
      waitpid(child, &status, 0);
      throw std::runtime_error(program + " did not end");
    }
    if (must_interrupt &&
        read_file(folder.file("err")).find(options.interrupt_on) != std::string::npos) {
      kill(child, SIGINT);
      must_interrupt = false;
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
  return {.exit_code = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status),
          .out = read_file(folder.file("out")),
          .err = read_file(folder.file("err")),
          .peak_megabytes = static_cast<double>(usage.ru_maxrss) / 1024};
}

}  // namespace tightbound::test
