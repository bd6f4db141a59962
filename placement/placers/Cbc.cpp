//===- Cbc.cpp - Solve a linear program with COIN-OR's CBC ----------------===//
//
// CBC is loaded only when it is needed, since it would triple the start-up time of `braidc`. It
// runs in a child process: it has global state, prints, and does not look at the clock in every
// phase.
//
//===----------------------------------------------------------------------===//

#include "placement/placers/Cbc.h"

#include "support/Subprocess.h"

#include "llvm/ADT/STLExtras.h"

#include <coin/Cbc_C_Interface.h>
#include <cstdio>
#include <cstring>
#include <dlfcn.h>
#include <limits>
#include <unistd.h>

namespace braid::placement {
namespace {

void *openLibrary() { return dlopen("libCbcSolver.so.3", RTLD_LAZY | RTLD_LOCAL); }

#define CBC(function) reinterpret_cast<decltype(&Cbc_##function)>(dlsym(library, "Cbc_" #function))

void load(void *library, Cbc_Model *model, const LinearProgram &program) {
  std::vector<CoinBigIndex> starts = {0};
  std::vector<int> rows;
  std::vector<double> weights, upper, costs, rowLower, rowUpper;
  for (auto [variable, column] : llvm::zip(program.variables, program.columns())) {
    for (auto [row, weight] : column) {
      rows.push_back(row);
      weights.push_back(weight);
    }
    starts.push_back(static_cast<CoinBigIndex>(rows.size()));
    upper.push_back(variable.upper);
    costs.push_back(variable.cost);
  }
  for (const LinearProgram::Constraint &constraint : program.constraints) {
    rowLower.push_back(constraint.isEquality ? constraint.limit
                                             : std::numeric_limits<double>::lowest());
    rowUpper.push_back(constraint.limit);
  }
  CBC(loadProblem)(model, static_cast<int>(upper.size()), static_cast<int>(rowUpper.size()),
                   starts.data(), rows.data(), weights.data(), nullptr, upper.data(), costs.data(),
                   rowLower.data(), rowUpper.data());
  auto setInteger = CBC(setInteger);
  for (auto [index, variable] : llvm::enumerate(program.variables))
    if (variable.isInteger)
      setInteger(model, static_cast<int>(index));
}

void warmStart(void *library, Cbc_Model *model, const LinearProgram &program,
               llvm::ArrayRef<double> start) {
  std::vector<int> indices;
  std::vector<double> values;
  for (auto [index, value] : llvm::enumerate(start))
    if (program.variables[index].isInteger) {
      indices.push_back(static_cast<int>(index));
      values.push_back(value);
    }
  if (!indices.empty())
    CBC(setMIPStartI)(model, static_cast<int>(indices.size()), indices.data(), values.data());
}

/// Writes doubles to standard output: whether it finished, the bound, and then any solution.
int solveInChild(void *library, const LinearProgram &program, llvm::ArrayRef<double> start,
                 const CbcLimits &limits) {
  FILE *answer = fdopen(dup(STDOUT_FILENO), "w");
  dup2(STDERR_FILENO, STDOUT_FILENO);
  Cbc_Model *model = CBC(newModel)();
  load(library, model, program);
  warmStart(library, model, program, start);
  auto set = [&](const char *name, const std::string &value) {
    CBC(setParameter)(model, name, value.c_str());
  };
  set("log", "0");
  set("timeMode", "elapsed");
  // CBC 2.10's preprocessing misreads a warm start, and calls a model infeasible if time runs out.
  set("preprocess", "off");
  set("increment", limits.step > 0 ? std::to_string(0.99 * limits.step) : "1e-7");
  if (limits.seconds)
    set("seconds", std::to_string(*limits.seconds));
  if (limits.nodes)
    set("maxNodes", std::to_string(std::min<uint64_t>(*limits.nodes, INT32_MAX)));
  CBC(solve)(model);

  const double *values = CBC(bestSolution)(model);
  bool finished = values ? CBC(isProvenOptimal)(model) : CBC(isProvenInfeasible)(model);
  finished &= !CBC(isSecondsLimitReached)(model) && !CBC(isNodeLimitReached)(model);
  double header[] = {static_cast<double>(finished), CBC(getBestPossibleObjValue)(model)};
  fwrite(header, sizeof(double), std::size(header), answer);
  if (values)
    fwrite(values, sizeof(double), program.variables.size(), answer);
  return fclose(answer) != 0;
}

#undef CBC

} // namespace

void preloadCbc() { openLibrary(); }

llvm::Expected<CbcOutcome> solveWithCbc(const LinearProgram &program, llvm::ArrayRef<double> start,
                                        const CbcLimits &limits) {
  void *library = openLibrary();
  if (!library)
    return llvm::createStringError(llvm::Twine("needs CBC (Debian's coinor-libcbc3): ") +
                                   dlerror());
  std::optional<double> deadline;
  if (limits.seconds)
    deadline = *limits.seconds * 1.2 + 1;
  llvm::Expected<ChildResult> child =
      runChild([&] { return solveInChild(library, program, start, limits); }, "", deadline);
  if (!child)
    return child.takeError();
  if (child->end == ChildResult::End::TimedOut)
    return CbcOutcome();
  std::vector<double> words(child->output.size() / sizeof(double));
  if (child->end != ChildResult::End::Exited || child->code != 0 || words.size() < 2)
    return llvm::createStringError("failed: CBC " + child->describe());
  std::memcpy(words.data(), child->output.data(), words.size() * sizeof(double));
  return CbcOutcome{{words.begin() + 2, words.end()}, words[1], words[0] != 0};
}

} // namespace braid::placement
