//===- NplDialect.td - The dialect and its enumerations ----*- tablegen -*-===//

#ifndef BRAID_NPL_DIALECT_TD
#define BRAID_NPL_DIALECT_TD

include "mlir/IR/EnumAttr.td"
include "mlir/IR/OpBase.td"
include "mlir/IR/SymbolInterfaces.td"
include "mlir/Interfaces/SideEffectInterfaces.td"

def Npl_Dialect : Dialect {
  let name = "npl";
  let cppNamespace = "::braid::npl";
  let summary = "A checked NPL program";
}

class Npl_Op<string mnemonic, string what, list<Trait> traits = []>
    : Op<Npl_Dialect, mnemonic, traits> {
  let summary = what;
}

defvar Npl_TopLevel = [HasParent<"::mlir::ModuleOp">];
defvar Npl_Blocks = [NoRegionArguments, NoTerminator, SingleBlock];

def Npl_Bits : Type<CPred<"::braid::npl::isBits($_self)">, "signless integer of 1 to 65536 bits",
                    "::mlir::IntegerType">;
def Npl_BitsAttr : TypeAttrOf<Npl_Bits>;
def Npl_Count : ConfinedAttr<I32Attr, [IntNonNegative]>;
def Npl_Low : DefaultValuedAttr<Npl_Count, "0">;

class Npl_Enum<string name, string summary, list<string> symbols, list<string> keywords>
    : I32EnumAttr<name, summary,
                  !foreach(i, !range(symbols), I32EnumAttrCase<symbols[i], i, keywords[i]>)> {
  let cppNamespace = "::braid::npl";
}

def Npl_TableType : Npl_Enum<"TableType", "how a logical table is searched",
    ["Index", "Hash", "Tcam", "Alpm"], ["index", "hash", "tcam", "alpm"]>;

def Npl_Operator : Npl_Enum<"Operator", "a binary operator",
    ["Add", "Sub", "Mul", "Div", "Rem", "And", "Or", "Xor", "Shl", "Shr", "Eq", "Ne", "Lt", "Le"],
    ["add", "sub", "mul", "div", "rem", "and", "or", "xor", "shl", "shr", "eq", "ne", "lt", "le"]>;

def Npl_Fact : Npl_Enum<"Fact", "a fact about a lookup",
    ["Ran", "Valid", "HitIndex"], ["ran", "valid", "hit_index"]>;

#endif
