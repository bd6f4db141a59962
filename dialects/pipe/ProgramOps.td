//===- ProgramOps.td - The program and its fields ----------*- tablegen -*-===//

include "dialects/pipe/PipeDialect.td"

def Pipe_ProgramOp
    : Pipe_Op<"program", [IsolatedFromAbove, NoRegionArguments, NoTerminator, SingleBlock,
                          SymbolTable]> {
  let summary = "A whole switch program";
  let description = [{
    Holds the declarations and the parsers, and exactly one `pipe.control` and one
    `pipe.deparser` for each side. Packets from the ports start at the ingress parser `entry`.
    `chip` is the encoded chip, in hex, that the program is being compiled for.

        pipe.program "router" version 1 lowered entry @parse { ... }
  }];
  let arguments = (ins StrAttr:$program_name, I32Attr:$version, Pipe_Phase:$phase,
                       FlatSymbolRefAttr:$entry, OptionalAttr<StrAttr>:$chip);
  let regions = (region SizedRegion<1>:$region);
  let assemblyFormat = [{
    $program_name `version` $version $phase `entry` $entry attr-dict-with-keyword $region
  }];
  let skipDefaultBuilders = 1;
  let builders = [OpBuilder<(ins "::llvm::StringRef":$name, "::llvm::StringRef":$entry)>];
  let extraClassDeclaration = [{
    static constexpr uint32_t currentVersion = 1;
    ControlOp getControl(Side side);
    DeparserOp getDeparser(Side side);
  }];
  let hasVerifier = 1;
  let hasRegionVerifier = 1;
}

def Pipe_FieldOp : Pipe_Op<"field", Pipe_Declaration> {
  let summary = "Storage that lasts for one trip";
  let description = [{
    Every trip starts with the field zero, unless the send that began it keeps or sets the field,
    or a `pipe.input` loads it. PHV allocation gives it a list of container slices for each side
    that needs it, most significant first, each as container, offset and width.

        pipe.field @ipv4.ttl : i8
  }];
  let arguments = (ins SymbolNameAttr:$sym_name, Pipe_BitsAttr:$type,
                       OptionalAttr<DenseI32ArrayAttr>:$ingress_slices,
                       OptionalAttr<DenseI32ArrayAttr>:$egress_slices);
  let assemblyFormat = [{
    $sym_name (`ingress` $ingress_slices^)? (`egress` $egress_slices^)? attr-dict `:` $type
  }];
  let builders = [OpBuilder<(ins "::llvm::StringRef":$name, "unsigned":$width), [{
    build($_builder, $_state, name, $_builder.getIntegerType(width), nullptr, nullptr);
  }]>];
  let extraClassDeclaration = [{
    unsigned getWidth() { return getType().getWidth(); }
    ::mlir::DenseI32ArrayAttr getSlices(Side side) {
      return side == Side::Ingress ? getIngressSlicesAttr() : getEgressSlicesAttr();
    }
  }];
  let hasVerifier = 1;
}

def Pipe_HeaderOp : Pipe_UserOp<"header", Pipe_Declaration> {
  let summary = "Fields in wire order, and a valid bit";
  let description = [{
    The members are ordinary fields. At most one has a variable length: its value is
    right-aligned, with zeros above, and the field `length` holds its length in bits.

        pipe.header @options valid @options.valid [@options.data] variable 0 length @options.bits
  }];
  let arguments = (ins SymbolNameAttr:$sym_name, FlatSymbolRefAttr:$valid,
                       FlatSymbolRefArrayAttr:$fields, OptionalAttr<I32Attr>:$variable,
                       OptionalAttr<FlatSymbolRefAttr>:$length);
  let assemblyFormat = [{
    $sym_name `valid` $valid $fields (`variable` $variable^ `length` $length)? attr-dict
  }];
}

def Pipe_InputOp : Pipe_UserOp<"input", [HasParent<"ProgramOp">]> {
  let summary = "Load a fact about the trip into a field";
  let description = [{
    Acts at the start of every trip through `side`, after the send's fields have arrived. The
    fact is divided by `divisor` and reduced by `modulus`, where these are not 0, and is then cut
    or zero-extended to the field. Times are in nanoseconds.

        pipe.input ingress @timestamp = trip_time divisor 1000
  }];
  let arguments = (ins Pipe_Side:$side, FlatSymbolRefAttr:$field, Pipe_InputKind:$kind,
                       DefaultValuedAttr<I64Attr, "0">:$divisor,
                       DefaultValuedAttr<I64Attr, "0">:$modulus);
  let assemblyFormat = [{
    $side $field `=` $kind (`divisor` $divisor^)? (`modulus` $modulus^)? attr-dict
  }];
}

def Pipe_ControlOp : Pipe_Op<"control", Pipe_Code> {
  let summary = "The match-action code of one side";
  let description = [{
    Runs after the parser. From the phase `parallel` on it holds only units. `containers` is the
    width of each PHV container of this side, once they are allocated.
  }];
  let arguments = (ins Pipe_Side:$side, OptionalAttr<DenseI32ArrayAttr>:$containers);
  let regions = (region SizedRegion<1>:$region);
  let assemblyFormat = "$side (`containers` $containers^)? attr-dict-with-keyword $region";
  let skipDefaultBuilders = 1;
  let builders = [OpBuilder<(ins "Side":$side)>];
  let hasRegionVerifier = 1;
}

def Pipe_ReadOp : Pipe_UserOp<"read"> {
  let summary = "Read a whole field";
  let arguments = (ins Arg<FlatSymbolRefAttr, "", [MemRead<Pipe_Fields>]>:$field);
  let results = (outs Pipe_Bits:$result);
  let assemblyFormat = "$field attr-dict `:` type($result)";
  let builders = [OpBuilder<(ins "FieldOp":$field)>];
}

def Pipe_WriteOp : Pipe_UserOp<"write"> {
  let summary = "Write a field, or a run of its bits";
  let description = [{
    Replaces as many bits as `value` has, from bit `low` up. The others keep their values.

        pipe.write @flags at 2 = %bit : i1
  }];
  let arguments = (ins Arg<FlatSymbolRefAttr, "", [MemWrite<Pipe_Fields>]>:$field,
                       Pipe_Bits:$value, DefaultValuedAttr<Pipe_Offset, "0">:$low);
  let assemblyFormat = "$field (`at` $low^)? `=` $value attr-dict `:` type($value)";
  let builders = [
    OpBuilder<(ins "FieldOp":$field, "::mlir::Value":$value, CArg<"unsigned", "0">:$low)>];
}

def Pipe_YieldOp
    : Pipe_Op<"yield", [Pure, Terminator,
                        ParentOneOf<["GatewayOp", "MatchOp", "RegisterUpdateOp"]>]> {
  let summary = "Give a region's values to its op";
  let arguments = (ins Variadic<Pipe_Bits>:$values);
  let assemblyFormat = "attr-dict ($values^ `:` type($values))?";
}
