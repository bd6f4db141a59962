//===- P4Expressions.td - Values and places -------------------------------===//

def P4_ConstOp : P4_Op<"const", [Pure]> {
  let summary = "A constant";
  let description = [{
    An integer for a number or a Boolean, a string for a string or an enum's member, an array for
    a struct, an array or a valid header, and `unit` for any type's default value.

        %ipv4 = p4.const 2048 : ui16
        %none = p4.const "NoError" : !error
  }];
  let arguments = (ins AnyAttr:$value);
  let results = (outs P4_Value:$result);
  let builders = [OpBuilder<(ins "::mlir::IntegerAttr":$value), [{
    build($_builder, $_state, value.getType(), value);
  }]>];
  let hasCustomAssemblyFormat = 1;
  let hasVerifier = 1;
}

def P4_UseOp : P4_Op<"use", [Pure, P4_UsesSymbols]> {
  let summary = "The object of a `p4.instance`, or the place of a `p4.global`";
  let arguments = (ins FlatSymbolRefAttr:$symbol);
  let results = (outs AnyType:$result);
  let assemblyFormat = "$symbol attr-dict `:` qualified(type($result))";
}

def P4_VariableOp : P4_Op<"variable"> {
  let summary = "A local variable; each time this runs, it is zero and its headers are invalid";
  let arguments = (ins StrAttr:$name);
  let results = (outs P4_RefType:$result);
  let assemblyFormat = "$name attr-dict `:` qualified(type($result))";
}

def P4_ReadOp : P4_Op<"read", [MemoryEffects<[MemRead]>,
    TypesMatchWith<"result is what the place holds", "result", "place", "RefType::get($_self)">]> {
  let summary = "The value that a place holds now";
  let arguments = (ins P4_RefType:$place);
  let results = (outs P4_Value:$result);
  let builders = [OpBuilder<(ins "::mlir::Value":$place), [{
    build($_builder, $_state, valueType(place.getType()), place);
  }]>];
  let assemblyFormat = "$place attr-dict `:` type($result)";
}

// Gives a place for a place, and a value for a value.
class P4_PartOp<string mnemonic> : P4_Op<mnemonic, [Pure]> {
  let results = (outs AnyType:$result);
  let skipDefaultBuilders = 1;
  let hasVerifier = 1;
}

def P4_MemberOp : P4_PartOp<"member"> {
  let summary = "A field of a record, or of a place that holds one";
  let arguments = (ins AnyType:$base, StrAttr:$field);
  let builders = [OpBuilder<(ins "::mlir::Value":$base, "::llvm::StringRef":$field)>];
  let assemblyFormat = "$base `[` $field `]` attr-dict `:` type($base) `->` type($result)";
}

def P4_ElementOp : P4_PartOp<"element"> {
  let summary = "An element of an array; out of range, it reads as zero and ignores writes";
  let arguments = (ins AnyType:$base, AnyInteger:$index);
  let builders = [OpBuilder<(ins "::mlir::Value":$base, "::mlir::Value":$index)>];
  let assemblyFormat = [{
    $base `[` $index `:` type($index) `]` attr-dict `:` type($base) `->` type($result)
  }];
}

def P4_SliceOp : P4_PartOp<"slice"> {
  let summary = "The bits `base[high:low]`, unsigned";
  let arguments = (ins AnyType:$base, I32Attr:$high, I32Attr:$low);
  let builders = [OpBuilder<(ins "::mlir::Value":$base, "unsigned":$high, "unsigned":$low)>];
  let assemblyFormat = "$base `[` $high `,` $low `]` attr-dict `:` type($base) `->` type($result)";
}

def P4_CursorOp : P4_Op<"cursor"> {
  let summary = "A stack's `next` or `last` element, or its `ui32` index";
  let description = [{
    `next` and `last` reject with `StackOutOfBounds` if there is no such element. It is
    `p4.extract` into `next`, or into a member of it, that moves the cursor.
  }];
  let arguments = (ins P4_CursorKind:$kind, AnyType:$stack);
  let results = (outs AnyType:$result);
  let skipDefaultBuilders = 1;
  let builders = [OpBuilder<(ins "CursorKind":$kind, "::mlir::Value":$stack)>];
  let assemblyFormat = "$kind $stack attr-dict `:` type($stack) `->` type($result)";
  let hasVerifier = 1;
}

def P4_AggregateOp : P4_Op<"aggregate", [Pure]> {
  let summary = "A struct, tuple, array or valid header, from all of its parts in order";
  let arguments = (ins Variadic<P4_Value>:$parts);
  let results = (outs AnyTypeOf<[P4_RecordType, P4_ArrayType]>:$result);
  let assemblyFormat = "`(` $parts `)` attr-dict `:` functional-type($parts, $result)";
  let hasVerifier = 1;
}

def P4_IsValidOp : P4_Op<"is_valid", [MemoryEffects<[MemRead]>]> {
  let summary = "Whether a header or union, as a value or in a place, is valid";
  let arguments = (ins AnyType:$header);
  let results = (outs I1:$result);
  let assemblyFormat = "$header attr-dict `:` type($header)";
  let hasVerifier = 1;
}

def P4_UnaryOp : P4_Op<"unary", [Pure, AllTypesMatch<["input", "result"]>]> {
  let summary = "Negation, or complement (which is `!` on a Boolean)";
  let arguments = (ins P4_UnaryKind:$kind, AnyInteger:$input);
  let results = (outs AnyInteger:$result);
  let assemblyFormat = "$kind $input attr-dict `:` type($input)";
}

def P4_BinaryOp : P4_Op<"binary", [Pure]> {
  let summary = "Arithmetic, signed if `lhs` is";
  let description = [{
    Both operands have one type, except in shifts and `concat`. A shift may exceed the width.
    Division and remainder by zero give zero. `and` and `or` also take Booleans.
  }];
  let arguments = (ins P4_BinaryKind:$kind, AnyInteger:$lhs, AnyInteger:$rhs);
  let results = (outs AnyInteger:$result);
  let skipDefaultBuilders = 1;
  let builders = [OpBuilder<(ins "BinaryKind":$kind, "::mlir::Value":$lhs, "::mlir::Value":$rhs)>];
  let assemblyFormat = "$kind $lhs `,` $rhs attr-dict `:` functional-type(operands, $result)";
  let hasVerifier = 1;
}

def P4_CompareOp : P4_Op<"compare", [Pure, AllTypesMatch<["lhs", "rhs"]>]> {
  let summary = "Orders two numbers, or tests any two values for equality";
  let arguments = (ins P4_CompareKind:$kind, P4_Value:$lhs, P4_Value:$rhs);
  let results = (outs I1:$result);
  let assemblyFormat = "$kind $lhs `,` $rhs attr-dict `:` type($lhs)";
  let hasVerifier = 1;
}

def P4_CastOp : P4_Op<"cast", [Pure]> {
  let summary = "Truncates a number or Boolean, or extends it by the input's own signedness";
  let arguments = (ins AnyInteger:$input);
  let results = (outs AnyInteger:$result);
  let assemblyFormat = "$input attr-dict `:` type($input) `to` type($result)";
}
