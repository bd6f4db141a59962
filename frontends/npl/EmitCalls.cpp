//===- EmitCalls.cpp - Calls, lookups, the parser and strength ------------===//

#include "frontends/npl/Emitter.h"

using namespace mlir;
using Kind = braid::npl::ast::Declaration::Kind;
using ExprKind = braid::npl::ast::Expr::Kind;

namespace braid::npl {
namespace {

constexpr unsigned maxLookupNumber = 255;

/// Moves the text before the next conversion of a `printf` format to that of a `npl.print`. Yields
/// the conversion's letter, or nothing at the end.
std::optional<char> copyUpToConversion(StringRef &text, std::string &format) {
  while (!text.empty()) {
    char character = text.front();
    text = text.drop_front();
    if (character == '\\' && !text.empty()) {
      format += text.front() == 'n' ? '\n' : text.front() == 't' ? '\t' : text.front();
      text = text.drop_front();
    } else if (StringRef rest = text.ltrim("-+#.0123456789lh");
               character == '%' && !rest.empty() && llvm::isAlpha(rest.front())) {
      text = rest.drop_front();
      return rest.front();
    } else {
      format += character;
      if (character == '%')
        text.consume_front("%");
      // The program's own braces must not read as a conversion.
      if (character == '{' && (text.starts_with("}") || text.starts_with("x}")))
        format += ' ';
    }
  }
  return std::nullopt;
}

} // namespace

const Emitter::BuiltInCall *Emitter::findBuiltInCall(StringRef name) {
  constexpr unsigned steps = InProgram | InFunction;
  constexpr unsigned many = ~0U;
  static constexpr BuiltInCall calls[] = {
      {"lookup", steps, 1, 2, &Emitter::emitBareLookup},
      {"parse_begin", steps, 1, 1, &Emitter::emitParserControl},
      {"parse_continue", steps, 1, 1, &Emitter::emitParserControl},
      {"parse_break", InNode, 1, 1, &Emitter::emitParserControl},
      {"extract_fields", InNode, 1, 1, &Emitter::emitExtract},
      {"extract_bits", InNode, 4, 4, &Emitter::emitExtractBits},
      {"use_strength", InFieldsAssign, 2, 2, &Emitter::emitUseStrength},
      {"strength_resolve", steps, 3, many, &Emitter::emitStrengthResolve},
      {"packet_drop", steps | InFieldsAssign, 3, 3, &Emitter::emitPacketEvent},
      {"packet_trace", steps | InFieldsAssign, 2, 2, &Emitter::emitPacketEvent},
      {"packet_count", steps | InFieldsAssign, 2, 2, &Emitter::emitPacketEvent},
      {"print", steps | InNode | InKeyConstruct | InFieldsAssign, 1, many, &Emitter::emitPrint},
      {"add_header", InFunction, 1, 1, &Emitter::emitAddOrDelete},
      {"delete_header", InFunction, 1, 1, &Emitter::emitAddOrDelete},
      {"copy_header", InFunction, 2, 2, &Emitter::emitCopyHeader},
      {"replace_header_field", InFunction, 2, 2, &Emitter::emitReplaceField},
      {"create_checksum", InFunction, 2, 2, &Emitter::emitChecksum},
      {"update_packet_length", InFunction, 2, 3, &Emitter::emitUpdateLength},
      {"update_packet_length_source", InFunction, 3, 3, &Emitter::emitLengthSource},
      {"truncate_session_create", InFunction, 1, 1, &Emitter::emitTruncate},
      {"add_varbit", InFunction, 4, 4, &Emitter::emitVarbitEdit},
      {"delete_varbit", InFunction, 3, 3, &Emitter::emitVarbitEdit},
      {"replace_varbit", InFunction, 3, 3, &Emitter::emitVarbitEdit},
      {"bitmap_mode_add_header", InFunction, 3, 48, &Emitter::emitBitmapHeader},
      {"bitmap_mode_add_varbit", InFunction, 5, 35, &Emitter::emitBitmapVarbit},
  };
  const BuiltInCall *found =
      llvm::find_if(calls, [&](const BuiltInCall &call) { return call.name == name; });
  return found == std::end(calls) ? nullptr : found;
}

bool Emitter::checkArgumentCount(const Call &call, size_t fewest, size_t most) {
  size_t count = call.arguments.size();
  if (count >= fewest && count <= most)
    return true;
  size_t bound = count < fewest ? fewest : most;
  error(call.expr.range, "`" + call.name + "` takes " +
                             (fewest == most   ? ""
                              : count < fewest ? "at least "
                                               : "at most ") +
                             Twine(bound) + (bound == 1 ? " argument" : " arguments") + ", not " +
                             Twine(count));
  return false;
}

void Emitter::emitCall(const ast::Expr &expr) {
  const ast::Expr &callee = *expr.operands[0];
  Call call{expr, callee.text, ArrayRef(expr.operands).drop_front(), locate(expr.range)};
  const ast::Expr &head = callee.kind == ExprKind::Member ? *callee.operands[0] : callee;
  if (head.kind != ExprKind::Name) {
    error(callee.range, "this cannot be called");
    return;
  }
  const ast::Declaration *declaration = declarations.lookup(head.text);
  bool isOwn = declaration && (declaration->kind == Kind::Function ||
                               directives.contains((head.text + ".behavior").str()));
  if (const BuiltInCall *builtIn =
          &head == &callee && !isOwn ? findBuiltInCall(call.name) : nullptr) {
    if (checkScope(callee.range, "`" + call.name + "`", builtIn->scopes) &&
        checkArgumentCount(call, builtIn->fewestArguments, builtIn->mostArguments))
      (this->*builtIn->emit)(call);
    return;
  }
  if (!findDeclaration({head.text, head.range}) || !places.global(intern(head.text)))
    return;

  Kind kind = declaration->kind;
  if (&head == &callee && kind == Kind::Extern) {
    if (checkScope(callee.range, "a call of an extern", InProgram | InFunction | InFieldsAssign))
      emitExternCall(call, *declaration);
  } else if (!checkScope(callee.range, "this call", InProgram | InFunction)) {
    return;
  } else if (&head == &callee) {
    Operation *function = resolveGlobal(head, Kind::Function);
    if (!function || !checkArgumentCount(call, 0, 0))
      return;
    callees[owner].emplace_back(function, expr.range);
    CallOp::create(builder, call.loc, call.name);
  } else if (kind == Kind::SpecialFunction || kind == Kind::DynamicTable) {
    emitMethodCall(call, *declaration);
  } else if (kind != Kind::Table || call.name != "lookup") {
    error(callee.range, "`" + head.text + "` has no method `" + call.name + "`");
  } else if (checkArgumentCount(call, 1, 1)) {
    emitLookup(call, head, call.arguments);
  }
}

void Emitter::emitLookup(const Call &call, const ast::Expr &name, Arguments number) {
  Operation *table = resolveGlobal(name, Kind::Table);
  std::optional<unsigned> lookup =
      number.empty() ? 0 : checkNumber(*number[0], 0, maxLookupNumber, "the number of a lookup");
  if (!table || !lookup)
    return;
  tablesLookedUp.insert(table);
  LookupOp::create(builder, call.loc, name.text, *lookup);
}

void Emitter::emitBareLookup(const Call &call) {
  emitLookup(call, *call.arguments[0], call.arguments.drop_front());
}

void Emitter::emitParserControl(const Call &call) {
  auto node = cast_if_present<NodeOp>(resolveGlobal(*call.arguments[0], Kind::Node));
  if (!node)
    return;
  if (call.name == "parse_break")
    ParseBreakOp::create(builder, call.loc, node.getSymName());
  else if (call.name == "parse_continue")
    ParseContinueOp::create(builder, call.loc, node.getSymName());
  else if (node.getRoot())
    ParseBeginOp::create(builder, call.loc, node.getSymName());
  else
    error(call.arguments[0]->range, "parsing begins only at a node with `root_node : 1`, and `" +
                                        node.getSymName() + "` is none");
}

void Emitter::emitExtract(const Call &call) {
  if (SymbolRefAttr header = resolveHeader(*call.arguments[0])) {
    latest = header;
    ExtractOp::create(builder, call.loc, header);
  }
}

void Emitter::emitExtractBits(const Call &call) {
  std::optional<Reference> target = resolveTarget(*call.arguments[0]);
  SymbolRefAttr header = resolveHeader(*call.arguments[1]);
  if (!target || !header)
    return;
  StructOp shape = places.shapeOf(places.resolve(header));
  std::optional<unsigned> offset, count;
  if (!(offset = checkNumber(*call.arguments[2], 0, shape.getBits() - 1, "the offset")) ||
      !(count = checkNumber(
            *call.arguments[3], 1,
            std::min({shape.getBits() - *offset, target->bit ? 1 : target->width, maxValueBits}),
            "the number of bits")))
    return;
  emitWrite(*target, [&](unsigned width) {
    SmallVector<Value> parts;
    unsigned end = 0;
    for (FieldOp field : shape.getOps<FieldOp>()) {
      unsigned from = std::max(end, *offset);
      end += field.getWidth();
      unsigned to = std::min(end, *offset + *count);
      if (from >= to)
        continue;
      SymbolRefAttr place = childOf(header, field.getSymNameAttr());
      Value value = ReadOp::create(builder, call.loc, field.getType(), place);
      if (field.getVarbit()) {
        // Its value is right-aligned, and the offset counts from the left.
        Value room = constant(call.loc, APInt(32, field.getWidth()));
        Value length = VarbitLengthOp::create(builder, call.loc, builder.getI32Type(), place);
        value = binary(Operator::Shl, value, binary(Operator::Sub, room, length));
      }
      parts.push_back(slice(value, end - to, to - from));
    }
    return resize(concat(parts), width);
  });
}

void Emitter::emitUseStrength(const Call &call) {
  Operation *strengths = resolveGlobal(*call.arguments[0], Kind::Strength);
  const Term *row = check(*call.arguments[1]);
  if (!strengths || !row || !checkFits(*row, maxIndexBits, "the index of a strength table"))
    return;
  strengthUses.insert({owner, strengths});
  UseStrengthOp::create(builder, call.loc, call.arguments[0]->text, emitValue(*row, row->width));
}

void Emitter::emitStrengthResolve(const Call &call) {
  std::optional<Reference> target = resolveTarget(*call.arguments[0]);
  const Term *own = call.arguments[1]->isNull() ? makeConstant(call.expr.range, APInt(1, 0))
                                                : check(*call.arguments[1]);
  if (!target || !own)
    return;
  if (!isa<BusOp>(target->root) || !target->isFixed() || target->width > maxValueBits) {
    error(target->range, "`strength_resolve` assigns to a fixed field of a bus");
    return;
  }
  auto resolve =
      ResolveOp::create(builder, call.loc, target->place(), target->low,
                        builder.getIntegerType(target->width), emitValue(*own, own->width));
  OpBuilder::InsertionGuard guard(builder);
  builder.createBlock(&resolve.getRegion());
  for (const ast::Expr *entry : call.arguments.drop_front(2))
    emitCandidate(*entry, *target);
}

void Emitter::emitCandidate(const ast::Expr &entry, const Reference &target) {
  if (entry.kind != ExprKind::List || entry.operands.size() != 4) {
    error(entry.range, "expected `{table._LOOKUPn, view or NULL, strengths.field, table.field}`");
    return;
  }
  const Term *lookup = check(*entry.operands[0]);
  std::optional<Reference> strength = resolve(*entry.operands[2]);
  const Term *value = check(*entry.operands[3]);
  if (!lookup || !strength || !value)
    return;
  if (lookup->kind != Term::Kind::Fact || lookup->fact != Fact::Ran)
    return (void)error(lookup->range, "expected a lookup, as `table._LOOKUP0`");
  auto table = cast<TableOp>(lookup->reference.root);
  if (!isa<StrengthOp>(strength->root) || !isa<FieldOp>(strength->declaration) || strength->isSlice)
    return (void)error(strength->range, "expected a field of a strength table");
  if (!strengthUses.contains({table, strength->root}))
    return (void)error(strength->range, "`" + table.getSymName() + "` has no `use_strength` of `" +
                                            strength->place().getRootReference().getValue() + "`");
  if (value->kind != Term::Kind::Read || value->reference.root != table || value->reference.isSlice)
    return (void)error(value->range, "expected a field of `" + table.getSymName() + "`");
  if (!checkFits(*value, target.width, "`" + spell(target.place()) + "`"))
    return;

  IntegerAttr view;
  if (const ast::Expr &viewExpr = *entry.operands[1]; !viewExpr.isNull()) {
    auto fields = table.getOps<FieldOp>();
    auto selector = llvm::find_if(fields, [](FieldOp field) { return field.getView(); });
    if (selector == fields.end())
      return (void)error(viewExpr.range, "`" + table.getSymName() + "` has no data views");
    view = builder.getI32IntegerAttr(
        checkNumber(viewExpr, 0, llvm::maxUIntN((*selector).getWidth()), "the view").value_or(0));
  }
  CandidateOp::create(builder, locate(entry.range), value->reference.place(),
                      lookup->number.value_or(0), view, strength->place());
}

void Emitter::emitPacketEvent(const Call &call) {
  const Term *trigger = check(*call.arguments[0]);
  const Term *code = check(*call.arguments[1]);
  const Term *strength = call.arguments.size() > 2 ? check(*call.arguments[2]) : code;
  if (!trigger || !code || !strength || !checkFits(*code, maxIndexBits, "a code") ||
      !checkFits(*strength, 32, "a strength"))
    return;
  if (call.name != "packet_count" && !checkConstant(*call.arguments[1]))
    return;
  if (scope == InFieldsAssign && call.name != "packet_count" && trigger->reference.root != owner)
    warnUnportable(trigger->range, "in `fields_assign`, the trigger must be a field of the table");
  emitWhen(*trigger, [&] {
    Value number = emitValue(*code, call.name == "packet_count" ? code->width : maxIndexBits);
    if (call.name == "packet_drop")
      DropOp::create(builder, call.loc, number, emitValue(*strength, 32));
    else if (call.name == "packet_trace")
      TraceOp::create(builder, call.loc, number);
    else
      CountOp::create(builder, call.loc, number);
  });
}

void Emitter::emitPrint(const Call &call) {
  const ast::Expr &text = *call.arguments[0];
  if (text.kind != ExprKind::String)
    return (void)error(text.range, "expected a string");
  // A `print` is only a help in debugging, so a careless one does not stop a program.
  auto warn = [&](ast::SourceRange range, const Twine &message) {
    context.diagnostics.warning("mismatch", range, message);
  };
  StringRef unread = text.text;
  std::string format;
  SmallVector<Value> values;
  for (const ast::Expr *argument : call.arguments.drop_front()) {
    std::optional<char> letter = copyUpToConversion(unread, format);
    if (!letter)
      warn(argument->range, "the format has no place for this value");
    if (argument->kind == ExprKind::String) {
      for (StringRef inner = argument->text; letter && !inner.empty();)
        copyUpToConversion(inner, format);
      continue;
    }
    const Term *term = check(*argument);
    if (term && term->kind == Term::Kind::Read && places.shapeOf(term->reference.declaration))
      error(argument->range, "`print` takes fields, not structs");
    if (!term || !letter)
      continue;
    if (!StringRef("diuxX").contains(*letter))
      warn(argument->range, "`%" + Twine(*letter) + "` prints this value in decimal");
    format += llvm::toLower(*letter) == 'x' ? "{x}" : "{}";
    values.push_back(emitValue(*term, term->exactWidth));
  }
  while (copyUpToConversion(unread, format))
    warn(text.range, "this format needs more values");
  PrintOp::create(builder, call.loc, StringRef(format).rtrim("\n "), values);
}

} // namespace braid::npl
