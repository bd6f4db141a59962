//===- StateOps.td - State that outlasts a packet ----------*- tablegen -*-===//
//
// A declaration's `public_name` is what the control plane calls it. One with a
// `table` is direct: it has a cell for each `pipe.entry_index` of that table, so
// its size is one more than the table's.
//
// An op with a clear `when` does nothing and yields 0. So does one whose index,
// of at most 64 bits, is past the size.
//
//===----------------------------------------------------------------------===//

include "dialects/pipe/PipeDialect.td"

def Pipe_RegisterOp : Pipe_UserOp<"register", Pipe_Declaration> {
  let summary = "An array of values that packets read and write";
  let description = [{
    `part_names` and `part_bits` name the parts of a cell, most significant first.

        pipe.register @seen "ingress.seen" size 1024 : i32
  }];
  let arguments = (ins SymbolNameAttr:$sym_name, StrAttr:$public_name, Pipe_Count:$size,
                       Pipe_BitsAttr:$type, OptionalAttr<APIntAttr>:$initial,
                       OptionalAttr<StrArrayAttr>:$part_names,
                       OptionalAttr<DenseI32ArrayAttr>:$part_bits,
                       OptionalAttr<FlatSymbolRefAttr>:$table);
  let assemblyFormat = [{
    $sym_name $public_name `size` $size (`table` $table^)? (`initial` `(` $initial^ `)`)?
    (`parts` $part_names^ $part_bits)? attr-dict `:` $type
  }];
  let hasVerifier = 1;
}

def Pipe_CounterOp : Pipe_UserOp<"counter", Pipe_Declaration> {
  let summary = "An array of packet and byte counts";
  let arguments = (ins SymbolNameAttr:$sym_name, StrAttr:$public_name, Pipe_Count:$size,
                       UnitAttr:$packets, UnitAttr:$bytes, OptionalAttr<FlatSymbolRefAttr>:$table);
  let assemblyFormat = [{
    $sym_name $public_name `size` $size (`packets` $packets^)? (`bytes` $bytes^)?
    (`table` $table^)? attr-dict
  }];
}

def Pipe_MeterOp : Pipe_UserOp<"meter", Pipe_Declaration> {
  let summary = "An array of two-rate three-colour markers, of packets or of bytes";
  let arguments = (ins SymbolNameAttr:$sym_name, StrAttr:$public_name, Pipe_Count:$size,
                       UnitAttr:$bytes, OptionalAttr<FlatSymbolRefAttr>:$table);
  let assemblyFormat = [{
    $sym_name $public_name `size` $size (`bytes` $bytes^)? (`table` $table^)? attr-dict
  }];
}

def Pipe_DigestOp : Pipe_Op<"digest", Pipe_Declaration> {
  let summary = "A kind of message from packets to software";
  let arguments = (ins SymbolNameAttr:$sym_name, StrAttr:$public_name, StrArrayAttr:$field_names,
                       DenseI32ArrayAttr:$field_bits);
  let assemblyFormat = "$sym_name $public_name $field_names $field_bits attr-dict";
  let hasVerifier = 1;
}

def Pipe_RegisterReadOp : Pipe_UserOp<"register_read"> {
  let summary = "Read a cell of a register";
  let arguments = (ins Arg<FlatSymbolRefAttr, "", [MemRead<Pipe_State>]>:$object,
                       Pipe_Bits:$index, Optional<I1>:$when);
  let results = (outs Pipe_Bits:$result);
  let assemblyFormat = [{
    $object `[` $index `:` type($index) `]` (`when` $when^)? attr-dict `:` type($result)
  }];
}

def Pipe_RegisterWriteOp : Pipe_UserOp<"register_write"> {
  let summary = "Write a cell of a register";
  let arguments = (ins Arg<FlatSymbolRefAttr, "", [MemWrite<Pipe_State>]>:$object,
                       Pipe_Bits:$index, Pipe_Bits:$value, Optional<I1>:$when);
  let assemblyFormat = [{
    $object `[` $index `:` type($index) `]` `=` $value (`when` $when^)? attr-dict `:` type($value)
  }];
}

def Pipe_RegisterUpdateOp : Pipe_UserOp<"register_update"> {
  let summary = "Read, change and write a cell in one step";
  let description = [{
    The region gets the cell's value and yields its new one, and has no effects. The result is the
    old value, or the new one with `yields_new`. This is the form that a stateful atom runs.

        %old = pipe.register_update @seen[%i : i10] : i32 {
        ^bb0(%count: i32):
          %next = arith.addi %count, %one : i32
          pipe.yield %next : i32
        }
  }];
  let arguments = (ins Arg<FlatSymbolRefAttr, "", Pipe_Changes>:$object, Pipe_Bits:$index,
                       Optional<I1>:$when, UnitAttr:$yields_new);
  let results = (outs Pipe_Bits:$result);
  let regions = (region SizedRegion<1>:$region);
  let assemblyFormat = [{
    $object `[` $index `:` type($index) `]` (`yields_new` $yields_new^)?
    (`when` $when^)? attr-dict `:` type($result) custom<Body>($region)
  }];
  let hasRegionVerifier = 1;
}

def Pipe_CountOp : Pipe_UserOp<"count"> {
  let summary = "Count one packet, and the bytes with which the trip began";
  let arguments = (ins Arg<FlatSymbolRefAttr, "", Pipe_Changes>:$object, Pipe_Bits:$index,
                       Optional<I1>:$when);
  let assemblyFormat = "$object `[` $index `:` type($index) `]` (`when` $when^)? attr-dict";
}

def Pipe_MarkOp : Pipe_UserOp<"mark"> {
  let summary = "Run a meter";
  let description = [{
    Colours are 0 green, 1 yellow and 2 red. A colour-blind meter is one that is given green.
  }];
  let arguments = (ins Arg<FlatSymbolRefAttr, "", Pipe_Changes>:$object, Pipe_Bits:$index,
                       I<2>:$colour, Optional<I1>:$when);
  let results = (outs I<2>:$result);
  let assemblyFormat = [{
    $object `[` $index `:` type($index) `]` `,` $colour (`when` $when^)? attr-dict
  }];
}

def Pipe_NotifyOp : Pipe_UserOp<"notify", [AttrSizedOperandSegments]> {
  let summary = "Send a digest to software";
  let arguments = (ins Arg<FlatSymbolRefAttr, "", [MemWrite<Pipe_State>]>:$object,
                       Variadic<Pipe_Bits>:$values, Optional<I1>:$when);
  let assemblyFormat = [{
    $object `(` ($values^ `:` type($values))? `)` (`when` $when^)? attr-dict
  }];
}

def Pipe_RandomOp
    : Pipe_Op<"random", [AllTypesMatch<["low", "high", "result"]>, MemoryEffects<Pipe_Changes>]> {
  let summary = "A uniform random number from `low` to `high`, both included";
  let description = "Each op has its own stream. If `high` is less than `low`, it yields `low`.";
  let arguments = (ins Pipe_Bits:$low, Pipe_Bits:$high, Optional<I1>:$when);
  let results = (outs Pipe_Bits:$result);
  let assemblyFormat = "$low `,` $high (`when` $when^)? attr-dict `:` type($result)";
}

def Pipe_LogOp
    : Pipe_Op<"log", [AttrSizedOperandSegments, MemoryEffects<[MemWrite<Pipe_State>]>]> {
  let summary = "Print a message; a fatal one is a failed assertion, and stops the run";
  let description = [{
    Each `{}` in `format` stands for the next value in decimal, and each `{x}` for it in hex.
  }];
  let arguments = (ins StrAttr:$format, Variadic<Pipe_Bits>:$values, UnitAttr:$fatal,
                       Optional<I1>:$when);
  let assemblyFormat = [{
    (`fatal` $fatal^)? $format `(` ($values^ `:` type($values))? `)` (`when` $when^)? attr-dict
  }];
}
