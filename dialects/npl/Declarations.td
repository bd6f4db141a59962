//===- Declarations.td - What an NPL program declares ------*- tablegen -*-===//

include "dialects/npl/NplDialect.td"

// A declaration whose members are symbols.
class Npl_ScopeOp<string mnemonic, string what>
    : Npl_Op<mnemonic, what, Npl_TopLevel # Npl_Blocks # [Symbol, SymbolTable]> {
  let regions = (region SizedRegion<1>:$region);
}

class Npl_CodeOp<string mnemonic, string what, list<Trait> traits>
    : Npl_Op<mnemonic, what, traits # Npl_Blocks # [IsolatedFromAbove]> {
  let regions = (region SizedRegion<1>:$region);
}

def Npl_StructOp : Npl_ScopeOp<"struct", "The shape of a bus, header, group or packet"> {
  let description = [{
    `bits` is the sum of its fields and members. An array is a member for each element.

        npl.struct @ipv4_t bits 480 {
          npl.field @hdr_len : i4
          ...
          npl.field @option varbit : i320
          npl.header_length @hdr_len : i4 times 4 plus 0
        }
  }];
  let arguments = (ins SymbolNameAttr:$sym_name, Npl_Count:$bits);
  let assemblyFormat = "$sym_name `bits` $bits attr-dict-with-keyword $region";
}

def Npl_FieldOp
    : Npl_Op<"field", "Named bits",
             [Symbol, ParentOneOf<["StructOp", "RegisterOp", "TableOp", "SpecialFunctionOp"]>]> {
  let description = [{
    In a table it is a `key` or data, and the field marked `view` chooses among an entry's data
    views. In a register it has a `reset` value.
  }];
  let arguments = (ins SymbolNameAttr:$sym_name, Npl_BitsAttr:$type, UnitAttr:$varbit,
                       UnitAttr:$key, UnitAttr:$view, OptionalAttr<APIntAttr>:$reset);
  let assemblyFormat = [{
    $sym_name oilist(`varbit` $varbit | `key` $key | `view` $view | `reset` `(` $reset `)`)
    attr-dict `:` $type
  }];
  let extraClassDeclaration = "unsigned getWidth() { return getType().getWidth(); }";
}

def Npl_MemberOp : Npl_Op<"member", "A field that is an earlier struct",
                          [Symbol, HasParent<"StructOp">]> {
  let arguments = (ins SymbolNameAttr:$sym_name, FlatSymbolRefAttr:$shape);
  let assemblyFormat = "$sym_name attr-dict `:` $shape";
}

def Npl_OverlayOp : Npl_Op<"overlay", "Another name for bits of a struct",
                           [Symbol, HasParent<"StructOp">]> {
  let description = [{
        npl.overlay @tag = @pcp[2:0], @vid[11:0]
  }];
  let arguments = (ins SymbolNameAttr:$sym_name, FlatSymbolRefArrayAttr:$bases,
                       DenseI32ArrayAttr:$lows, DenseI32ArrayAttr:$widths);
  let assemblyFormat = "$sym_name `=` custom<Slices>($bases, $lows, $widths) attr-dict";
}

def Npl_HeaderLengthOp
    : Npl_Op<"header_length", "The bytes in a header that has a varbit", [HasParent<"StructOp">]> {
  let arguments = (ins FlatSymbolRefAttr:$field, Npl_Low:$low, Npl_BitsAttr:$type,
                       Npl_Count:$times, Npl_Count:$plus);
  let assemblyFormat = "$field (`at` $low^)? `:` $type `times` $times `plus` $plus attr-dict";
}

def Npl_EnumOp : Npl_Op<"enum", "Named constants, which code holds by value",
                        Npl_TopLevel # [Symbol]> {
  let arguments = (ins SymbolNameAttr:$sym_name, DictionaryAttr:$members, UnitAttr:$automatic);
  let assemblyFormat = "(`auto` $automatic^)? $sym_name $members attr-dict-with-keyword";
}

class Npl_InstanceOp<string mnemonic, string what>
    : Npl_Op<mnemonic, what, Npl_TopLevel # [Symbol]> {
  let arguments = (ins SymbolNameAttr:$sym_name, FlatSymbolRefAttr:$shape);
  let assemblyFormat = "$sym_name attr-dict `:` $shape";
}

def Npl_BusOp : Npl_InstanceOp<"bus", "Fields that travel with a packet, and start at zero">;
def Npl_PacketOp : Npl_InstanceOp<"packet", "Groups of headers">;
def Npl_StrengthOp : Npl_InstanceOp<"strength", "Rows of strengths, which software fills">;

def Npl_RegisterOp : Npl_ScopeOp<"register", "Fields that outlast a packet"> {
  let arguments = (ins SymbolNameAttr:$sym_name);
  let assemblyFormat = "$sym_name attr-dict-with-keyword $region";
}

def Npl_TableOp : Npl_ScopeOp<"table", "A logical table"> {
  let description = [{
    Holds its fields, and then a `npl.key_construct` and a `npl.fields_assign`.

        npl.table @ports index size 128 to 128 {
          npl.field @port key : i7
          npl.field @vid : i12
          npl.key_construct { ... }
          npl.fields_assign { ... }
        }
  }];
  let arguments = (ins SymbolNameAttr:$sym_name, Npl_TableType:$table_type, Npl_Count:$min_size,
                       Npl_Count:$max_size);
  let assemblyFormat = [{
    $sym_name $table_type `size` $min_size `to` $max_size attr-dict-with-keyword $region
  }];
}

def Npl_KeyConstructOp
    : Npl_CodeOp<"key_construct", "Writes the keys, which start at zero", [HasParent<"TableOp">]> {
  let assemblyFormat = "attr-dict-with-keyword $region";
}

def Npl_FieldsAssignOp
    : Npl_CodeOp<"fields_assign", "Runs after a lookup; on a miss, with all fields zero",
                 [HasParent<"TableOp">]> {
  let assemblyFormat = "attr-dict-with-keyword $region";
}

def Npl_SpecialFunctionOp : Npl_ScopeOp<"special_function", "A block of the target, or an extern"> {
  let description = [{
    Its fields are its signals. The function `behavior` reads and writes them; with none, the
    special function must be a built-in one.
  }];
  let arguments = (ins SymbolNameAttr:$sym_name, OptionalAttr<FlatSymbolRefAttr>:$behavior);
  let assemblyFormat = "$sym_name (`behavior` $behavior^)? attr-dict-with-keyword $region";
}

def Npl_DynamicTableOp : Npl_Op<"dynamic_table", "A table whose rules software shapes",
                                Npl_TopLevel # [Symbol]> {
  let arguments = (ins SymbolNameAttr:$sym_name, Npl_Count:$size);
  let assemblyFormat = "$sym_name `size` $size attr-dict";
}

def Npl_BindOp : Npl_CodeOp<"bind", "Connect a special function or a dynamic table", Npl_TopLevel> {
  let description = [{
    Takes effect where the target runs, and its expressions are evaluated there. One with no `mode`
    holds in every usage mode. The inputs of one that `selects` choose the usage mode, or are a
    dynamic table's preselectors.

        npl.bind @mmu mode 0 {
          %0 = npl.read @meta::@ports : i128
          npl.input "l2_ports" = %0 : i128
          npl.output "port" to @meta::@port : i7
        }
  }];
  let arguments = (ins FlatSymbolRefAttr:$target, OptionalAttr<Npl_Count>:$mode, UnitAttr:$selects);
  let assemblyFormat = [{
    $target (`mode` $mode^)? (`selects` $selects^)? attr-dict-with-keyword $region
  }];
}

def Npl_InputOp : Npl_Op<"input", "A signal into a block", [HasParent<"BindOp">]> {
  let arguments = (ins StrAttr:$signal, Npl_Bits:$value);
  let assemblyFormat = "$signal `=` $value attr-dict `:` type($value)";
}

def Npl_OutputOp : Npl_Op<"output", "A signal out of a block", [HasParent<"BindOp">]> {
  let arguments = (ins StrAttr:$signal, SymbolRefAttr:$place, Npl_Low:$low, Npl_BitsAttr:$type);
  let assemblyFormat = "$signal `to` $place (`at` $low^)? attr-dict `:` $type";
}

def Npl_FunctionOp : Npl_CodeOp<"function", "Code with a name", Npl_TopLevel # [Symbol]> {
  let arguments = (ins SymbolNameAttr:$sym_name);
  let assemblyFormat = "$sym_name attr-dict-with-keyword $region";
}

def Npl_NodeOp : Npl_CodeOp<"node", "A parser node; leaving it with no jump ends parsing",
                            Npl_TopLevel # [Symbol]> {
  let arguments = (ins SymbolNameAttr:$sym_name, UnitAttr:$root);
  let assemblyFormat = "$sym_name (`root` $root^)? attr-dict-with-keyword $region";
}

def Npl_ProgramOp
    : Npl_CodeOp<"program", "The steps that each packet takes",
                 Npl_TopLevel # [DeclareOpInterfaceMethods<SymbolUserOpInterface>]> {
  let description = "A module has one. It checks every use of a name in the module.";
  let arguments = (ins StrAttr:$program_name);
  let assemblyFormat = "$program_name attr-dict-with-keyword $region";
}

def Npl_AnnotationOp : Npl_Op<"annotation", "A directive, or an attribute of no declaration",
                              Npl_TopLevel> {
  let arguments = (ins StrAttr:$text);
  let assemblyFormat = "$text attr-dict";
}
