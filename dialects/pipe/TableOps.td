//===- TableOps.td - Match tables --------------------------*- tablegen -*-===//

include "dialects/pipe/PipeDialect.td"

def Pipe_ProfileOp : Pipe_Op<"profile", Pipe_Declaration> {
  let summary = "Actions with their data, which the entries of tables share";
  let description = [{
    With a `selector`, an entry may name a group, and the low `hash_bits` of the hash of the
    table's selector keys pick a member.
  }];
  let arguments = (ins SymbolNameAttr:$sym_name, StrAttr:$public_name, Pipe_Count:$size,
                       OptionalAttr<Pipe_HashAlgorithm>:$selector,
                       DefaultValuedAttr<Pipe_Offset, "0">:$hash_bits);
  let assemblyFormat = [{
    $sym_name $public_name `size` $size (`selector` $selector^)? (`hash_bits` $hash_bits^)?
    attr-dict
  }];
}

def Pipe_TableOp
    : Pipe_UserOp<"table", Pipe_Declaration # [IsolatedFromAbove, NoRegionArguments, NoTerminator,
                                               SingleBlock]> {
  let summary = "A table as the control plane sees it";
  let description = [{
    Holds keys, actions, exactly one `pipe.default` and the first entries, of which there are at
    most `size`. What the actions do is written where the table is applied. In an `indexed` table
    an entry's index is its keys, concatenated. Software does not see a `hidden` table.

        pipe.table @routes "ingress.routes" size 1024 {
          pipe.key "hdr.ipv4.dst" lpm : i32
          pipe.action "forward" ["port"] [9]
          pipe.action "drop" [] []
          pipe.default 1 []
        }
  }];
  let arguments = (ins SymbolNameAttr:$sym_name, StrAttr:$public_name, Pipe_Count:$size,
                       OptionalAttr<FlatSymbolRefAttr>:$profile, UnitAttr:$const_entries,
                       UnitAttr:$indexed, UnitAttr:$idle_timeout, UnitAttr:$hidden);
  let regions = (region SizedRegion<1>:$region);
  let assemblyFormat = [{
    $sym_name $public_name `size` $size
    oilist(`profile` $profile | `const_entries` $const_entries | `indexed` $indexed |
           `idle_timeout` $idle_timeout | `hidden` $hidden) attr-dict-with-keyword $region
  }];
  let skipDefaultBuilders = 1;
  let builders = [OpBuilder<(ins "::llvm::StringRef":$symbol, "::llvm::StringRef":$publicName,
                                 "uint64_t":$size)>];
  let hasRegionVerifier = 1;
}

def Pipe_KeyOp : Pipe_Op<"key", [HasParent<"TableOp">]> {
  let summary = "A key of a table. Bits outside `mask` are ignored, in packets and in entries";
  let arguments = (ins StrAttr:$public_name, Pipe_MatchKind:$kind, Pipe_BitsAttr:$type,
                       OptionalAttr<APIntAttr>:$mask);
  let assemblyFormat = "$public_name $kind (`mask` `(` $mask^ `)`)? attr-dict `:` $type";
}

def Pipe_ActionOp : Pipe_Op<"action", [HasParent<"TableOp">]> {
  let summary = "An action of a table, with the names and widths of its parameters";
  let arguments = (ins StrAttr:$public_name, StrArrayAttr:$parameter_names,
                       DenseI32ArrayAttr:$parameter_bits, UnitAttr:$entries_only,
                       UnitAttr:$default_only);
  let assemblyFormat = [{
    $public_name $parameter_names $parameter_bits (`entries_only` $entries_only^)?
    (`default_only` $default_only^)? attr-dict
  }];
  let hasVerifier = 1;
}

def Pipe_DefaultOp : Pipe_Op<"default", [HasParent<"TableOp">]> {
  let summary = "The action, by index, and the arguments for a miss";
  let description = [{
    A second one, marked `empty_group`, is for an entry whose group has no member.
  }];
  let arguments = (ins Pipe_Offset:$action, Pipe_IntegersAttr:$arguments, UnitAttr:$is_const,
                       UnitAttr:$empty_group);
  let assemblyFormat = [{
    (`const` $is_const^)? (`empty_group` $empty_group^)? $action $arguments attr-dict
  }];
}

def Pipe_EntryOp : Pipe_Op<"entry", [HasParent<"TableOp">]> {
  let summary = "An entry that the table starts with";
  let description = [{
    `first` and `second` have a value for each key that is not a selector: the two ends of a
    range, or else a value and a mask. The higher priority wins, then the earlier entry; but in a
    table whose keys are exact except for one lpm key, the longer prefix wins.

        pipe.entry const [10 : i8] [-1 : i8] priority 0 -> 0 [3 : i9]
  }];
  let arguments = (ins Pipe_IntegersAttr:$first, Pipe_IntegersAttr:$second, I64Attr:$priority,
                       Pipe_Offset:$action, Pipe_IntegersAttr:$arguments, UnitAttr:$is_const);
  let assemblyFormat = [{
    (`const` $is_const^)? $first $second `priority` $priority `->` $action $arguments attr-dict
  }];
}

def Pipe_ApplyOp : Pipe_UserOp<"apply", [NoTerminator, RecursiveMemoryEffects, SingleBlock]> {
  let summary = "Look up a table and run the action found";
  let description = [{
    Has a region for each action of the table, in order, whose arguments are its parameters.
    Yields whether an entry matched, and the index of the action that ran. A table may be applied
    at many places, but not inside an action. An `scf.if` on these results, or on comparisons of
    them with constants, needs no gateway and no later stage.

        %hit, %action = pipe.apply @routes(%dst : i32) action(%port: i9) {
          pipe.write @port = %port : i9
        } action() {
        }
  }];
  let arguments = (ins Arg<FlatSymbolRefAttr, "", Pipe_Changes>:$table, Variadic<Pipe_Bits>:$keys);
  let results = (outs I1:$hit, I32:$action);
  let regions = (region VariadicRegion<SizedRegion<1>>:$actions);
  let assemblyFormat = [{
    $table `(` ($keys^ `:` type($keys))? `)` attr-dict custom<Actions>($actions)
  }];
  let skipDefaultBuilders = 1;
  // Makes an empty block for each action of `table`.
  let builders = [OpBuilder<(ins "TableOp":$table, "::mlir::ValueRange":$keys)>];
  let hasVerifier = 1;
}

def Pipe_HitOp : Pipe_Op<"hit", [NoMemoryEffect]> {
  let summary = "Inside an action: whether an entry matched";
  let results = (outs I1:$result);
  let assemblyFormat = "attr-dict";
  let hasVerifier = 1;
}

def Pipe_EntryIndexOp : Pipe_Op<"entry_index", [NoMemoryEffect]> {
  let summary = "Inside an action: the index of the entry, or the table's size on a miss";
  let results = (outs I32:$result);
  let assemblyFormat = "attr-dict";
  let hasVerifier = 1;
}
