//===- LinearProgram.h - A mixed-integer program, for any solver ----------===//

#pragma once

#include "llvm/ADT/SmallVector.h"
#include "llvm/Support/raw_ostream.h"

#include <string>
#include <vector>

namespace braid::placement {

/// A constant plus a weighted sum of variables.
struct Sum {
  struct Term {
    int variable;
    double weight;
  };

  Sum(double constant = 0) : constant(constant) {}

  Sum &operator+=(const Sum &other);
  friend Sum operator+(Sum a, const Sum &b) { return a += b; }
  friend Sum operator-(Sum a, const Sum &b) { return a += -1 * b; }
  friend Sum operator*(double factor, Sum sum) { return sum.scale(factor); }

  double valueAt(llvm::ArrayRef<double> values) const;

  double constant;
  llvm::SmallVector<Term, 2> terms;

private:
  Sum &scale(double factor);
};

/// Minimizes. Every variable is bounded below by 0.
struct LinearProgram {
  struct Variable {
    std::string name;
    double upper;
    bool isInteger;
    double cost = 0;
  };

  /// The terms add up to at most `limit`, or to exactly that.
  struct Constraint {
    std::string name;
    llvm::SmallVector<Sum::Term, 3> terms;
    double limit;
    bool isEquality;
  };

  Sum addVariable(std::string name, double upper, bool isInteger);
  /// Requires `low <= high`. `family` starts the constraint's name.
  void require(llvm::StringRef family, const Sum &low, const Sum &high, bool isEquality = false);
  void minimize(const Sum &objective);

  /// For each variable, the constraints that it appears in, with its weight there.
  std::vector<std::vector<std::pair<int, double>>> columns() const;

  /// In the LP format of CPLEX.
  void writeLp(llvm::raw_ostream &out) const;
  /// In free MPS.
  void writeMps(llvm::raw_ostream &out) const;

  std::vector<Variable> variables;
  std::vector<Constraint> constraints;
  size_t termCount = 0;
};

} // namespace braid::placement
