//===- P4Tables.td - Match-action tables ----------------------------------===//

def P4_TableOp : P4_NestingOp<"table", [Symbol, P4_UsesSymbols,
                                        ParentOneOf<["ControlOp", "::mlir::ModuleOp"]>]> {
  let summary = "A table";
  let description = [{
    The body computes the keys, and lists them, the actions and the entries. `default_action` is
    one of the listed actions, and `default_arguments` its data. `settings` holds the other
    properties by their P4 names, as constants or symbols of instances.
  }];
  let arguments = (ins SymbolNameAttr:$sym_name, FlatSymbolRefAttr:$default_action,
                       ArrayAttr:$default_arguments, UnitAttr:$const_default,
                       UnitAttr:$const_entries, OptionalAttr<DictionaryAttr>:$settings,
                       OptionalAttr<StrAttr>:$api_name, P4_Annotations:$annotations);
  let regions = (region SizedRegion<1>:$body);
  let builders = [OpBuilder<(ins "::llvm::StringRef":$symbol, "::llvm::StringRef":$defaultAction,
                                 "::mlir::ArrayAttr":$defaultArguments)>];
  let assemblyFormat = [{
    $sym_name `default` $default_action $default_arguments attr-dict-with-keyword
    custom<Body>($body)
  }];
  let hasRegionVerifier = 0;
}

def P4_KeyOp : P4_Op<"key", [HasParent<"TableOp">]> {
  let summary = "One key of a table, with its control-plane name";
  let arguments = (ins AnyTypeOf<[AnyInteger, P4_EnumType]>:$value, StrAttr:$match_kind,
                       StrAttr:$api_name, P4_Annotations:$annotations);
  let assemblyFormat = "$api_name $match_kind $value attr-dict `:` type($value)";
}

def P4_TableActionOp : P4_NestingOp<"table_action", [HasParent<"TableOp">, P4_UsesSymbols]> {
  let summary = "An action that a table may run";
  let description = [{
    If the action has parameters with a direction, `bound` yields their arguments.
  }];
  let arguments = (ins FlatSymbolRefAttr:$action, P4_Annotations:$annotations);
  let regions = (region SizedRegion<1>:$bound);
  let builders = [OpBuilder<(ins "::llvm::StringRef":$action)>];
  let assemblyFormat = "$action attr-dict-with-keyword custom<Body>($bound)";
  let hasRegionVerifier = 0;
}

def P4_EntryOp : P4_Op<"entry", [HasParent<"TableOp">]> {
  let summary = "An entry that the table starts with";
  let description = [{
    It has a keyset (see `p4.select`) for each key but selectors, and the action's data. The
    larger `priority` wins; if entries have none, the earlier wins.
  }];
  let arguments = (ins ArrayAttr:$keysets, FlatSymbolRefAttr:$action, ArrayAttr:$arguments,
                       OptionalAttr<I64Attr>:$priority, UnitAttr:$is_const);
  let assemblyFormat = "$keysets `->` $action $arguments attr-dict";
}

def P4_ApplyOp : P4_Op<"apply", [P4_UsesSymbols]> {
  let summary = "Looks up a table and runs the action";
  let arguments = (ins FlatSymbolRefAttr:$table);
  let results = (outs I1:$hit, P4_ActionRunType:$action_run);
  let assemblyFormat = "$table attr-dict";
}
