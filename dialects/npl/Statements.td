//===- Statements.td - Control, lookups and the parser -----*- tablegen -*-===//

include "dialects/npl/NplDialect.td"

def Npl_WriteOp : Npl_Op<"write", "Replace as many bits as `value` has, from bit `low` up"> {
  let description = "A write to a header changes no bytes until an editor call publishes it.";
  let arguments = (ins SymbolRefAttr:$place, Npl_Low:$low, Npl_Bits:$value);
  let assemblyFormat = "$place (`at` $low^)? `=` $value attr-dict `:` type($value)";
}

def Npl_IfOp : Npl_Op<"if", "A branch", Npl_Blocks> {
  let arguments = (ins I1:$condition);
  let regions = (region SizedRegion<1>:$then_region, MaxSizedRegion<1>:$else_region);
  let assemblyFormat = [{
    $condition attr-dict-with-keyword custom<Body>($then_region)
    (`else` custom<Body>($else_region)^)?
  }];
}

def Npl_SwitchOp : Npl_Op<"switch", "Run the first case that matches under its mask", Npl_Blocks> {
  let description = [{
    A default is a last case whose mask is zero.

        npl.switch %type : i16
        case 0x8100 mask 0xFFFF {
          npl.next_node @vlan
        }
  }];
  let arguments = (ins Npl_Bits:$value, TypedArrayAttrBase<APIntAttr, "integers">:$labels,
                       TypedArrayAttrBase<APIntAttr, "integers">:$masks);
  let regions = (region VariadicRegion<SizedRegion<1>>:$cases);
  let assemblyFormat = [{
    $value attr-dict `:` type($value) `` custom<Cases>(ref(type($value)), $labels, $masks, $cases)
  }];
  let hasVerifier = 1;
}

class Npl_NamingOp<string mnemonic, string what> : Npl_Op<mnemonic, what> {
  let arguments = (ins FlatSymbolRefAttr:$target);
  let assemblyFormat = "$target attr-dict";
}

def Npl_CallOp : Npl_NamingOp<"call", "Run a function">;
def Npl_ExecuteOp : Npl_NamingOp<"execute", "Run a special function, or search a dynamic table">;
def Npl_ParseBeginOp : Npl_NamingOp<"parse_begin", "Parse the packet from a root node">;
def Npl_ParseContinueOp
    : Npl_NamingOp<"parse_continue", "Resume parsing, if it is paused at this node">;
def Npl_NextNodeOp : Npl_NamingOp<"next_node", "Jump to a node at once">;
def Npl_ParseBreakOp : Npl_NamingOp<"parse_break", "Pause parsing, to resume at a node">;

def Npl_ExtractOp : Npl_Op<"extract", "Fill a header from the packet, and move past it"> {
  let arguments = (ins SymbolRefAttr:$header);
  let assemblyFormat = "$header attr-dict";
}

def Npl_LookupOp : Npl_Op<"lookup", "Build the keys, search, and assign the fields"> {
  let arguments = (ins FlatSymbolRefAttr:$table, Npl_Count:$number);
  let assemblyFormat = "$table `(` $number `)` attr-dict";
}

def Npl_UseStrengthOp : Npl_Op<"use_strength", "Pick the row that gives this lookup's strengths"> {
  let arguments = (ins FlatSymbolRefAttr:$strengths, Npl_Bits:$row);
  let assemblyFormat = "$strengths `[` $row `:` type($row) `]` attr-dict";
}

def Npl_ResolveOp
    : Npl_Op<"strength_resolve", "Give a place the value of the strongest candidate", Npl_Blocks> {
  let description = [{
    Starts from the place's own value and `strength`. Only a greater strength takes over.

        npl.strength_resolve @meta::@cos : i3 strength %own : i4 {
          npl.candidate @by_vlan::@cos lookup 0 strength @profile::@cos
        }
  }];
  let arguments = (ins SymbolRefAttr:$place, Npl_Low:$low, Npl_BitsAttr:$type, Npl_Bits:$strength);
  let regions = (region SizedRegion<1>:$region);
  let assemblyFormat = [{
    $place (`at` $low^)? `:` $type `strength` $strength `:` type($strength)
    attr-dict-with-keyword custom<Body>($region)
  }];
}

def Npl_CandidateOp : Npl_Op<"candidate", "A field of one lookup", [HasParent<"ResolveOp">]> {
  let arguments = (ins SymbolRefAttr:$field, Npl_Count:$lookup, OptionalAttr<Npl_Count>:$view,
                       SymbolRefAttr:$strength);
  let assemblyFormat = "$field `lookup` $lookup (`view` $view^)? `strength` $strength attr-dict";
}

def Npl_DropOp : Npl_Op<"drop", "Drop the packet; the strongest code is the one counted"> {
  let arguments = (ins I16:$code, I32:$strength);
  let assemblyFormat = "$code `strength` $strength attr-dict";
}

def Npl_TraceOp : Npl_Op<"trace", "Tell software a code"> {
  let arguments = (ins I16:$code);
  let assemblyFormat = "$code attr-dict";
}

def Npl_CountOp : Npl_Op<"count", "Count the packet"> {
  let arguments = (ins Npl_Bits:$counter);
  let assemblyFormat = "$counter attr-dict `:` type($counter)";
}

def Npl_PrintOp : Npl_Op<"print", "Print `format`, with a value for each `{}` or `{x}`"> {
  let arguments = (ins StrAttr:$format, Variadic<Npl_Bits>:$values);
  let assemblyFormat = "$format `(` ($values^ `:` type($values))? `)` attr-dict";
}
