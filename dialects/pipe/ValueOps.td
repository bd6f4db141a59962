//===- ValueOps.td - Arithmetic that `arith` lacks ---------*- tablegen -*-===//

include "dialects/pipe/PipeDialect.td"

def Pipe_SliceOp : Pipe_Op<"slice", [Pure]> {
  let summary = "Take a run of adjacent bits";
  let description = [{
    Yields as many bits of `input` as the result type holds, from bit `low` up. Bit 0 is the least
    significant.

        %version = pipe.slice %byte at 4 : i8 -> i4
  }];
  let arguments = (ins Pipe_Bits:$input, Pipe_Offset:$low);
  let results = (outs Pipe_Bits:$result);
  let assemblyFormat = "$input `at` $low attr-dict `:` type($input) `->` type($result)";
  let hasVerifier = 1;
  let hasFolder = 1;
  let hasCanonicalizeMethod = 1;
}

def Pipe_ConcatOp : Pipe_Op<"concat", [Pure, InferTypeOpAdaptor]> {
  let summary = "Join values, most significant first";
  let arguments = (ins Variadic<Pipe_Bits>:$inputs);
  let results = (outs Pipe_Bits:$result);
  let assemblyFormat = "$inputs attr-dict `:` type($inputs)";
  let hasFolder = 1;
  let hasCanonicalizeMethod = 1;
}

class Pipe_BinaryOp<string mnemonic, string what, list<Trait> traits>
    : Pipe_Op<mnemonic, traits # [Pure]> {
  let summary = what;
  let arguments = (ins Pipe_Bits:$lhs, Pipe_Bits:$rhs, UnitAttr:$is_signed);
  let results = (outs Pipe_Bits:$result);
  let assemblyFormat = "(`signed` $is_signed^)? $lhs `,` $rhs attr-dict `:` type($result)";
  let extraClassDeclaration = [{
    ::llvm::APInt evaluate(const ::llvm::APInt &lhs, const ::llvm::APInt &rhs);
  }];
  let hasFolder = 1;
}

def Pipe_ShlOp : Pipe_BinaryOp<"shl", "Shift left", [AllTypesMatch<["lhs", "result"]>]> {
  let description = [{
    The amount is unsigned and of any width. Unlike in `arith`, too large an amount is defined: it
    shifts every bit out.
  }];
  let arguments = (ins Pipe_Bits:$lhs, Pipe_Bits:$rhs);
  let assemblyFormat = "$lhs `,` $rhs attr-dict `:` type($lhs) `,` type($rhs)";
  let hasCanonicalizeMethod = 1;
}

def Pipe_ShrOp : Pipe_BinaryOp<"shr", "Shift right", [AllTypesMatch<["lhs", "result"]>]> {
  let description = "As `pipe.shl`. A signed shift brings in copies of the top bit.";
  let assemblyFormat = [{
    (`signed` $is_signed^)? $lhs `,` $rhs attr-dict `:` type($lhs) `,` type($rhs)
  }];
  let hasCanonicalizeMethod = 1;
}

def Pipe_AddSatOp
    : Pipe_BinaryOp<"add_sat", "Add, stopping at the ends of the range",
                    [SameOperandsAndResultType]>;

def Pipe_SubSatOp
    : Pipe_BinaryOp<"sub_sat", "Subtract, stopping at the ends of the range",
                    [SameOperandsAndResultType]>;

class Pipe_DivisionOp<string mnemonic, string what>
    : Pipe_BinaryOp<mnemonic, what, [SameOperandsAndResultType]> {
  let arguments = (ins Pipe_Bits:$lhs, Pipe_Bits:$rhs);
  let assemblyFormat = "$lhs `,` $rhs attr-dict `:` type($result)";
  let hasCanonicalizeMethod = 1;
}

def Pipe_DivOp : Pipe_DivisionOp<"div", "Unsigned quotient; all ones if the divisor is zero">;
def Pipe_RemOp : Pipe_DivisionOp<"rem", "Unsigned remainder; the dividend if the divisor is zero">;

def Pipe_HashOp
    : Pipe_Op<"hash", [AttrSizedOperandSegments,
                       DeclareOpInterfaceMethods<MemoryEffectsOpInterface>]> {
  let summary = "A hash or checksum";
  let description = [{
    Hashes the concatenation of `inputs`, padded at the end with zeros to whole bytes, and then,
    with `payload`, the bytes from the packet position on. Of input `variable[i]` only the low
    `lengths[i]` bits count. The hash is reduced by `modulus` (modulo 0 it is 0), and is then cut
    or zero-extended to the result.

        %sum = pipe.hash csum16(%a, %b : i16, i32) payload : i16
  }];
  let arguments = (ins Pipe_HashAlgorithm:$algorithm, Variadic<Pipe_Bits>:$inputs,
                       OptionalAttr<DenseI32ArrayAttr>:$variable, Variadic<Pipe_Bits>:$lengths,
                       UnitAttr:$payload, Optional<Pipe_Bits>:$modulus);
  let results = (outs Pipe_Bits:$result);
  let assemblyFormat = [{
    $algorithm `` `(` ($inputs^ `:` type($inputs))? `)`
    (`variable` $variable^ `(` $lengths `:` type($lengths) `)`)? (`payload` $payload^)?
    (`mod` `(` $modulus^ `:` type($modulus) `)`)? attr-dict `:` type($result)
  }];
  let hasVerifier = 1;
}
