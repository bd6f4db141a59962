//===- UnitOps.td - Predicated match-action units ----------*- tablegen -*-===//
//
// From the phase `parallel` on, a control is a flat list of units, and still
// means what it does when they run in order. A unit runs if each unit in `after`
// ran and had one of the outcomes listed beside it.
//
// A word is one VLIW instruction word: it has no branches, its reads come before
// its writes, and no result of one of its instructions feeds another.
//
//===----------------------------------------------------------------------===//

include "dialects/pipe/PipeDialect.td"

def Pipe_UnitInterface : OpInterface<"UnitInterface"> {
  let cppNamespace = "::braid::pipe";
  let description = "A gateway, a match or a step.";
  let methods = [
    InterfaceMethod<"Unique in the program.", "::llvm::StringRef", "getUnitName">,
    InterfaceMethod<"The outcomes of the units it waits for.", "::mlir::OperandRange", "getAfter">,
    InterfaceMethod<"For each of those, the outcomes that enable it.", "::mlir::ArrayAttr",
                    "getOutcomes">,
    InterfaceMethod<"Set by placement.", "::std::optional<uint32_t>", "getStage">,
    InterfaceMethod<"", "void", "setStage", (ins "::std::optional<uint32_t>":$stage)>];
  let verify = "return ::braid::pipe::verifyUnit($_op);";
}

defvar Pipe_Unit = [HasParent<"ControlOp">, IsolatedFromAbove, NoTerminator,
                    Pipe_UnitInterface, RecursiveMemoryEffects, SingleBlock];
defvar Pipe_UnitArguments = (ins StrAttr:$unit_name, Variadic<I32>:$after,
                                 TypedArrayAttrBase<DenseI32ArrayAttr, "outcome lists">:$outcomes,
                                 OptionalAttr<I32Attr>:$stage);
defvar Pipe_UnitFormat = "$unit_name `` custom<Enables>($after, $outcomes) (`stage` $stage^)? ";

def Pipe_GatewayOp : Pipe_Op<"gateway", Pipe_Unit # [NoRegionArguments]> {
  let summary = "Test a condition; the outcome is 1 if it holds, else 0";
  let description = [{
        %g = pipe.gateway "is_ipv4" {
          %valid = pipe.read @ipv4.valid : i1
          pipe.yield %valid : i1
        }
  }];
  let arguments = Pipe_UnitArguments;
  let results = (outs I32:$outcome);
  let regions = (region SizedRegion<1>:$condition);
  let assemblyFormat = Pipe_UnitFormat # "attr-dict-with-keyword custom<Body>($condition)";
  let hasRegionVerifier = 1;
}

def Pipe_MatchOp : Pipe_UserOp<"match", Pipe_Unit> {
  let summary = "Look up a table and run one word";
  let description = [{
    The first region yields the keys. Then comes a word for each action, as in `pipe.apply`. The
    outcome is twice the index of the action, plus 1 on a hit. Placement sets `parts`: for each,
    its stage, its memory (0 SRAM, 1 TCAM), the blocks in a unit and the number of units.

        %m = pipe.match "routes" after %g [1] table @routes {
          %dst = pipe.read @ipv4.dst : i32
          pipe.yield %dst : i32
        } action(%port: i9) {
          pipe.write @port = %port : i9
        }
  }];
  let arguments = !con(Pipe_UnitArguments, (ins Arg<FlatSymbolRefAttr, "", Pipe_Changes>:$table,
                                                OptionalAttr<DenseI32ArrayAttr>:$parts));
  let results = (outs I32:$outcome);
  let regions = (region SizedRegion<1>:$key, VariadicRegion<SizedRegion<1>>:$actions);
  let assemblyFormat = Pipe_UnitFormat # [{
    `table` $table (`parts` $parts^)? attr-dict-with-keyword custom<Body>($key)
    custom<Actions>($actions)
  }];
  let hasRegionVerifier = 1;
}

def Pipe_StepOp : Pipe_Op<"step", Pipe_Unit # [NoRegionArguments]> {
  let summary = "Run one word";
  let arguments = Pipe_UnitArguments;
  let regions = (region SizedRegion<1>:$word);
  let assemblyFormat = Pipe_UnitFormat # "attr-dict-with-keyword custom<Body>($word)";
}
