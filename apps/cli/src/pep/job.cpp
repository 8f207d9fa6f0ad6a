#include "job.hpp"

#include <fmt/format.h>

#include <chrono>
#include <cmath>
#include <filesystem>

#include "cli/solving.hpp"
#include "design.hpp"
#include "tightbound/pep/certificate.hpp"
#include "tightbound/pep/plot.hpp"
#include "tightbound/pep/potential.hpp"
#include "tightbound/pep/proof.hpp"
#include "tightbound/sdp/sdpa.hpp"

namespace tightbound::cli {
namespace {

using pep::Status;

class Job {
 public:
  Job(const PepRequest& request, const PepFamily& family, std::optional<int> N, const Share& share,
      Verbosity verbosity)
      : request_(request),
        family_(family),
        share_(share),
        progress_(verbosity),
        method_{.N = N.value_or(1)},
        stop_(prepare(solver_, verbosity, [&] { method_ = family.build(N, {}); })),
        file_number_(N.value_or(method_.N)) {}

  JobReport run() {
    if (stop_) {
      result_.status = *stop_;
      result_.reason = "stopped while the model was built";
    } else if (!request_.design.keys.empty()) {
      design();
    } else {
      if (!request_.export_sdpa.empty()) export_sdpa();
      result_ = pep::solve(method_.model, options());
    }
    add_result();
    if (request_.potential) find_potential();
    if (request_.proof || !request_.latex.empty()) add_proof();
    if (!request_.certificate.empty()) add_certificate();
    if (!request_.worst_case.empty() || plots_instance()) add_instance();
    add("error", result_.error);
    add("reason", reason().empty() ? Value() : reason());
    if (designed_) add_design();
    if (request_.derivatives) add_derivatives();
    if (request_.potential) add_potential();
    return std::move(report_);
  }

 private:
  using Clock = std::chrono::steady_clock;

  [[nodiscard]] bool plots_own() const {
    return !request_.plot.empty() && request_.sizes.size() <= 1;
  }
  [[nodiscard]] bool plots_instance() const { return plots_own() && request_.design.keys.empty(); }
  [[nodiscard]] std::vector<Change> changes() const {
    return designed_ ? designed_->changes : std::vector<Change>();
  }
  /// A search that was cut short is inconclusive, though its method has been solved.
  [[nodiscard]] std::optional<Status> search_stop() const {
    return designed_ ? designed_->design.stopped : std::nullopt;
  }
  [[nodiscard]] Status status() const { return search_stop().value_or(result_.status); }
  [[nodiscard]] std::string reason() const {
    if (!search_stop() || !result_.reason.empty()) return result_.reason;
    return fmt::format("{} the search, and this is the best method so far; give it more time",
                       search_stop() == Status::limit ? "a limit ended" : "Ctrl-C ended");
  }
  [[nodiscard]] std::string path(const std::string& given) const {
    return path_for(request_, given, file_number_);
  }
  void add(const char* key, Value value) { report_.record.push_back({key, std::move(value)}); }

  [[nodiscard]] pep::Options options() const {
    return {
        .tolerance = request_.solver.tolerance,
        .threads = share_.threads,
        .time_limit = solver_.time_limit,
        .max_memory = share_.memory,
        .all_constraints = request_.all_constraints,
        .callback =
            [this](const pep::Progress& now) {
              if (!now.iteration.note.empty()) progress_.update(now.iteration.note);
              const auto round = now.round > 1 ? fmt::format(" round {}", now.round) : "";
              progress_.update(
                  fmt::format("N={}{}  {}", method_.N, round, describe(now.iteration)));
              return keep_going_();
            },
        .poll = [this](std::string_view phase) { return progress_.poll(phase) && keep_going_(); }};
  }

  void design() {
    designed_ = design_method(request_.design, family_, method_, options(), progress_);
    method_ = designed_->method;
    result_ = designed_->design.result;
    if (!request_.export_sdpa.empty()) export_sdpa();
  }

  void add_design() {
    report_design(*designed_, family_, report_);
    if (plots_own()) {
      const std::string title = fmt::format("The design of {}, N = {}", family_.title, method_.N);
      write_file(request_.plot, plot_design(*designed_, title));
    }
  }

  void add_derivatives() {
    report_derivatives(family_, method_, changes(), status() == Status::optimal, options(),
                       report_);
  }

  void export_sdpa() const {
    const sdp::Problem problem = pep::to_sdp(method_.model, options());
    write_file(path(request_.export_sdpa),
               [&problem](std::ostream& file) { sdp::write_sdpa(problem, file); });
  }

  void add_result() {
    report_.N = method_.N;
    report_.theory = method_.theory;
    report_.tight = method_.tight;
    if (result_.value && result_.error) {
      report_.digits = search_stop() && std::isinf(*result_.error)
                           ? fmt::format("<= {:#.5g}", *result_.value)
                           : right_digits(*result_.value, *result_.error);
      const bool is_nonzero = *result_.error < std::abs(*result_.value);
      if (result_.status == Status::optimal && is_nonzero) report_.optimal_value = result_.value;
    }

    add("N", method_.N);
    add("status", sdp::to_string(status()));
    add("value", result_.value);
    add("primal_value", result_.primal_value);
    add("max_violation", result_.max_violation);
    add("theory", method_.theory);
    add("tight", method_.theory ? Value(method_.tight) : Value());
    add("upper_bound_only", result_.upper_bound_only);
    add("constraints", result_.constraints);
    add("constraints_used", result_.constraints_used);
    add("iterations", result_.iterations);
    add("seconds", std::chrono::duration<double>(Clock::now() - start_).count());

    if (!method_.note.empty()) report_.notes.push_back(method_.note);
    if (result_.upper_bound_only && sdp::is_conclusive(result_.status)) {
      report_.notes.emplace_back(
          "some conditions of this model are only necessary, so the true worst case may be lower");
    }
    if (!sdp::is_conclusive(status())) report_.failures.push_back(reason());
  }

  void add_proof() {
    std::vector<Record> terms;
    if (result_.status == Status::optimal) {
      progress_.update(fmt::format("N={} looking for a short proof", method_.N));
      const pep::Proof proof = pep::prove(result_, keep_going_);
      for (const pep::ProofTerm& term : proof.terms) {
        terms.push_back({{"name", term.name},
                         {"weight", term.weight},
                         {"fraction", term.fraction ? Value(term.fraction->to_string()) : Value()},
                         {"formula", term.formula}});
      }
      if (request_.proof) report_.proof = proof.text;
      std::string latex = proof.latex;
      latex.insert(std::min(latex.rfind("\\end{document}"), latex.size()), potential_.latex);
      if (!request_.latex.empty()) write_file(path(request_.latex), latex);
    } else {
      (request_.latex.empty() ? report_.notes : report_.failures)
          .push_back(fmt::format("no proof: the status is {}", sdp::to_string(result_.status)));
    }
    if (request_.proof) add("proof", std::move(terms));
  }

  void find_potential() {
    if (result_.status != Status::optimal) {
      report_.notes.push_back(
          fmt::format("no potential: the status is {}", sdp::to_string(result_.status)));
      return;
    }
    progress_.update(fmt::format("N={} looking for a potential", method_.N));
    potential_ = pep::potential(result_, method_.N, keep_going_);
    if (!potential_) report_.failures.push_back("no potential: " + potential_.reason);
  }

  void add_potential() {
    add("potential", potential_ ? Value(potential_.formulas) : Value());
    report_.proof += (report_.proof.empty() || !potential_ ? "" : "\n") + potential_.text;
  }

  void add_certificate() {
    progress_.update(fmt::format("N={} making the certificate", method_.N));
    const pep::Certificate certificate =
        stop_ ? pep::Certificate{.reason = result_.reason} : pep::certify(result_, keep_going_);
    add("certified_bound", certificate.bound ? Value(certificate.bound->to_string()) : Value());
    if (!certificate) {
      report_.failures.push_back("no certificate: " + certificate.reason);
      return;
    }
    const std::string file = path(request_.certificate);
    write_file(file, certificate.json);
    report_.notes.push_back(fmt::format("to check the certificate, run: pep-verify {}", file));
  }

  void add_instance() {
    progress_.update(fmt::format("N={} looking for a worst-case instance", method_.N));
    const auto [instance, failure] =
        stop_ ? pep::InstanceResult{.failure = result_.reason}
              : pep::find_instance(
                    result_, {.time_limit = request_.solver.time_limit, .keep_going = keep_going_});
    add("dimension", instance ? Value(instance->dimension) : Value());
    if (family_.replay) {
      const bool replays = instance && instance->dimension == 1;
      add("replayed_value",
          replays ? family_.replay(*instance, method_.N, changes()) : std::nullopt);
    }
    if (!instance) {
      report_.failures.push_back("no worst-case instance: " + failure);
      return;
    }
    if (instance->unbounded) {
      report_.notes.push_back(fmt::format("the instance attains {:.6g}", instance->value));
    }
    if (!request_.worst_case.empty()) write_file(path(request_.worst_case), to_json(*instance));
    if (plots_instance()) {
      const std::string title = fmt::format("A worst case of {}, N = {}", family_.title, method_.N);
      write_file(request_.plot, pep::plot_instance(*instance, title));
    }
  }

  const PepRequest& request_;
  const PepFamily& family_;
  Share share_;
  std::function<bool()> keep_going_ = [this] { return !interrupted() && !*share_.abandoned; };
  Clock::time_point start_ = Clock::now();
  ProgressLine progress_;
  sdp::Options solver_ = request_.solver;
  pep::Method method_;
  std::optional<Status> stop_;  ///< set if the model was not built
  int file_number_;
  std::optional<DesignedMethod> designed_;
  pep::Result result_;
  pep::Potential potential_;
  JobReport report_;
};

}  // namespace

std::string path_for(const PepRequest& request, const std::string& path, int N) {
  if (request.sizes.size() <= 1 || is_stream(path)) return path;
  std::filesystem::path numbered = path;
  return numbered.replace_filename(
      fmt::format("{}-N{}{}", numbered.stem().string(), N, numbered.extension().string()));
}

JobReport run_job(const PepRequest& request, const PepFamily& family, std::optional<int> N,
                  const Share& share, Verbosity verbosity) {
  return Job(request, family, N, share, verbosity).run();
}

}  // namespace tightbound::cli
