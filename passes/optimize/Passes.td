//===- Passes.td - The optimizing passes -------------------*- tablegen -*-===//

include "mlir/Pass/PassBase.td"

// Each leaves a program past the phase `lowered` as it is.
class OptimizePass<string name> : Pass<"pipe-" # name, "::braid::pipe::ProgramOp"> {
  let options = [Option<"printStatistics", "statistics", "bool", "false",
                        "Report, as remarks, how often each change was made">];
}

def HoistDefaultsPass : OptimizePass<"hoist-defaults"> {
  let summary = "Move a field's first constant into the parser or the send, where it takes no stage";
}

def MergeTablesPass : OptimizePass<"merge-tables"> {
  let summary = "Compose or merge the lookup of a constant table with the lookup before it";
}

def NarrowFieldsPass : OptimizePass<"narrow-fields"> {
  let summary = "Drop the top bits of metadata that are always zero or never read";
}

def PropagateFieldsPass : OptimizePass<"propagate-fields"> {
  let summary = "Propagate constants and copies through fields, and fold what they decide";
  let description = [{
    Follows the known bits of every field through parsers, controls, deparsers and sends. Folds
    branches and parser cases, removes writes that change nothing, and turns masks and constant
    shifts into slices, which cost nothing on the chip.
  }];
}

def PrintHeaderExclusionPass : Pass<"pipe-print-header-exclusion", "::braid::pipe::ProgramOp"> {
  let summary = "Report, as remarks, the headers and fields that could share storage";
}

def RemoveDeadCodePass : OptimizePass<"remove-dead-code"> {
  let summary = "Remove code and fields that reach no packet and no state";
  let description = [{
    Works bit by bit, across trips. Sends carry, and inputs load, only what the next trip needs.
    A lookup whose actions do nothing goes, and its table stays.
  }];
}

def SimplifyParsersPass : OptimizePass<"simplify-parsers"> {
  let summary = "Remove and merge parsers, states and cases";
  let description = [{
    Removes parsers that no send names, states that cannot be reached or do nothing, and cases that
    act as the default does. Merges states that are alike, and joins chains of states.
  }];
}

def SimplifyTablesPass : OptimizePass<"simplify-tables"> {
  let summary = "Inline lookups that have one answer, and empty actions that cannot run";
}

def TallyIncrementsPass : OptimizePass<"tally-increments"> {
  let summary = "Turn a long chain of constant increments of a field into flags and one sum";
}
