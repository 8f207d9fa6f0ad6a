#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <fstream>
#include <random>
#include <stdexcept>
#include <system_error>

#include "cli/output.hpp"
#include "terminal.hpp"

namespace tightbound::cli {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void refuse_file(const fs::path& path, int error) {
  throw std::invalid_argument("cannot write '" + path.string() +
                              "': " + std::generic_category().message(error != 0 ? error : EIO));
}

/// Where the file really is, so that a symbolic link to it stays a link.
fs::path resolved(const fs::path& path) {
  std::error_code error;
  fs::path target = fs::weakly_canonical(fs::absolute(path), error);
  if (error) refuse_file(path, error.value());
  return target;
}

void write_stream(const fs::path& path, const fs::path& shown,
                  const std::function<void(std::ostream&)>& write) {
  errno = 0;
  std::ofstream file(path, std::ios::binary | std::ios::app);
  if (!file) refuse_file(shown, errno);
  write(file);
  file.close();
  if (!file) refuse_file(shown, errno);
}

/// A new empty file beside the target, removed on destruction unless it was renamed.
class Draft {
 public:
  explicit Draft(const fs::path& target)
      : path_(target.parent_path() / (".tightbound-" + std::to_string(std::random_device()()))) {
    const int descriptor = open(path_.c_str(), O_WRONLY | O_CREAT | O_EXCL, 0666);
    if (descriptor < 0) refuse_file(target, errno);
    close(descriptor);
    remove_on_exit(path_.c_str());
  }
  Draft(const Draft&) = delete;
  Draft& operator=(const Draft&) = delete;
  ~Draft() {
    unlink(path_.c_str());
    remove_on_exit(nullptr);
  }

  [[nodiscard]] const fs::path& path() const { return path_; }

 private:
  fs::path path_;
};

}  // namespace

bool is_stream(const fs::path& path) {
  std::error_code ignored;
  return fs::is_other(path, ignored) || path == "/dev/stdout" || path == "/dev/stderr" ||
         path.parent_path() == "/dev/fd";
}

void check_writable(const fs::path& path) {
  if (path.empty()) throw std::invalid_argument("the file name is empty");
  if (is_stream(path)) return;
  const fs::path target = resolved(path);
  if (fs::is_directory(target) || !path.has_filename()) refuse_file(path, EISDIR);
  if (fs::exists(target) && access(target.c_str(), W_OK) != 0) refuse_file(path, errno);
  if (access((target.parent_path() / "").c_str(), W_OK | X_OK) != 0) refuse_file(path, errno);
}

void write_file(const fs::path& path, const std::function<void(std::ostream&)>& write) {
  check_writable(path);
  if (is_stream(path)) {
    write_stream(path, path, write);
    return;
  }
  const fs::path target = resolved(path);
  const Draft draft(target);
  write_stream(draft.path(), path, write);
  std::error_code error;
  if (fs::exists(target)) fs::permissions(draft.path(), fs::status(target).permissions(), error);
  fs::rename(draft.path(), target, error);
  if (error) refuse_file(path, error.value());
}

void write_file(const fs::path& path, std::string_view content) {
  write_file(path, [content](std::ostream& file) { file << content; });
}

}  // namespace tightbound::cli
