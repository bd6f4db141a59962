//===- Expressions.td - Values -----------------------------*- tablegen -*-===//
//
// An expression stands right before the one statement that uses it, so it means
// the same wherever a lowering evaluates it. All values are unsigned.
//
//===----------------------------------------------------------------------===//

include "dialects/npl/NplDialect.td"
include "mlir/IR/BuiltinAttributes.td"

class Npl_ExpressionOp<string mnemonic, string what, list<Trait> traits = []>
    : Npl_Op<mnemonic, what, traits> {
  let results = (outs Npl_Bits:$result);
}

def Npl_ConstantOp
    : Npl_ExpressionOp<"constant", "A number", [AllTypesMatch<["number", "result"]>]> {
  let arguments = (ins Builtin_IntegerAttr:$number);
  let assemblyFormat = "$number attr-dict";
  let extraClassDeclaration = "::llvm::APInt getValue() { return getNumber().getValue(); }";
}

def Npl_ReadOp : Npl_ExpressionOp<"read", "Read a field, an overlay or a whole struct"> {
  let description = [{
    A place is a bus, packet, register, table or special function, and a path of members. Outside
    its table, a table's field has the value that the latest lookup found.

        %vid = npl.read @in_pkt::@l2::@vlan::@vid : i12
  }];
  let arguments = (ins SymbolRefAttr:$place);
  let assemblyFormat = "$place attr-dict `:` type($result)";
}

def Npl_PresentOp : Npl_Op<"present", "A header's `_PRESENT`"> {
  let arguments = (ins SymbolRefAttr:$header);
  let results = (outs I1:$result);
  let assemblyFormat = "$header attr-dict";
}

def Npl_VarbitLengthOp : Npl_Op<"varbit_length", "The bits that a varbit holds now"> {
  let arguments = (ins SymbolRefAttr:$place);
  let results = (outs I32:$result);
  let assemblyFormat = "$place attr-dict";
}

def Npl_CurrentOp : Npl_ExpressionOp<"current", "Bits that the parser has not yet consumed"> {
  let arguments = (ins Npl_Count:$offset);
  let assemblyFormat = "`at` $offset attr-dict `:` type($result)";
}

def Npl_FactOp : Npl_ExpressionOp<"fact", "A table's `_LOOKUPn`, `_VALID` or `_HIT_INDEXn`"> {
  let description = "With no `lookup`, it is about the latest one.";
  let arguments = (ins Npl_Fact:$fact, FlatSymbolRefAttr:$table, OptionalAttr<Npl_Count>:$lookup);
  let assemblyFormat = "$fact $table (`lookup` $lookup^)? attr-dict `:` type($result)";
}

def Npl_SliceOp : Npl_ExpressionOp<"slice", "A run of bits; bit 0 is the least significant"> {
  let arguments = (ins Npl_Bits:$input, Npl_Count:$low);
  let assemblyFormat = "$input `at` $low attr-dict `:` type($input) `->` type($result)";
  let hasVerifier = 1;
}

def Npl_ConcatOp : Npl_ExpressionOp<"concat", "Join values, most significant first"> {
  let arguments = (ins Variadic<Npl_Bits>:$inputs);
  let assemblyFormat = "$inputs attr-dict `:` type($inputs) `->` type($result)";
  let hasVerifier = 1;
}

def Npl_BinaryOp : Npl_ExpressionOp<"binary", "Arithmetic, logic or a comparison"> {
  let description = [{
    A comparison yields one bit, and a shift takes an amount of any width. Otherwise the operands
    and the result are equally wide, and the result wraps.
  }];
  let arguments = (ins Npl_Operator:$kind, Npl_Bits:$lhs, Npl_Bits:$rhs);
  let assemblyFormat = [{
    $kind $lhs `,` $rhs attr-dict `:` type($lhs) `,` type($rhs) `->` type($result)
  }];
  let hasVerifier = 1;
}
