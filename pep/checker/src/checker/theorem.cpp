// The theorem uses no letter as a variable of its own, and quotes every name that is more than a
// letter with an index. So no name can pass for one of its words, a formula or a known function.

#include "checker/theorem.hpp"

#include <algorithm>

#include "checker/classes.hpp"
#include "tightbound/checker/notation.hpp"

namespace tightbound::checker {
namespace {

// As x, x0, x_0, and but for a function, x*.
bool is_letter_with_index(std::string_view name, bool is_function) {
  constexpr std::string_view mistakable = "OoIlvs";  // for 0, 1, or the unnamed v[3] and s[3]
  if (name.size() == 1) {
    return mistakable.find(name[0]) == std::string_view::npos;
  }
  name.remove_suffix(!is_function && name.ends_with('*') ? 1 : 0);
  return name.find_first_not_of("0123456789", name.substr(1).starts_with('_') ? 2 : 1) ==
         std::string_view::npos;
}

// Returns whether any name needed quotation marks.
bool quote_names(Statement& statement) {
  bool has_quoted = false;
  const auto quote = [&](std::string& name, bool is_function) {
    if (!name.empty() && !is_letter_with_index(name, is_function)) {
      name = '"' + name + '"';
      has_quoted = true;
    }
  };
  std::ranges::for_each(statement.vectors, [&](Vector& vector) { quote(vector.name, false); });
  std::ranges::for_each(statement.scalars, [&](std::string& name) { quote(name, false); });
  std::ranges::for_each(statement.functions, [&](Function& f) { quote(f.name, true); });
  std::ranges::for_each(statement.sums, [&](Sum& sum) { quote(sum.name, true); });
  return has_quoted;
}

// The symbols that no sample explains.
std::string declaration(const std::string& kind, std::vector<std::string> symbols) {
  std::erase_if(symbols, [](const std::string& symbol) {
    return symbol == "0" || symbol.find('(') != std::string::npos;
  });
  return symbols.empty() ? "" : "  these are " + kind + ": " + joined(symbols, ", ") + "\n";
}

std::string functions(const Statement& statement, const Notation& notation) {
  std::string text;
  auto symbols = notation.sample_symbols().begin();
  for (const Function& function : statement.functions) {
    text += "  " + function.name + " is " + notation.class_of(function) + "\n";
    if (!symbols->empty()) {
      text += is_operator(function) ? "    with the outputs " : "    with the (sub)gradients ";
      text += joined(*symbols, ", ") + "\n";
    }
    ++symbols;
  }
  for (const Sum& sum : statement.sums) {
    text += "  " + sum.name + " = " + notation.terms_of(sum) + "\n";
    for (std::size_t k = 0; k < sum.samples.size(); ++k) {
      text += "    with " + (*symbols)[k] + " = " + notation.parts_of(sum, sum.samples[k]) + "\n";
    }
    ++symbols;
  }
  return text;
}

// A finite L, or a positive beta, gives each class that has it one gradient or output at a point.
// Those that only bound it by the distance to a minimiser are the exceptions.
bool may_differ_at_equal_points(const Function& f) {
  const bool is_continuous =
      f.parameters.contains("L") || (f.parameters.contains("beta") && f.parameters.at("beta") > 0);
  return f.samples.size() > 1 &&
         (!is_continuous || f.class_name == "convex_qg" || f.class_name == "rsi_eb");
}

// A run of spaces could push the rest of a label to the start of a terminal's next line.
std::string with_single_spaces(std::string label) {
  label.erase(
      std::unique(label.begin(), label.end(), [](char a, char b) { return a == ' ' && b == ' '; }),
      label.end());
  return label;
}

}  // namespace

bool is_operator(const Function& function) {
  const Class& members = *find_class(function.class_name);
  return members.is_operator() || (members.kind == Class::Kind::unspecified &&
                                   std::ranges::none_of(function.samples, [](const Sample& s) {
                                     return s.value.has_value();
                                   }));
}

std::string joined(const std::vector<std::string>& items, const std::string& separator) {
  std::string text;
  for (std::size_t k = 0; k < items.size(); ++k) {
    text += (k == 0 ? "" : separator) + items[k];
  }
  return text;
}

std::string theorem(Statement statement, const std::optional<Number>& bound) {
  const bool has_quoted = quote_names(statement);
  const Notation notation(statement);
  std::string text = bound ? "Theorem. In any real Hilbert space, suppose that\n"
                           : "Theorem. There are instances, in a Euclidean space, in which\n";
  text += declaration("vectors", notation.vector_symbols()) +
          declaration("numbers", notation.scalar_symbols()) + functions(statement, notation);
  if (const std::vector<std::string> equations = notation.definitions(); !equations.empty()) {
    text += "and these equations hold:\n  " + joined(equations, "\n  ") + "\n";
  }
  text += statement.hypotheses.empty() ? "" : "and these hypotheses hold:\n";
  for (const Hypothesis& hypothesis : statement.hypotheses) {
    text += "  " + notation.constraint(hypothesis.constraint) + "    (labelled \"" +
            with_single_spaces(hypothesis.label) + "\")\n";
  }
  text += bound ? "Then\n  " + notation.measure() + " <= " + bound->get_str() + ".\n"
                : "and yet\n  " + notation.measure() +
                      "\nis arbitrarily large. The worst case is infinite.\n";
  if (std::ranges::any_of(statement.functions, may_differ_at_equal_points)) {
    text +=
        "Where a class allows several (sub)gradients or outputs, those at equal points may "
        "differ.\n";
  }
  if (text.find(")#") != std::string::npos) {
    text += "A mark such as #2 numbers a further one at the same point.\n";
  }
  return text +
         (has_quoted ? "A name in quotation marks is one symbol, whatever it spells.\n" : "");
}

}  // namespace tightbound::checker
