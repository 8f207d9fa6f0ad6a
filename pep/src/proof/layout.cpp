#include "proof/layout.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "proof/latex.hpp"

namespace tightbound::pep::proofs {
namespace {

constexpr std::size_t widest_weight = 24;
constexpr const char* steps_lead = "Define the method's steps by";

std::string summing_words(const Outline& outline) {
  return std::string(
             "Multiply the slack of each line by its weight: its greater side less its lesser, or\n"
             "in an equation the left less the right. Add them up") +
         (outline.squares.empty() ? ":" : " with the squares:");
}

std::string closing_words(const Outline& outline) {
  std::string words = "so that is not negative.";
  if (outline.has_several_measures) {
    words += " It is the bound less an average of the measures.";
  }
  return words + (outline.is_exact ? " The identity was checked in exact arithmetic."
                                   : " The identity holds to the solver's accuracy.");
}

std::string inline_math(const std::string& formula) { return "$" + latex_formula(formula) + "$"; }

// One paragraph for each, so that a long list never fills TeX's memory.
std::string latex_lines(const std::vector<std::string>& formulas) {
  std::string result;
  for (const std::string& formula : formulas) {
    result += "\\formula{" + inline_math(formula) + "}\n";
  }
  return result;
}

// An empty list has no lead.
std::string text_list(const std::string& lead, const std::vector<Claim::Phrase>& phrases) {
  std::string text = phrases.empty() ? "" : lead + "\n";
  for (const auto& [formula, words] : phrases) {
    text += "  " + formula + (words.empty() ? "" : " " + words) + "\n";
  }
  return text;
}

std::string latex_list(const std::string& lead, const std::vector<Claim::Phrase>& phrases) {
  std::string text = lead + "\n\n";
  for (const auto& [formula, words] : phrases) {
    text += "\\formula{" + inline_math(formula) + (words.empty() ? "" : " " + latex_text(words)) +
            "}\n";
  }
  return phrases.empty() ? "" : text + "\n";
}

std::string descent(const PotentialOutline& outline) {
  const std::size_t last = outline.formulas.size() - 1;
  std::string text = outline.measure;
  for (std::size_t k = last + 1; k-- > 0;) {
    if (last <= 3 || k == last || k <= 1) {
      text += fmt::format(" <= V{}", k);
    } else if (k == 2) {
      text += " <= ...";
    }
  }
  return text + " <= " + outline.bound;
}

std::string accuracy_words(const PotentialOutline& outline) {
  return std::string("Each inequality follows from the conditions of one step") +
         (outline.is_exact ? ".\n" : ", to the solver's accuracy.\n");
}

}  // namespace

std::string as_text(const PotentialOutline& outline) {
  std::string text = "Potential. Let\n";
  for (std::size_t k = 0; k < outline.formulas.size(); ++k) {
    text += fmt::format("  V{} = {}\n", k, outline.formulas[k]);
  }
  for (const std::string& definition : outline.notation) text += "with " + definition + "\n";
  return text + "Then " + descent(outline) + ".\n" + accuracy_words(outline);
}

std::string as_latex(const PotentialOutline& outline) {
  std::string text = "\\medskip\\noindent\\textbf{Potential.} Let\n\n";
  for (std::size_t k = 0; k < outline.formulas.size(); ++k) {
    text += "{\\raggedright\\leftskip=2em\\hangindent=2em\\noindent " +
            inline_math(fmt::format("V{} = {}", k, outline.formulas[k])) + "\\par}\n";
  }
  for (const std::string& definition : outline.notation) {
    text += "\n\\noindent with " + inline_math(definition) + "\n";
  }
  return text + "\n\\noindent Then " + inline_math(descent(outline)) + ".\n" +
         accuracy_words(outline);
}

std::string as_text(const Outline& outline) {
  const Claim& claim = outline.claim;
  std::string text = "Claim. " + text_list("Suppose that", claim.hypotheses) +
                     text_list(steps_lead, claim.steps) + "Then " + claim.conclusion + ".\n" +
                     text_list("Here", claim.notation) + "\nProof. " + summing_words(outline) +
                     "\n";
  std::size_t width = 6;
  for (const Outline::Line& line : outline.terms) {
    width = std::max(width, line.weight.size() <= widest_weight ? line.weight.size() : 0);
  }
  for (const Outline::Line& line : outline.terms) {
    text += fmt::format("  {:>{}}  {}\n  {:>{}}    {}\n", line.weight, width, line.name, "", width,
                        line.formula);
  }
  for (const std::string& square : outline.squares) {
    text += fmt::format("  {:>{}}  {}\n", "square", width, square);
  }
  return text + "The sum is\n  " + outline.gap + "\n" + closing_words(outline) + "\n";
}

std::string as_latex(const Outline& outline) {
  std::string text = R"(\documentclass[10pt]{article}
\usepackage{amsmath}
\usepackage[margin=2.2cm]{geometry}
\setlength{\parindent}{0pt}
\setlength{\parskip}{3pt}
\newcommand{\formula}[1]{{\leftskip=2em\hangindent=2em\noindent #1\par}}
\newcommand{\term}[3]{{\leftskip=2em\noindent #2, with weight #1:\par}\nopagebreak
  {\leftskip=4em\hangindent=2em\noindent #3\par}}
\begin{document}
\raggedright

\textbf{Claim.} )";
  const Claim& claim = outline.claim;
  text += latex_list("Suppose that", claim.hypotheses) + latex_list(steps_lead, claim.steps) +
          "Then " + inline_math(claim.conclusion) + ".\n\n" + latex_list("Here", claim.notation) +
          "\\medskip\n\\textbf{Proof.} " + summing_words(outline) + "\n\n";
  for (const Outline::Line& line : outline.terms) {
    text += "\\term{" + inline_math(line.weight) + "}{" + latex_text(line.name) + "}\n  {" +
            inline_math(line.formula) + "}\n";
  }
  if (!outline.squares.empty()) {
    text += "\nThe squares are\n\n" + latex_lines(outline.squares);
  }
  return text + "\nThe sum is\n\n" + latex_lines({outline.gap}) + "\n" + closing_words(outline) +
         "\n\n\\end{document}\n";
}

}  // namespace tightbound::pep::proofs
