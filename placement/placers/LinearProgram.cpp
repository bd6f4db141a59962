//===- LinearProgram.cpp - A mixed-integer program, for any solver --------===//

#include "placement/placers/LinearProgram.h"

#include "llvm/ADT/STLExtras.h"
#include "llvm/Support/Format.h"

namespace braid::placement {
namespace {

/// Adding zero turns -0 into 0.
auto number(double value) { return llvm::format("%.15g", value + 0.0); }

} // namespace

Sum &Sum::operator+=(const Sum &other) {
  constant += other.constant;
  terms.append(other.terms);
  return *this;
}

Sum &Sum::scale(double factor) {
  constant *= factor;
  for (Term &term : terms)
    term.weight *= factor;
  return *this;
}

double Sum::valueAt(llvm::ArrayRef<double> values) const {
  double sum = constant;
  for (Term term : terms)
    sum += term.weight * values[term.variable];
  return sum;
}

Sum LinearProgram::addVariable(std::string name, double upper, bool isInteger) {
  Sum sum;
  sum.terms.push_back({static_cast<int>(variables.size()), 1});
  variables.push_back({std::move(name), upper, isInteger});
  return sum;
}

void LinearProgram::require(llvm::StringRef family, const Sum &low, const Sum &high,
                            bool isEquality) {
  Sum difference = low - high;
  llvm::sort(difference.terms, [](Sum::Term a, Sum::Term b) { return a.variable < b.variable; });
  Constraint constraint{.limit = -difference.constant, .isEquality = isEquality};
  for (Sum::Term term : difference.terms)
    if (!constraint.terms.empty() && constraint.terms.back().variable == term.variable)
      constraint.terms.back().weight += term.weight;
    else
      constraint.terms.push_back(term);
  llvm::erase_if(constraint.terms, [](Sum::Term term) { return term.weight == 0; });

  double most = 0;
  for (Sum::Term term : constraint.terms)
    most += std::max(0.0, term.weight * variables[term.variable].upper);
  if (isEquality ? constraint.terms.empty() && constraint.limit == 0 : most <= constraint.limit)
    return;
  // File formats have no empty rows, so an impossible one gets a variable that cannot help.
  if (constraint.terms.empty())
    constraint.terms = addVariable("zero" + std::to_string(variables.size()), 0, false).terms;
  constraint.name = family.str() + "_" + std::to_string(constraints.size());
  termCount += constraint.terms.size();
  constraints.push_back(std::move(constraint));
}

void LinearProgram::minimize(const Sum &objective) {
  // Solvers disagree on how to write a constant, so a variable carries it.
  Sum one = addVariable("one", 1, false);
  require("one", one, 1, true);
  for (Sum::Term term : (objective + objective.constant * one).terms)
    variables[term.variable].cost += term.weight;
}

std::vector<std::vector<std::pair<int, double>>> LinearProgram::columns() const {
  std::vector<std::vector<std::pair<int, double>>> result(variables.size());
  for (auto [row, constraint] : llvm::enumerate(constraints))
    for (Sum::Term term : constraint.terms)
      result[term.variable].emplace_back(row, term.weight);
  return result;
}

void LinearProgram::writeLp(llvm::raw_ostream &out) const {
  // Readers limit the length of a line.
  auto writeTerms = [&](llvm::ArrayRef<Sum::Term> terms) {
    for (auto [index, term] : llvm::enumerate(terms))
      out << (index % 4 == 3 ? "\n   " : "") << (term.weight < 0 ? " - " : " + ")
          << number(std::abs(term.weight)) << ' ' << variables[term.variable].name;
  };
  std::vector<Sum::Term> costs;
  for (auto [index, variable] : llvm::enumerate(variables))
    if (variable.cost != 0 || index + 1 == variables.size())
      costs.push_back({static_cast<int>(index), variable.cost});
  out << "Minimize\n objective:";
  writeTerms(costs);
  out << "\nSubject To\n";
  for (const Constraint &constraint : constraints) {
    out << ' ' << constraint.name << ':';
    writeTerms(constraint.terms);
    out << (constraint.isEquality ? " = " : " <= ") << number(constraint.limit) << '\n';
  }
  out << "Bounds\n";
  for (const Variable &variable : variables)
    out << " 0 <= " << variable.name << " <= " << number(variable.upper) << '\n';
  out << "Generals\n";
  for (const Variable &variable : variables)
    if (variable.isInteger)
      out << ' ' << variable.name << '\n';
  out << "End\n";
}

void LinearProgram::writeMps(llvm::raw_ostream &out) const {
  out << "NAME placement FREE\nROWS\n N objective\n";
  for (const Constraint &constraint : constraints)
    out << (constraint.isEquality ? " E " : " L ") << constraint.name << '\n';
  out << "COLUMNS\n";
  bool inIntegers = false;
  auto mark = [&](bool isInteger) {
    if (std::exchange(inIntegers, isInteger) != isInteger)
      out << " marker 'MARKER' " << (isInteger ? "'INTORG'\n" : "'INTEND'\n");
  };
  for (auto [variable, column] : llvm::zip(variables, columns())) {
    mark(variable.isInteger);
    if (variable.cost != 0 || column.empty())
      out << ' ' << variable.name << " objective " << number(variable.cost) << '\n';
    for (auto [row, weight] : column)
      out << ' ' << variable.name << ' ' << constraints[row].name << ' ' << number(weight) << '\n';
  }
  mark(false);
  out << "RHS\n";
  for (const Constraint &constraint : constraints)
    if (constraint.limit != 0)
      out << " limit " << constraint.name << ' ' << number(constraint.limit) << '\n';
  out << "BOUNDS\n";
  for (const Variable &variable : variables)
    out << " UP bound " << variable.name << ' ' << number(variable.upper) << '\n';
  out << "ENDATA\n";
}

} // namespace braid::placement
