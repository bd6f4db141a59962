//===- PacketOps.td - Parsers, deparsers and sends ---------*- tablegen -*-===//

include "dialects/pipe/PipeDialect.td"

def Pipe_ValueSetOp : Pipe_Op<"value_set", Pipe_Declaration> {
  let summary = "Parser cases that software fills";
  let arguments = (ins SymbolNameAttr:$sym_name, StrAttr:$public_name, Pipe_Count:$size,
                       Pipe_BitsAttr:$type);
  let assemblyFormat = "$sym_name $public_name `size` $size attr-dict `:` $type";
}

def Pipe_SessionOp : Pipe_Op<"session", [HasParent<"ProgramOp">]> {
  let summary = "A mirror session that exists from the start, until software changes it";
  let arguments = (ins UI32Attr:$id, UI32Attr:$port);
  let assemblyFormat = "$id `port` $port attr-dict";
}

def Pipe_ParserOp
    : Pipe_Op<"parser", Pipe_Declaration # [IsolatedFromAbove, NoRegionArguments, NoTerminator,
                                            SingleBlock]> {
  let summary = "A state machine that reads the packet";
  let description = [{
    Starts at its first state. When a peek, an advance or an extract needs more bits than are
    left, that op does nothing, the rest of its state is skipped, and the parser goes to
    `on_short`, or ends if there is none. However parsing ends, the control runs next, and the
    packet position stays where it was.

        pipe.parser @parse ingress on_short "too_short" { ... }
  }];
  let arguments = (ins SymbolNameAttr:$sym_name, Pipe_Side:$side, OptionalAttr<StrAttr>:$on_short);
  let regions = (region SizedRegion<1>:$region);
  let assemblyFormat = "$sym_name $side (`on_short` $on_short^)? attr-dict-with-keyword $region";
  let skipDefaultBuilders = 1;
  let builders = [OpBuilder<(ins "::llvm::StringRef":$name, "Side":$side)>];
  let hasRegionVerifier = 1;
}

def Pipe_StateOp
    : Pipe_Op<"state", [HasParent<"ParserOp">, IsolatedFromAbove, NoRegionArguments]> {
  let summary = "A state of a parser";
  let description = [{
    Ends with a `pipe.transition`. The ops that touch the packet stand directly in it, never in an
    `scf.if`. Values reach other states only through fields.
  }];
  let arguments = (ins StrAttr:$state_name);
  let regions = (region SizedRegion<1>:$region);
  let assemblyFormat = "$state_name attr-dict-with-keyword $region";
  let skipDefaultBuilders = 1;
  let builders = [OpBuilder<(ins "::llvm::StringRef":$name)>];
  let extraClassDeclaration = [{
    ::mlir::Block *getBody() { return &getRegion().front(); }
    TransitionOp getTransition();
  }];
  let hasRegionVerifier = 1;
}

// Each of these can leave its state, so none may be dropped or moved past a write.
defvar Pipe_Consumes = [MemRead<Pipe_Packet>, MemWrite<Pipe_Packet>, MemRead<Pipe_Fields>];

def Pipe_PeekOp : Pipe_Op<"peek", [HasParent<"StateOp">, MemoryEffects<Pipe_Consumes>]> {
  let summary = "Read the bits that start `offset` bits after the packet position";
  let arguments = (ins Pipe_Offset:$offset);
  let results = (outs Pipe_Bits:$result);
  let assemblyFormat = "`at` $offset attr-dict `:` type($result)";
}

def Pipe_AdvanceOp : Pipe_Op<"advance", [HasParent<"StateOp">, MemoryEffects<Pipe_Consumes>]> {
  let summary = "Move the packet position on by a number of bits";
  let arguments = (ins I32:$bits);
  let assemblyFormat = "$bits attr-dict";
}

def Pipe_ExtractOp
    : Pipe_UserOp<"extract", [HasParent<"StateOp">,
                              MemoryEffects<Pipe_Consumes # [MemWrite<Pipe_Fields>]>]> {
  let summary = "Fill a header from the packet, make it valid and move past it";
  let description = [{
    `variable_bits` is the length of the header's variable field, if it has one. The code before
    must make sure that it is no more than that field's width.
  }];
  let arguments = (ins FlatSymbolRefAttr:$header, Optional<I32>:$variable_bits);
  let assemblyFormat = "$header (`variable` $variable_bits^)? attr-dict";
}

def Pipe_TransitionOp
    : Pipe_Op<"transition", [HasParent<"StateOp">, NoRegionArguments, NoTerminator, SingleBlock,
                             Terminator]> {
  let summary = "Go to the state of the first case that matches `key`, or else to `next`";
  let description = [{
    With no state to go to, parsing ends.

        pipe.transition to "ethernet"
        pipe.transition accept on %type : i16 {
          pipe.case 0x800 mask 0xffff : i16 to "ipv4"
        }
  }];
  let arguments = (ins OptionalAttr<StrAttr>:$next, Optional<Pipe_Bits>:$key);
  let regions = (region MaxSizedRegion<1>:$cases);
  let assemblyFormat = [{
    custom<NextState>($next) (`on` $key^ `:` type($key) custom<Body>($cases))? attr-dict
  }];
  let skipDefaultBuilders = 1;
  // With a key, makes an empty block for the cases.
  let builders = [OpBuilder<(ins "::mlir::StringAttr":$next, CArg<"::mlir::Value", "{}">:$key)>];
  let hasRegionVerifier = 1;
}

def Pipe_CaseOp : Pipe_UserOp<"case", [HasParent<"TransitionOp">]> {
  let summary = "A value under a mask, or a value set, and the state that it leads to";
  let arguments = (ins OptionalAttr<APIntAttr>:$value, OptionalAttr<APIntAttr>:$mask,
                       OptionalAttr<FlatSymbolRefAttr>:$value_set, OptionalAttr<StrAttr>:$next);
  let assemblyFormat = [{
    custom<Pattern>($value, $mask, $value_set) custom<NextState>($next) attr-dict
  }];
  let builders = [OpBuilder<(ins "const ::llvm::APInt &":$value, "const ::llvm::APInt &":$mask,
                                 "::mlir::StringAttr":$next)>];
}

def Pipe_DeparserOp : Pipe_Op<"deparser", Pipe_Code> {
  let summary = "The end of a trip: checksums, then emits and sends";
  let description = [{
    Runs after the control. It applies no table, and from its first emit or send on it changes
    nothing, so that these all see the final fields. A trip that makes no send drops its packet.

    Its conditions cost no stage if they compare plain fields and constants, and neither does the
    write of a `pipe.hash` of plain fields. Other code takes trailing stages.
  }];
  let arguments = (ins Pipe_Side:$side);
  let regions = (region SizedRegion<1>:$region);
  let assemblyFormat = "$side attr-dict-with-keyword $region";
  let skipDefaultBuilders = 1;
  let builders = [OpBuilder<(ins "Side":$side)>];
  let hasRegionVerifier = 1;
}

defvar Pipe_Outputs = [MemoryEffects<[MemRead<Pipe_Fields>, MemWrite<Pipe_Packet>]>];

def Pipe_EmitOp : Pipe_UserOp<"emit", Pipe_Outputs> {
  let summary = "Append a header, if it is valid, to the deparsed packet";
  let arguments = (ins FlatSymbolRefAttr:$header);
  let assemblyFormat = "$header attr-dict";
  let hasVerifier = 1;
}

def Pipe_SendOp : Pipe_UserOp<"send", Pipe_Outputs # [AttrSizedOperandSegments]> {
  let summary = "Start another trip, or put the packet on the wire";
  let description = [{
    This is unicast, multicast, every clone, resubmission and recirculation; `Send` in
    `proto/config.proto` defines each content and destination. A `deparsed` packet has every emit
    that runs, before or after the send.

    In the next trip, the fields in `keeps` start with the values that they have now, and those in
    `sets` (which wins) with `values`. Then `parser` runs, if there is one, from the start of the
    bytes, or for `fields` from the present position.

        pipe.send fields to egress port(%port : i9) keeps [@a, @b]
        pipe.send received to egress session(%id : i32) parser @again sets [@path](%one : i2)
        pipe.send deparsed to wire direct truncate(%bytes : i32)
  }];
  let arguments = (ins Pipe_Content:$content, Pipe_Next:$next, Pipe_Destination:$destination,
                       Optional<Pipe_Bits>:$target, OptionalAttr<FlatSymbolRefAttr>:$parser,
                       OptionalAttr<FlatSymbolRefArrayAttr>:$keeps,
                       OptionalAttr<FlatSymbolRefArrayAttr>:$sets, Variadic<Pipe_Bits>:$values,
                       Optional<Pipe_Bits>:$truncate, Optional<Pipe_Bits>:$queue);
  let assemblyFormat = [{
    $content `to` $next $destination (`` `(` $target^ `:` type($target) `)`)? (`parser` $parser^)?
    (`keeps` $keeps^)? (`sets` $sets^)? (`` `(` $values^ `:` type($values) `)`)?
    (`truncate` `(` $truncate^ `:` type($truncate) `)`)?
    (`queue` `(` $queue^ `:` type($queue) `)`)? attr-dict
  }];
  let extraClassDeclaration = [{
    ::llvm::ArrayRef<::mlir::Attribute> getKeptFields() {
      return getKeepsAttr() ? getKeepsAttr().getValue() : ::llvm::ArrayRef<::mlir::Attribute>();
    }
    ::llvm::ArrayRef<::mlir::Attribute> getSetFields() {
      return getSetsAttr() ? getSetsAttr().getValue() : ::llvm::ArrayRef<::mlir::Attribute>();
    }
    /// None for the wire.
    std::optional<Side> getNextSide();
  }];
  let hasVerifier = 1;
}
