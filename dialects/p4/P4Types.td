//===- P4Types.td - The p4 dialect, its types and attributes --------------===//

#ifndef BRAID_P4_TYPES_TD
#define BRAID_P4_TYPES_TD

include "mlir/IR/AttrTypeBase.td"
include "mlir/IR/EnumAttr.td"
include "mlir/IR/OpBase.td"

def P4_Dialect : Dialect {
  let name = "p4";
  let cppNamespace = "::braid::p4";
  let summary = "An instantiated P4-14 or P4-16 program";
  let useDefaultTypePrinterParser = 1;
  let useDefaultAttributePrinterParser = 1;
  let extraClassDeclaration = [{ void registerTypesAndAttributes(); }];
}

class P4_Enum<string name, string summary, list<string> symbols, list<string> keywords>
    : I32EnumAttr<name, summary,
                  !foreach(i, !range(symbols), I32EnumAttrCase<symbols[i], i, keywords[i]>)> {
  let cppNamespace = "::braid::p4";
}

def P4_RecordKind : P4_Enum<"RecordKind", "kind of record",
    ["Struct", "Header", "Union"], ["struct", "header", "union"]>;
def P4_Direction : P4_Enum<"Direction", "direction of a parameter",
    ["None", "In", "Out", "InOut"], ["none", "in", "out", "inout"]>;
def P4_UnaryKind : P4_Enum<"UnaryKind", "unary operator", ["Neg", "Not"], ["neg", "not"]>;
def P4_BinaryKind : P4_Enum<"BinaryKind", "binary operator",
    ["Add", "Sub", "Mul", "Div", "Mod", "AddSat", "SubSat", "And", "Or", "Xor", "Shl", "Shr",
     "Concat"],
    ["add", "sub", "mul", "div", "mod", "add_sat", "sub_sat", "and", "or", "xor", "shl", "shr",
     "concat"]>;
def P4_CompareKind : P4_Enum<"CompareKind", "comparison",
    ["Eq", "Ne", "Lt", "Le", "Gt", "Ge"], ["eq", "ne", "lt", "le", "gt", "ge"]>;
def P4_CursorKind : P4_Enum<"CursorKind", "position in a stack",
    ["Next", "Last", "NextIndex", "LastIndex"], ["next", "last", "next_index", "last_index"]>;
def P4_ShiftKind : P4_Enum<"ShiftKind", "stack operation",
    ["Push", "Pop"], ["push_front", "pop_front"]>;
def P4_JumpKind : P4_Enum<"JumpKind", "jump statement",
    ["Return", "Exit", "Break", "Continue"], ["return", "exit", "break", "continue"]>;

//===----------------------------------------------------------------------===//
// Attributes
//===----------------------------------------------------------------------===//

class P4_Attr<string name, string keyword> : AttrDef<P4_Dialect, name> {
  let mnemonic = keyword;
}

def P4_FieldAttr : P4_Attr<"Field", "field"> {
  let summary = "A member of a record; its annotations may be null";
  let parameters = (ins "::mlir::StringAttr":$name, "::mlir::Type":$type,
                        OptionalParameter<"::mlir::DictionaryAttr">:$annotations);
  let hasCustomAssemblyFormat = 1;
  let builders = [AttrBuilderWithInferredContext<
      (ins "::llvm::StringRef":$name, "::mlir::Type":$type,
           CArg<"::mlir::DictionaryAttr", "{}">:$annotations), [{
    return $_get(type.getContext(), ::mlir::StringAttr::get(type.getContext(), name), type,
                 annotations);
  }]>];
}

def P4_ParameterAttr : P4_Attr<"Parameter", "parameter"> {
  let summary = "A parameter; `type` is that of the value, whatever the direction";
  let parameters = (ins EnumParameter<P4_Direction>:$direction, "::mlir::StringAttr":$name,
                        "::mlir::Type":$type,
                        OptionalParameter<"::mlir::DictionaryAttr">:$annotations);
  let assemblyFormat = "`<` $direction $name `,` $type (`,` $annotations^)? `>`";
  let builders = [AttrBuilderWithInferredContext<
      (ins "Direction":$direction, "::llvm::StringRef":$name, "::mlir::Type":$type,
           CArg<"::mlir::DictionaryAttr", "{}">:$annotations), [{
    return $_get(type.getContext(), direction, ::mlir::StringAttr::get(type.getContext(), name),
                 type, annotations);
  }]>];
  let extraClassDeclaration = [{
    bool isWritten() const {
      return getDirection() == Direction::Out || getDirection() == Direction::InOut;
    }
    /// The type of the argument: a reference for `out` and `inout`, else the value.
    ::mlir::Type getArgumentType() const;
  }];
}

def P4_MaskAttr : P4_Attr<"Mask", "mask"> {
  let summary = "The keyset `value &&& mask`";
  let parameters = (ins "::mlir::IntegerAttr":$value, "::mlir::IntegerAttr":$mask);
  let assemblyFormat = "`<` $value `,` $mask `>`";
}

def P4_RangeAttr : P4_Attr<"Range", "range"> {
  let summary = "The keyset `low .. high`";
  let parameters = (ins "::mlir::IntegerAttr":$low, "::mlir::IntegerAttr":$high);
  let assemblyFormat = "`<` $low `,` $high `>`";
}

//===----------------------------------------------------------------------===//
// Types. `bit<N>` is the builtin `uiN`, `int<N>` is `siN` and `bool` is `i1`.
//===----------------------------------------------------------------------===//

class P4_Type<string name, string keyword> : TypeDef<P4_Dialect, name> {
  let mnemonic = keyword;
}

def P4_RecordType : P4_Type<"Record", "record"> {
  let summary = "struct, header or union";
  let description = [{
    A tuple is a struct with an empty name.

        !p4.record<header "vlan_t" ["pcp": ui3, "dei": ui1, "vid": ui12]>
  }];
  let parameters = (ins EnumParameter<P4_RecordKind>:$kind, "::mlir::StringAttr":$name,
                        ArrayRefParameter<"FieldAttr">:$fields,
                        OptionalParameter<"::mlir::DictionaryAttr">:$annotations);
  let hasCustomAssemblyFormat = 1;
  let genVerifyDecl = 1;
  let extraClassDeclaration = [{
    bool isHeader() const { return getKind() == RecordKind::Header; }
    bool isUnion() const { return getKind() == RecordKind::Union; }
    std::optional<unsigned> findField(::llvm::StringRef name) const;
  }];
}

def P4_ArrayType : P4_Type<"Array", "array"> {
  let summary = "array, or stack of headers or unions";
  let parameters = (ins "unsigned":$size, "::mlir::Type":$element);
  let assemblyFormat = "`<` $size `x` $element `>`";
  let extraClassDeclaration = [{ bool isStack() const; }];
}

def P4_VarbitType : P4_Type<"Varbit", "varbit"> {
  let summary = "bit string of a bounded, variable length";
  let parameters = (ins "unsigned":$maxWidth);
  let assemblyFormat = "`<` $maxWidth `>`";
}

def P4_EnumType : P4_Type<"Enum", "enum"> {
  let summary = "enum with no representation; `error` is the one of that name";
  let parameters = (ins "::mlir::StringAttr":$name, "::mlir::ArrayAttr":$members);
  let assemblyFormat = "`<` $name `,` $members `>`";
  let extraClassDeclaration = [{
    std::optional<unsigned> findMember(::llvm::StringRef name) const;
  }];
}

def P4_ExternType : P4_Type<"Extern", "extern"> {
  let summary = "extern object or value set, with its type arguments";
  let parameters = (ins "::mlir::StringAttr":$name,
                        OptionalArrayRefParameter<"::mlir::Type">:$arguments);
  let assemblyFormat = "`<` $name (`,` $arguments^)? `>`";
}

def P4_StringType : P4_Type<"String", "string"> { let summary = "string"; }

def P4_ActionRunType : P4_Type<"ActionRun", "action_run"> {
  let summary = "choice of a table's action";
}

def P4_RefType : P4_Type<"Ref", "ref"> {
  let summary = "place that holds a value";
  let parameters = (ins "::mlir::Type":$value);
  let assemblyFormat = "`<` $value `>`";
  let builders = [TypeBuilderWithInferredContext<(ins "::mlir::Type":$value), [{
    return $_get(value.getContext(), value);
  }]>];
}

#endif
