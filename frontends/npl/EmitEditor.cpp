//===- EmitEditor.cpp - The editor's calls --------------------------------===//

#include "frontends/npl/Emitter.h"

#include "llvm/ADT/MapVector.h"

using namespace mlir;
using ExprKind = braid::npl::ast::Expr::Kind;

namespace braid::npl {
namespace {

/// What each entry of the bitmap modes inserts.
constexpr unsigned bitmapEntryBits = 16;
constexpr unsigned maxSession = 255;

} // namespace

SymbolRefAttr Emitter::resolveWholeField(const ast::Expr &expr, bool isVarbit) {
  std::optional<Reference> field = resolveHeaderField(expr);
  if (!field)
    return nullptr;
  if (!field->isSlice && cast<FieldOp>(field->declaration).getVarbit() == isVarbit)
    return field->place();
  error(expr.range, isVarbit ? "expected a varbit" : "expected a whole field of fixed width");
  return nullptr;
}

std::optional<unsigned> Emitter::checkWholeBytes(const ast::Expr &expr, const Twine &what) {
  std::optional<unsigned> bits = checkNumber(expr, 8, maxValueBits, what);
  if (!bits || *bits % 8 == 0)
    return bits;
  error(expr.range, "a varbit grows and shrinks only by whole bytes");
  return std::nullopt;
}

void Emitter::emitAddOrDelete(const Call &call) {
  bool adds = call.name == "add_header";
  SymbolRefAttr place = resolveHeader(*call.arguments[0], /*mayBeMany=*/!adds);
  if (place && adds)
    AddHeaderOp::create(builder, call.loc, place);
  else if (place)
    for (SymbolRefAttr header : places.headersIn(place))
      if (spend(call.expr.range))
        DeleteHeaderOp::create(builder, call.loc, header);
}

void Emitter::emitCopyHeader(const Call &call) {
  if (resolveHeader(*call.arguments[0], true) && resolveHeader(*call.arguments[1], true))
    emitAssignment(*call.arguments[0], *call.arguments[1]);
}

void Emitter::emitReplaceField(const Call &call) {
  std::optional<Reference> field =
      resolveTarget(*call.arguments[0]) ? resolveHeaderField(*call.arguments[0]) : std::nullopt;
  const Term *source = check(*call.arguments[1]);
  if (field && source && checkFits(*source, field->width, "`" + spell(field->place()) + "`"))
    ReplaceFieldOp::create(builder, call.loc, field->place(), field->low,
                           emitValue(*source, field->width));
}

void Emitter::emitChecksum(const Call &call) {
  SymbolRefAttr field = resolveWholeField(*call.arguments[0], /*isVarbit=*/false);
  const ast::Expr &list = *call.arguments[1];
  if (!field)
    return;
  if (places.widthOf(places.resolve(field)) < 16)
    return (void)error(call.arguments[0]->range, "a checksum needs a field of 16 bits");
  if (list.kind != ExprKind::List || list.operands.empty())
    return (void)error(list.range, "expected a list of fields in braces");
  SmallVector<Value> inputs;
  SymbolRefAttr payload;
  for (const ast::Expr *item : list.operands) {
    if (item->kind != ExprKind::Member || item->text != "_PAYLOAD") {
      if (const Term *term = check(*item))
        inputs.push_back(emitValue(*term, term->kind == Term::Kind::Constant
                                              ? term->constant.getBitWidth()
                                              : term->width));
    } else if (payload) {
      error(item->range, "a checksum covers at most one `_PAYLOAD`");
    } else if ((payload = resolveHeader(*item->operands[0], /*mayBeMany=*/true)) &&
               !places.isHeader(payload)) {
      // The payload of a whole packet is that of the checksum's own header.
      payload = parentOf(field);
    }
  }
  ChecksumOp::create(builder, call.loc, field, inputs, payload);
}

void Emitter::emitUpdateLength(const Call &call) {
  SymbolRefAttr field = resolveWholeField(*call.arguments[0], /*isVarbit=*/false);
  std::optional<unsigned> type = checkNumber(*call.arguments[1], 0, 1, "the type of the update");
  std::optional<unsigned> truncates =
      call.arguments.size() > 2 ? checkNumber(*call.arguments[2], 0, 1, "the truncate mode") : 0;
  if (field && type && truncates)
    UpdateLengthOp::create(builder, call.loc, field, *type == 1, *truncates == 1);
}

void Emitter::emitLengthSource(const Call &call) {
  constexpr unsigned truncated = 1, busField = 2;
  std::optional<unsigned> source = checkNumber(*call.arguments[0], 0, busField, "the source");
  SymbolRefAttr field = resolveWholeField(*call.arguments[1], /*isVarbit=*/false);
  if (!source || !field)
    return;
  if (call.arguments[2]->isNull() == (source == busField))
    return (void)error(call.arguments[2]->range,
                       "source 2 takes a bus field, and the others `NULL`");
  const Term *bytes = source == busField ? check(*call.arguments[2]) : nullptr;
  if (source != busField || (bytes && checkFits(*bytes, 32, "a length")))
    LengthSourceOp::create(builder, call.loc, field, source == truncated,
                           bytes ? emitValue(*bytes, 32) : Value());
}

void Emitter::emitTruncate(const Call &call) {
  if (std::optional<unsigned> session = checkNumber(*call.arguments[0], 0, maxSession, "a session"))
    TruncateOp::create(builder, call.loc, *session);
}

void Emitter::emitVarbitEdit(const Call &call) {
  SymbolRefAttr varbit = resolveWholeField(*call.arguments[0], /*isVarbit=*/true);
  if (!varbit)
    return;
  unsigned room = places.widthOf(places.resolve(varbit));
  std::optional<unsigned> offset = checkNumber(*call.arguments[1], 0, room - 1, "the offset");
  if (!offset)
    return;
  IntegerAttr at = builder.getI32IntegerAttr(*offset);
  if (call.name == "delete_varbit") {
    if (std::optional<unsigned> bits = checkWholeBytes(*call.arguments[2], "the number of bits"))
      SpliceOp::create(builder, call.loc, varbit, at, *bits, Value());
    return;
  }
  const Term *data = check(*call.arguments[2]);
  if (!data || !checkFits(*data, room, "the varbit"))
    return;
  unsigned width = data->kind == Term::Kind::Constant ? data->constant.getBitWidth() : data->width;
  if (call.name == "replace_varbit")
    SpliceOp::create(builder, call.loc, varbit, at, width, emitValue(*data, width));
  else if (width % 8 != 0)
    error(data->range, "a varbit grows and shrinks only by whole bytes");
  else if (std::optional<unsigned> appends = checkNumber(*call.arguments[3], 0, 1, "`append`"))
    SpliceOp::create(builder, call.loc, varbit, *appends ? nullptr : at, 0,
                     emitValue(*data, width));
}

/// Each entry that is enabled fills its fields, and each header that gets any is added.
void Emitter::emitBitmapHeader(const Call &call) {
  if (call.arguments.size() % 3 != 0)
    return (void)error(call.expr.range, "each entry needs a bit, a list of fields and a source");
  llvm::MapVector<Attribute, const Term *> isAdded;
  for (Arguments entry = call.arguments; !entry.empty(); entry = entry.drop_front(3)) {
    const Term *enable = check(*entry[0]);
    if (!enable || entry[1]->isNull() || entry[2]->isNull())
      continue;
    const Term *source = check(*entry[2]);
    if (!source || !checkFits(*source, bitmapEntryBits, "an entry"))
      continue;
    SmallVector<Reference> fields;
    unsigned low = 0;
    if (entry[1]->kind == ExprKind::List)
      for (const ast::Expr *item : entry[1]->operands)
        if (std::optional<Reference> field =
                resolveTarget(*item) ? resolveHeaderField(*item) : std::nullopt)
          low += fields.emplace_back(*field).width;
    if (low != bitmapEntryBits) {
      error(entry[1]->range, "expected a list of header fields with 16 bits in all");
      continue;
    }
    enable = makeCondition(enable);
    emitWhen(*enable, [&] {
      for (const Reference &field : fields) {
        low -= field.width;
        emitWrite(field, [&](unsigned width) {
          return slice(emitValue(*source, bitmapEntryBits), low, width);
        });
        const Term *&any = isAdded[parentOf(field.place())];
        any = any && any != enable ? makeBinary(enable->range, Operator::Or, any, enable) : enable;
      }
    });
  }
  for (auto [header, any] : isAdded)
    emitWhen(*any, [&] { AddHeaderOp::create(builder, call.loc, cast<SymbolRefAttr>(header)); });
}

void Emitter::emitBitmapVarbit(const Call &call) {
  if (call.arguments.size() % 2 != 1)
    return (void)error(call.expr.range, "each entry needs a bit and a source");
  SymbolRefAttr varbit = resolveWholeField(*call.arguments[0], /*isVarbit=*/true);
  std::optional<unsigned> offset = checkNumber(*call.arguments[1], 0, maxValueBits, "the offset");
  std::optional<unsigned> appends = checkNumber(*call.arguments[2], 0, 1, "`append`");
  if (!varbit || !offset || !appends)
    return;
  Arguments entries = call.arguments.drop_front(3);
  for (size_t step = 0; step < entries.size(); step += 2) {
    // At one offset, what goes in last comes first.
    Arguments entry = entries.slice(*appends ? step : entries.size() - 2 - step, 2);
    const Term *enable = check(*entry[0]);
    const Term *source = entry[1]->isNull() ? nullptr : check(*entry[1]);
    if (enable && source && checkFits(*source, bitmapEntryBits, "an entry"))
      emitWhen(*enable, [&] {
        SpliceOp::create(builder, call.loc, varbit,
                         *appends ? nullptr : builder.getI32IntegerAttr(*offset), 0,
                         emitValue(*source, bitmapEntryBits));
      });
  }
}

} // namespace braid::npl
