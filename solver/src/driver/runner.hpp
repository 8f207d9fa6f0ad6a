#pragma once

// One run of the interior-point method, from its start to its best answer and the evidence on it.

#include <memory>
#include <optional>

#include "driver/defect.hpp"
#include "driver/verdict.hpp"
#include "presolve/presolve.hpp"
#include "runtime/runtime.hpp"

namespace tightbound::sdp::detail {

/// A presolved program, ready for the method.
struct Formulation {
  Formulation(std::shared_ptr<const Auditor> source, Presolved reduced, bool far_out = false)
      : auditor(std::move(source)),
        presolved(std::move(reduced)),
        structure(presolved.program),
        is_far_out(far_out) {}

  std::shared_ptr<const Auditor> auditor;
  Presolved presolved;
  Structure structure;
  /// Whether its solutions stand for limits of the caller's, reached far along a direction.
  bool is_far_out;
  double first_unit = 1;  ///< as in Evidence
  /// The last sound iterate of a run in doubles, from which one in double-double goes on.
  std::optional<Iterate<double>> resume;
  /// Whether a run in doubles starts there too.
  bool is_warm = false;
};

/// An iterate, carried back to the caller's problem and checked.
struct Answer {
  std::shared_ptr<const Auditor> auditor;
  Point point;
  Evidence evidence;
  Verdict verdict;
};

class Runner {
 public:
  /// Runs go on towards the tolerance `aim`, and are judged by that of the options.
  Runner(const Options& options, double aim, Runtime& runtime)
      : options_(options), aim_(aim), runtime_(runtime) {}

  struct Outcome {
    Answer best;
    /// If that is a ray which fails: the same iterate, as a solution.
    std::optional<Answer> iterate;
  };
  template <class Real>
  Outcome run(Formulation& formulation, Strategy strategy);

  /// A direction of greatest rank along which the primal can recede at no cost, if one is found.
  std::optional<Point> recession_direction(const Formulation& formulation);

  [[nodiscard]] int iterations() const { return iterations_; }

 private:
  Answer checked(const Formulation& formulation, const DefectMeter& meter, Evidence evidence,
                 Point point) const;
  /// Whether the rows have a solution whose blocks are all definite.
  bool is_strictly_feasible(const Formulation& formulation);
  /// Takes a step and reports it. False if there is none, or if the job has to end.
  template <class Step>
  bool advance(const Formulation& formulation, const Measures& measures, const Step& step);

  const Options& options_;
  double aim_;
  Runtime& runtime_;
  int iterations_ = 0;
  std::string announced_;    // the latest choice of a form
  bool is_patient_ = false;  // once a defect has shown that an optimum may be false
};

}  // namespace tightbound::sdp::detail
