//===- Passes.td - The parallelizing passes ----------------*- tablegen -*-===//

include "mlir/Pass/PassBase.td"

def SetChipPass : Pass<"pipe-set-chip", "::braid::pipe::ProgramOp"> {
  let summary = "Name the chip that the later passes compile for";
  let options = [Option<"target", "target", "std::string", "\"rmt\"", "A preset or a chip file">];
}

def PrintDependenciesPass : Pass<"pipe-print-dependencies", "::braid::pipe::ProgramOp"> {
  let summary = "Report, as remarks, the table dependency graph of each control";
}

// Each of the rest leaves a program in another phase than its own as it is.
class ParallelizePass<string name> : Pass<"pipe-" # name, "::braid::pipe::ProgramOp"> {
  let options = [Option<"printStatistics", "statistics", "bool", "false",
                        "Report, as remarks, how often each change was made">];
}

// For the phase `lowered`, in the order in which they run.
class StructuredPass<string name> : ParallelizePass<name>;

def FlattenBranchesPass : StructuredPass<"flatten-branches"> {
  let summary = "Turn short-circuit logic, and an action's branches on one bit, into selects";
}

def SplitDeparsersPass : StructuredPass<"split-deparsers"> {
  let summary = "Flatten each deparser, and move what it cannot do to the end of the control";
}

def FormAtomsPass : StructuredPass<"form-atoms"> {
  let summary = "Join each read of a register cell with the writes after it, as a stateful atom";
}

def TabulateShiftsPass : StructuredPass<"tabulate-shifts"> {
  let summary = "Look a constant that is too wide to shift up in a constant table";
}

def FormBranchesPass : StructuredPass<"form-branches"> {
  let summary = "Turn the writes of deep selects and logic into branches, for gateways to decide";
}

def ChainBranchesPass : StructuredPass<"chain-branches"> {
  let summary = "Join neighbouring branches on one condition, and nest those that cannot both run";
}

def FormConditionsPass : StructuredPass<"form-conditions"> {
  let summary = "Make each branch test a lookup's outcome or a sum of products of comparisons";
}

def LocalizeValuesPass : StructuredPass<"localize-values"> {
  let summary = "Pass the values that cross a branch or a lookup through fields";
}

def FormUnitsPass : StructuredPass<"form-units"> {
  let summary = "Predicate control flow into gateways, matches and steps: the phase `parallel`";
}

// For the phase `parallel`, in the order in which they run.
class UnitPass<string name> : ParallelizePass<name>;

def ReassociatePass : UnitPass<"reassociate"> {
  let summary = "Balance chains of sums, logic, minima and maxima";
}

def LegalizePass : UnitPass<"legalize"> {
  let summary = "Rewrite the ops that the chip lacks in terms of those it has";
}

def SplitWordsPass : UnitPass<"split-words"> {
  let summary = "Split each step and action into the fewest instruction words";
}

def SplitStepsPass : UnitPass<"split-steps"> {
  let summary = "Give each instruction of a step a step of its own";
}

def DeferWritesPass : UnitPass<"defer-writes"> {
  let summary = "Move the writes that hold back a critical match into steps, through temporaries";
}

def SpeculatePass : UnitPass<"speculate"> {
  let summary = "Run critical units before their gateways, where no other branch can tell";
}

def MergeStepsPass : UnitPass<"merge-steps"> {
  let summary = "Join steps that run together and are ready in the same stage";
}
