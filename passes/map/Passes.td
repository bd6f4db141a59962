//===- Passes.td - The mapping passes ----------------------*- tablegen -*-===//

include "mlir/Pass/PassBase.td"

// Each needs a program that has its chip, and leaves one past the phase `parallel` as it is.
class MapPass<string name> : Pass<"pipe-" # name, "::braid::pipe::ProgramOp"> {
  let options = [Option<"printStatistics", "statistics", "bool", "false",
                        "Report, as remarks, how often each change was made">];
}

def BranchParsersPass : MapPass<"branch-parsers"> {
  let summary = "Turn the branches and conditions in parser states into transitions";
  let description = [{
    Logic over comparisons with constants becomes TCAM rows, and takes no instruction.
  }];
}

def SplitParserKeysPass : MapPass<"split-parser-keys"> {
  let summary = "Match a key that is wider than the parser's TCAM in several states";
}

def ScheduleParsersPass : MapPass<"schedule-parsers"> {
  let summary = "Cut parser states into hardware states of one word each, and count their rows";
}

def SplitStatePass : MapPass<"split-state"> {
  let summary = "Cut each register, counter and meter that is too large for a stage into banks";
}

def AllocatePhvPass : MapPass<"allocate-phv"> {
  let summary = "Give fields containers that add no dependency, on each side that has the room";
}

def PackPhvPass : MapPass<"pack-phv"> {
  let summary = "Slice, pack and overlay the fields of each side that has no containers yet";
  let description = [{
    Keeps to the stages of `pipe-plan-stages` if it can, and ends the phase: the program is then
    `mapped`.
  }];
}

def CheckPhvPass : Pass<"pipe-check-phv", "::braid::pipe::ProgramOp"> {
  let summary = "Check that a mapped program's fields have containers, and prove its overlays";
}
