#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace tightbound::test {

/// A file of the checkout, such as source_path("tests/data/sample.json").
[[nodiscard]] std::filesystem::path source_path(const std::string& relative = {});

/// A file of the reference data: the folder $TIGHTBOUND_SHARED, or else `shared` beside the
/// checkout. Throws if there is no such folder, so only tests tagged [reference] may call it.
[[nodiscard]] std::filesystem::path shared_path(const std::string& relative = {});

/// One of the project's built programs.
[[nodiscard]] std::filesystem::path program_path(const std::string& name);

[[nodiscard]] std::string read_file(const std::filesystem::path& path);
void write_file(const std::filesystem::path& path, std::string_view content);

/// A new empty folder, removed with all it holds on destruction.
class TempFolder {
 public:
  TempFolder();
  TempFolder(const TempFolder&) = delete;
  TempFolder& operator=(const TempFolder&) = delete;
  ~TempFolder();

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  /// The path of `name` in the folder, as text for a command line.
  [[nodiscard]] std::string file(const std::string& name) const { return (path_ / name).string(); }

 private:
  std::filesystem::path path_;
};

}  // namespace tightbound::test
