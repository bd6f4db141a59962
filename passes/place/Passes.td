//===- Passes.td - The placing passes ----------------------*- tablegen -*-===//

include "mlir/Pass/PassBase.td"

defvar StatisticsOption = Option<"printStatistics", "statistics", "bool", "false",
                                 "Report, as remarks, what the pass did">;

def PlanStagesPass : Pass<"pipe-plan-stages", "::braid::pipe::ProgramOp"> {
  let summary = "Pencil in stages for `pipe-pack-phv`, if a side has no containers yet";
  let description = [{
    Places the units as if no field shared a container, and sorts them by stage, so that the lives
    of fields are as short in the list as they are on the chip.
  }];
  let options = [StatisticsOption];
}

def ClearLateFieldsPass : Pass<"pipe-clear-late-fields", "::braid::pipe::ProgramOp"> {
  let summary = "Clear fields shortly before their first planned use, so that their lives are short";
  let options = [StatisticsOption];
}

def PlaceTablesPass : Pass<"pipe-place-tables", "::braid::pipe::ProgramOp"> {
  let summary = "Give each unit of a mapped program its stage, and each match its memory";
  let options = [
    Option<"placer", "placer", "std::string", "\"search\"", "ffd, ffl, ffls, ilp or search">,
    Option<"objective", "objective", "std::string", "\"stages\"", "stages, latency or power">,
    StatisticsOption];
}
