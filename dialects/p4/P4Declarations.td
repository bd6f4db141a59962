//===- P4Declarations.td - Blocks, instances and packages -----------------===//

// Its builder creates the body, with one argument for each parameter.
class P4_CallableOp<string mnemonic, list<Trait> traits = []>
    : P4_Op<mnemonic, traits # [Symbol, NoTerminator, SingleBlock,
        DeclareOpInterfaceMethods<OpAsmOpInterface, ["getAsmBlockArgumentNames"]>]> {
  let arguments = (ins SymbolNameAttr:$sym_name,
                       TypedArrayAttrBase<P4_ParameterAttr, "parameters">:$parameters,
                       OptionalAttr<TypeAttr>:$return_type, OptionalAttr<StrAttr>:$api_name,
                       P4_Annotations:$annotations);
  let regions = (region SizedRegion<1>:$region);
  let skipDefaultBuilders = 1;
  let builders = [OpBuilder<(ins "::llvm::StringRef":$symbol,
                                 "::llvm::ArrayRef<ParameterAttr>":$parameters)>];
  let hasCustomAssemblyFormat = 1;
  let hasVerifier = 1;
}

def P4_ParserOp : P4_CallableOp<"parser", [SymbolTable, IsolatedFromAbove]> {
  let summary = "One instance of a parser";
  let description = [{
    The body holds variables and states, and ends in a `p4.transition` to the first state.

        p4.parser @parse(%packet "packet": !p4.extern<"packet_in">, out %hdr "hdr": !headers) {...}
  }];
}

def P4_ControlOp : P4_CallableOp<"control", [SymbolTable, IsolatedFromAbove]> {
  let summary = "One instance of a control";
  let description = [{
    The body runs from top to bottom. Actions and tables stand among its statements, and see the
    parameters and variables above them.
  }];
}

def P4_ActionOp : P4_CallableOp<"action", [ParentOneOf<["ControlOp", "::mlir::ModuleOp"]>]> {
  let summary = "An action; its directionless parameters come last and are its data";
}

def P4_FunctionOp : P4_CallableOp<"function", [IsolatedFromAbove]> {
  let summary = "A function, for one choice of type arguments";
}

def P4_InstanceOp : P4_Op<"instance", [Symbol, HasParent<"::mlir::ModuleOp">]> {
  let summary = "An extern object or a value set";
  let description = [{
    The constructor's arguments are constants, or symbols of other instances.

        p4.instance @bytes [512 : ui32, "bytes"] : !p4.extern<"counter", ui32>
  }];
  let arguments = (ins SymbolNameAttr:$sym_name, TypeAttrOf<P4_ExternType>:$type,
                       ArrayAttr:$arguments, OptionalAttr<StrAttr>:$api_name,
                       P4_Annotations:$annotations);
  let assemblyFormat = "$sym_name $arguments `:` $type attr-dict";
}

def P4_GlobalOp : P4_Op<"global", [Symbol, HasParent<"::mlir::ModuleOp">]> {
  let summary = "A header or metadata instance of P4-14, which every block sees";
  let arguments = (ins SymbolNameAttr:$sym_name, TypeAttr:$type, P4_Annotations:$annotations);
  let assemblyFormat = "$sym_name `:` $type attr-dict";
}

def P4_TypeOp : P4_Op<"type", [HasParent<"::mlir::ModuleOp">]> {
  let summary = "Describes a `type` or a serializable enum to the control plane";
  let description = [{
    Values have the underlying type. Fields, keys and parameters point here with the annotation
    `type_name`. An enum has `members`, a list of `[name, value]` pairs.
  }];
  let arguments = (ins StrAttr:$type_name, TypeAttr:$underlying, OptionalAttr<ArrayAttr>:$members,
                       P4_Annotations:$annotations);
  let assemblyFormat = "$type_name `:` $underlying attr-dict";
}

def P4_PackageOp : P4_Op<"package", [Symbol, HasParent<"::mlir::ModuleOp">, P4_UsesSymbols]> {
  let summary = "An instance of a package; `@main` is the program";
  let description = [{
    Each argument is a symbol, a constant, or `unit` if it was left out.

        p4.package @main "PSA_Switch" [@ingress, @pre, @egress, @bqe]
  }];
  let arguments = (ins SymbolNameAttr:$sym_name, StrAttr:$kind, ArrayAttr:$arguments,
                       P4_Annotations:$annotations);
  let assemblyFormat = "$sym_name $kind $arguments attr-dict";
}
