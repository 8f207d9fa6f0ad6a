#include <array>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <memory>
#include <stdexcept>
#include <string>

#include "cli/command.hpp"
#include "tightbound/checker/check.hpp"

namespace {

using namespace tightbound;

// Stops once it is over the checker's limit, so an endless file is refused like any long one.
std::string read_certificate(const std::string& path) {
  const auto close = [](std::FILE* file) { return file == stdin ? 0 : std::fclose(file); };
  const std::unique_ptr<std::FILE, decltype(close)> file(
      path == "-" ? stdin : std::fopen(path.c_str(), "rb"), close);
  std::string text;
  std::array<char, 1U << 16U> buffer{};
  while (file && text.size() <= checker::max_bytes && std::feof(file.get()) == 0 &&
         std::ferror(file.get()) == 0) {
    text.append(buffer.data(), std::fread(buffer.data(), 1, buffer.size(), file.get()));
  }
  if (!file || std::ferror(file.get()) != 0) {
    throw std::invalid_argument("cannot read " + path + ": " + std::strerror(errno));
  }
  return text;
}

void report(const checker::Verdict& verdict, cli::Format format) {
  if (format == cli::Format::table) {
    cli::print(verdict.valid ? verdict.theorem + "\nThe certificate is valid.\n"
                             : "The certificate is NOT valid: " + verdict.reason + ".\n");
    return;
  }
  cli::Record record{{"valid", verdict.valid},
                     {"bound", verdict.bound},
                     {"unbounded", verdict.valid && !verdict.bound},
                     {"reason", verdict.valid ? cli::Value() : verdict.reason}};
  if (format == cli::Format::json) {
    record.push_back({"theorem", verdict.valid ? verdict.theorem : cli::Value()});
  }
  cli::Printer(format, {}).print(record);
}

}  // namespace

int main(int argc, char** argv) {
  cli::Command command("pep-verify",
                       "Checks a certificate in exact arithmetic, and prints the theorem that it "
                       "proves. Exits with 0 if it is valid, 1 if not, and 2 if it cannot be read.",
                       "pep-nolips -N 10 --certificate nolips.json\n"
                       "pep-verify nolips.json\n"
                       "pep-verify nolips.json --json");
  std::string path;
  command.positional("FILE", path, "The certificate; - is standard input");
  return command.run(argc, argv, [&] {
    const checker::Verdict verdict = checker::check(read_certificate(path));
    report(verdict, command.format());
    return verdict.valid ? cli::exit_conclusive : cli::exit_inconclusive;
  });
}
