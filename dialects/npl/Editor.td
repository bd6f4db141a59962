//===- Editor.td - Changes to the bytes of a packet --------*- tablegen -*-===//
//
// A header has fields, and may stand for some bytes of the packet. An op that
// *publishes* a header writes all its fields to those bytes.
//
//===----------------------------------------------------------------------===//

include "dialects/npl/NplDialect.td"

def Npl_CopyHeaderOp
    : Npl_Op<"copy_header", "Copy a header's fields, its `_PRESENT` and the bytes it stands for"> {
  let arguments = (ins SymbolRefAttr:$header, SymbolRefAttr:$source);
  let assemblyFormat = "$header `=` $source attr-dict";
}

class Npl_HeaderOp<string mnemonic, string what> : Npl_Op<mnemonic, what> {
  let arguments = (ins SymbolRefAttr:$header);
  let assemblyFormat = "$header attr-dict";
}

def Npl_AddHeaderOp : Npl_HeaderOp<"add_header", "Insert a header where its declaration puts it">;
def Npl_DeleteHeaderOp : Npl_HeaderOp<"delete_header", "Remove the bytes of a header">;

def Npl_ReplaceFieldOp
    : Npl_Op<"replace_field", "If the header is in the packet, write a field and publish"> {
  let arguments = (ins SymbolRefAttr:$place, Npl_Low:$low, Npl_Bits:$value);
  let assemblyFormat = "$place (`at` $low^)? `=` $value attr-dict `:` type($value)";
}

def Npl_ChecksumOp : Npl_Op<"checksum", "As `npl.replace_field`, with an Internet checksum"> {
  let description = [{
    Covers `inputs`, padded to 16 bits, and then all that follows the header `payload`. A varbit
    among the inputs counts with the length that it has.
  }];
  let arguments = (ins SymbolRefAttr:$place, Variadic<Npl_Bits>:$inputs,
                       OptionalAttr<SymbolRefAttr>:$payload);
  let assemblyFormat = [{
    $place `of` `(` ($inputs^ `:` type($inputs))? `)` (`payload` $payload^)? attr-dict
  }];
}

def Npl_UpdateLengthOp
    : Npl_Op<"update_length", "As `npl.replace_field`, with the bytes that follow the header"> {
  let arguments = (ins SymbolRefAttr:$place, UnitAttr:$with_header, UnitAttr:$truncated);
  let assemblyFormat = [{
    $place oilist(`with_header` $with_header | `truncated` $truncated) attr-dict
  }];
}

def Npl_LengthSourceOp
    : Npl_Op<"length_source", "Choose what later `npl.update_length`s of a field count"> {
  let description = "The payload has `bytes` bytes, if given, or else is measured.";
  let arguments = (ins SymbolRefAttr:$place, UnitAttr:$truncated, Optional<I32>:$bytes);
  let assemblyFormat = "$place (`truncated` $truncated^)? (`bytes` $bytes^)? attr-dict";
}

def Npl_TruncateOp : Npl_Op<"truncate", "Cut the packet to the length of a session"> {
  let arguments = (ins Npl_Count:$session);
  let assemblyFormat = "`session` $session attr-dict";
}

def Npl_SpliceOp : Npl_Op<"splice", "Replace `removed` bits of a varbit by `data`, and publish"> {
  let description = [{
    `offset` counts from the varbit's first bit; with none, the place is its end. Does nothing if
    the varbit lacks those bits, or has no room.
  }];
  let arguments = (ins SymbolRefAttr:$place, OptionalAttr<Npl_Count>:$offset, Npl_Count:$removed,
                       Optional<Npl_Bits>:$data);
  let assemblyFormat = [{
    $place (`at` $offset^)? `remove` $removed (`insert` $data^ `:` type($data))? attr-dict
  }];
}
