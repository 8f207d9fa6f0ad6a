#include "support/paths.hpp"

#include <unistd.h>

#include <cstdlib>
#include <fstream>
#include <sstream>
#include <stdexcept>

namespace tightbound::test {

namespace fs = std::filesystem;

fs::path source_path(const std::string& relative) {
  return fs::path(TIGHTBOUND_SOURCE_DIR) / relative;
}

fs::path shared_path(const std::string& relative) {
  const char* given = std::getenv("TIGHTBOUND_SHARED");
  const fs::path folder = given != nullptr ? fs::path(given) : source_path("../shared");
  if (!fs::is_directory(folder)) {
    throw std::runtime_error("no reference data in " + folder.string() +
                             ": set TIGHTBOUND_SHARED to its folder");
  }
  return folder / relative;
}

fs::path program_path(const std::string& name) { return fs::path(TIGHTBOUND_BIN_DIR) / name; }

std::string read_file(const fs::path& path) {
  const std::ifstream file(path, std::ios::binary);
  if (!file) throw std::runtime_error("cannot read " + path.string());
  std::ostringstream content;
  content << file.rdbuf();
  return content.str();
}

void write_file(const fs::path& path, std::string_view content) {
  std::ofstream file(path, std::ios::binary);
  if (!(file << content << std::flush)) throw std::runtime_error("cannot write " + path.string());
}

TempFolder::TempFolder() {
  std::string pattern = (fs::temp_directory_path() / "tightbound-XXXXXX").string();
  if (mkdtemp(pattern.data()) == nullptr) throw std::runtime_error("cannot create " + pattern);
  path_ = pattern;
}

TempFolder::~TempFolder() {
  std::error_code ignored;
  fs::remove_all(path_, ignored);
}

}  // namespace tightbound::test
