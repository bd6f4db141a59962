//===- P4Parsers.td - Parser states and the packet ------------------------===//

def P4_StateOp : P4_NestingOp<"state", [Symbol, HasParent<"ParserOp">]> {
  let summary = "A parser state, which ends in `p4.transition` or `p4.select`";
  let arguments = (ins SymbolNameAttr:$sym_name);
  let regions = (region SizedRegion<1>:$body);
  let builders = [OpBuilder<(ins "::llvm::StringRef":$symbol)>];
  let assemblyFormat = "$sym_name custom<Body>($body) attr-dict";
}

class P4_BranchOp<string mnemonic>
    : P4_Op<mnemonic, [Terminator, P4_UsesSymbols, ParentOneOf<["StateOp", "ParserOp"]>]>;

def P4_TransitionOp : P4_BranchOp<"transition"> {
  let summary = "Goes to a state; `@accept` and `@reject` need no definition";
  let arguments = (ins FlatSymbolRefAttr:$target);
  let assemblyFormat = "$target attr-dict";
}

def P4_SelectOp : P4_BranchOp<"select"> {
  let summary = "Goes to the target of the first case that matches, or rejects with `NoMatch`";
  let description = [{
    A case is a list with one keyset for each key, `unit` for the default, or the symbol of a
    value set. A keyset is a constant, `#p4.mask`, `#p4.range`, or `unit` for any value.

        p4.select(%type : ui16) case [2048 : ui16] -> @ipv4 case unit -> @accept
  }];
  let arguments = (ins Variadic<AnyTypeOf<[AnyInteger, P4_EnumType]>>:$keys, ArrayAttr:$cases,
                       FlatSymbolRefArrayAttr:$targets);
  let assemblyFormat = [{
    `(` ($keys^ `:` type($keys))? `)` custom<Transitions>($cases, $targets) attr-dict
  }];
}

def P4_ExtractOp : P4_Op<"extract"> {
  let summary = "Fills a place from the packet; `bits` is the length of its varbit field";
  let arguments = (ins P4_RefType:$header, Optional<UI32>:$bits);
  let assemblyFormat = "$header (`,` $bits^)? attr-dict `:` qualified(type($header))";
  let hasVerifier = 1;
}

def P4_LookaheadOp : P4_Op<"lookahead"> {
  let summary = "Reads the packet `offset` bits ahead, without moving";
  let arguments = (ins I32Attr:$offset);
  let results = (outs P4_Value:$result);
  let assemblyFormat = "`at` $offset attr-dict `:` type($result)";
}

def P4_AdvanceOp : P4_Op<"advance"> {
  let summary = "Skips bits of the packet";
  let arguments = (ins UI32:$bits);
  let assemblyFormat = "$bits attr-dict";
}

def P4_VerifyOp : P4_Op<"verify"> {
  let summary = "Rejects with `error` unless the condition holds";
  let arguments = (ins I1:$condition, P4_EnumType:$error);
  let assemblyFormat = "$condition `,` $error attr-dict `:` qualified(type($error))";
}

def P4_EmitOp : P4_Op<"emit"> {
  let summary = "Appends the valid headers in a value to the packet";
  let arguments = (ins P4_Value:$value);
  let assemblyFormat = "$value attr-dict `:` type($value)";
}
