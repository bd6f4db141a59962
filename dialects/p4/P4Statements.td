//===- P4Statements.td - Assignments, calls and control flow --------------===//

def P4_AssignOp : P4_Op<"assign",
    [TypesMatchWith<"value fits the place", "value", "place", "RefType::get($_self)">]> {
  let summary = "Stores a value; a header's validity is part of it";
  let arguments = (ins P4_RefType:$place, P4_Value:$value);
  let assemblyFormat = "$place `=` $value attr-dict `:` type($value)";
}

def P4_SetValidOp : P4_Op<"set_valid"> {
  let summary = "`setValid`, which zeroes a header that was invalid, or `setInvalid`";
  let arguments = (ins P4_RefType:$header, BoolAttr:$valid);
  let assemblyFormat = "$header `,` $valid attr-dict `:` qualified(type($header))";
  let hasVerifier = 1;
}

def P4_ShiftStackOp : P4_Op<"shift_stack"> {
  let summary = "`push_front` or `pop_front`; the elements left free are invalid";
  let arguments = (ins P4_ShiftKind:$kind, P4_RefType:$stack, I32Attr:$count);
  let assemblyFormat = "$kind $stack `,` $count attr-dict `:` qualified(type($stack))";
  let hasVerifier = 1;
}

def P4_CallOp : P4_Op<"call", [P4_UsesSymbols]> {
  let summary = "Calls an action or function, or applies a parser or control";
  let description = [{
    `out` and `inout` arguments are places, which the call copies in and out.
  }];
  let arguments = (ins FlatSymbolRefAttr:$callee, Variadic<AnyType>:$arguments);
  let results = (outs Optional<P4_Value>:$result);
  let assemblyFormat = "$callee `(` $arguments `)` attr-dict `:` functional-type(operands, results)";
}

def P4_CopyInOp : P4_Op<"copy_in",
    [MemoryEffects<[MemRead]>, AllTypesMatch<["place", "result"]>]> {
  let summary = "A place, of which a `p4.call` copies in the value that it holds now";
  let description = "It is needed for an `inout` argument that a later argument may change.";
  let arguments = (ins P4_RefType:$place);
  let results = (outs P4_RefType:$result);
  let assemblyFormat = "$place attr-dict `:` qualified(type($place))";
}

def P4_ExternCallOp : P4_Op<"extern_call"> {
  let summary = "Calls an extern function or method";
  let description = [{
    A method is named `Type.method`, and its object is the first argument. `out` and `inout`
    arguments are places.

        p4.extern_call "counter.count"(%bytes, %port) : (!p4.extern<"counter">, ui32) -> ()
  }];
  let arguments = (ins StrAttr:$callee, Variadic<AnyType>:$arguments);
  let results = (outs Optional<P4_Value>:$result);
  let assemblyFormat = "$callee `(` $arguments `)` attr-dict `:` functional-type(operands, results)";
}

def P4_YieldOp : P4_Op<"yield", [Pure, Terminator,
                                 ParentOneOf<["IfOp", "ForOp", "TableActionOp"]>]> {
  let summary = "Ends a region that gives values; other regions have no terminator";
  let arguments = (ins Variadic<AnyType>:$values);
  let assemblyFormat = "attr-dict ($values^ `:` type($values))?";
}

// Its builder creates a block in each region.
class P4_NestingOp<string mnemonic, list<Trait> traits = []>
    : P4_Op<mnemonic, traits # [NoTerminator, NoRegionArguments]> {
  let skipDefaultBuilders = 1;
  let hasRegionVerifier = 1;
}

def P4_IfOp : P4_NestingOp<"if"> {
  let summary = "`if`, and with a result `?:`, `&&` and `||`";
  let arguments = (ins I1:$condition);
  let results = (outs Optional<P4_Value>:$result);
  let regions = (region SizedRegion<1>:$then_region, SizedRegion<1>:$else_region);
  let builders = [OpBuilder<(ins "::mlir::Value":$condition, CArg<"::mlir::Type", "{}">:$type)>];
  let assemblyFormat = [{
    $condition (`->` type($result)^)? custom<Branches>($then_region, $else_region) attr-dict
  }];
}

def P4_SwitchOp : P4_NestingOp<"switch"> {
  let summary = "Runs the first case that lists the value; an empty list is `default`";
  let description = [{
    Labels are constants, or symbols of actions if the value is an `action_run`.

        p4.switch %run : !p4.action_run case [@route, @bridge] {...} case [] {...}
  }];
  let arguments = (ins P4_Value:$value, TypedArrayAttrBase<ArrayAttr, "label lists">:$labels);
  let regions = (region VariadicRegion<SizedRegion<1>>:$cases);
  let builders = [OpBuilder<(ins "::mlir::Value":$value, "::mlir::ArrayAttr":$labels)>];
  let assemblyFormat = "$value `:` type($value) custom<Cases>($labels, $cases) attr-dict";
}

def P4_ForOp : P4_NestingOp<"for"> {
  let summary = "Runs `body`, then `update`, while `condition` yields true";
  let regions = (region SizedRegion<1>:$condition, SizedRegion<1>:$body, SizedRegion<1>:$update);
  let builders = [OpBuilder<(ins)>];
  let assemblyFormat = [{
    custom<Body>($condition) `do` custom<Body>($body) `then` custom<Body>($update) attr-dict
  }];
}

def P4_JumpOp : P4_Op<"jump"> {
  let summary = "`return`, `exit`, `break` or `continue`; what follows it in its block is dead";
  let arguments = (ins P4_JumpKind:$kind, Optional<P4_Value>:$value);
  let assemblyFormat = "$kind (`(` $value^ `:` type($value) `)`)? attr-dict";
  let hasVerifier = 1;
}
