//===- P4Ops.td - All ops of the p4 dialect -------------------------------===//

include "dialects/p4/P4Types.td"
include "mlir/IR/OpAsmInterface.td"
include "mlir/IR/SymbolInterfaces.td"
include "mlir/Interfaces/InferTypeOpInterface.td"
include "mlir/Interfaces/SideEffectInterfaces.td"

class P4_Op<string mnemonic, list<Trait> traits = []> : Op<P4_Dialect, mnemonic, traits>;

def P4_UsesSymbols : DeclareOpInterfaceMethods<SymbolUserOpInterface>;
def P4_Annotations : OptionalAttr<DictionaryAttr>;
def P4_Value : Type<Neg<P4_RefType.predicate>, "value">;

include "dialects/p4/P4Declarations.td"
include "dialects/p4/P4Expressions.td"
include "dialects/p4/P4Statements.td"
include "dialects/p4/P4Parsers.td"
include "dialects/p4/P4Tables.td"
