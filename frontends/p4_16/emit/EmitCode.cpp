//===- EmitCode.cpp - Emit statements and expressions ---------------------===//

#include "frontends/p4_16/emit/Emitter.h"

#include "frontends/p4_16/check/Numbers.h"

namespace braid::p4_16 {

using llvm::SmallVector;
using mlir::Value;
using p4::BinaryKind;
using p4::CompareKind;

Value Emitter::addVariable(StringRef name, mlir::Type type, SourceRange range) {
  return add<p4::VariableOp>(range, p4::RefType::get(type), name);
}

Value Emitter::addNumber(mlir::Type type, int64_t value, SourceRange range) {
  return add<p4::ConstOp>(range, builder.getIntegerAttr(type, makeNumber(value).sextOrTrunc(
                                                                  type.getIntOrFloatBitWidth())));
}

Value Emitter::addCast(Value value, mlir::Type type, SourceRange range) {
  return value.getType() == type ? value : add<p4::CastOp>(range, type, value);
}

void Emitter::emitInto(mlir::Region &region, llvm::function_ref<void()> emitBody) {
  mlir::OpBuilder::InsertionGuard guard(builder);
  builder.setInsertionPointToEnd(&region.front());
  emitBody();
}

//===----------------------------------------------------------------------===//
// Statements
//===----------------------------------------------------------------------===//

void Emitter::emitStmt(const Stmt *stmt) {
  if (!stmt)
    return;
  SourceRange range = stmt->range;
  auto jump = [&](p4::JumpKind kind) {
    add<p4::JumpOp>(range, kind, stmt->value ? emitValue(stmt->value) : Value());
  };
  switch (stmt->kind) {
  case Stmt::Block:
    for (const Stmt *inner : stmt->statements)
      emitStmt(inner);
    return;
  case Stmt::Variable: {
    const Symbol *symbol = stmt->variable;
    Value place = addVariable(symbol->name.text, convertType(symbol->type, range), range);
    variables[symbol] = place;
    if (stmt->value)
      add<p4::AssignOp>(range, place, emitValue(stmt->value));
    return;
  }
  case Stmt::Assign: {
    size_t mark = unfinishedWrites.size();
    Value place = emitAccess(stmt->target, /*isWritten=*/true);
    evaluated[stmt->target] = place;
    add<p4::AssignOp>(range, place, emitValue(stmt->value));
    evaluated.erase(stmt->target);
    return finishWrites(mark);
  }
  case Stmt::Evaluate:
    if (!stmt->value->isFolded())
      emitAccess(stmt->value);
    return;
  case Stmt::If: {
    if (stmt->value->isFolded())
      return emitStmt(stmt->value->number.isZero() ? stmt->elseBody : stmt->body);
    auto op = add<p4::IfOp>(stmt->value->range, emitValue(stmt->value));
    emitInto(op.getThenRegion(), [&] { emitStmt(stmt->body); });
    return emitInto(op.getElseRegion(), [&] { emitStmt(stmt->elseBody); });
  }
  case Stmt::Switch:
    return emitSwitch(*stmt);
  case Stmt::For:
    return emitFor(*stmt);
  case Stmt::ForIn:
    return emitForIn(*stmt);
  case Stmt::Return:
    return jump(p4::JumpKind::Return);
  case Stmt::Exit:
    return jump(p4::JumpKind::Exit);
  case Stmt::Break:
    return jump(p4::JumpKind::Break);
  case Stmt::Continue:
    return jump(p4::JumpKind::Continue);
  }
}

void Emitter::emitSwitch(const Stmt &stmt) {
  const Expr *value = stmt.value;
  if (value->isFolded()) {
    auto matches = [&](const Expr *label) {
      return label->text == value->text && compareNumbers(label->number, value->number) == 0;
    };
    for (const SwitchCase &arm : stmt.cases)
      if (arm.isDefault || llvm::any_of(arm.labels, matches))
        return emitStmt(arm.body);
    return;
  }
  SmallVector<Attribute> lists;
  for (const SwitchCase &arm : stmt.cases) {
    SmallVector<Attribute> labels;
    if (!arm.isDefault) {
      llvm::append_range(labels, convertConstants(arm.labels));
      for (const Callable *action : arm.actions)
        labels.push_back(symbolOf(action));
    }
    lists.push_back(list(labels));
  }
  auto op = add<p4::SwitchOp>(stmt.range, emitValue(value), list(lists));
  for (auto [arm, region] : llvm::zip(stmt.cases, op.getCases()))
    emitInto(region, [&] { emitStmt(arm.body); });
}

void Emitter::emitFor(const Stmt &stmt) {
  for (const Stmt *initializer : stmt.statements)
    emitStmt(initializer);
  auto op = add<p4::ForOp>(stmt.range);
  emitInto(op.getCondition(), [&] { add<p4::YieldOp>(stmt.range, emitValue(stmt.value)); });
  emitInto(op.getBody(), [&] { emitStmt(stmt.body); });
  emitInto(op.getUpdate(), [&] {
    for (const Stmt *update : stmt.updates)
      emitStmt(update);
  });
}

void Emitter::emitForIn(const Stmt &stmt) {
  SourceRange range = stmt.range;
  const Expr *collection = stmt.value;
  const Type *type = stmt.variable->type;
  mlir::Type element = convertType(type, range);
  // The counter of a range is a bit wider than the variable, so that it can pass the last value.
  bool isRange = collection->kind == Expr::Range;
  mlir::Type counterType =
      isRange ? builder.getIntegerType(type->size + 1, type->is(Type::Int)) : unsignedType(32);
  Value counter = addVariable("counter", counterType, range);
  Value bound;
  Value array;
  if (isRange) {
    add<p4::AssignOp>(range, counter,
                      addCast(emitValue(collection->operands[0]), counterType, range));
    bound = addCast(emitValue(collection->operands[1]), counterType, range);
  } else if (collection->type->is(Type::List) && collection->kind == Expr::Aggregate) {
    Values parts;
    for (const Expr *part : collection->operands)
      parts.push_back(emitValue(part));
    array = add<p4::AggregateOp>(
        range, p4::ArrayType::get(builder.getContext(), parts.size(), element), parts);
    bound = addNumber(counterType, parts.size(), range);
  } else if (collection->type->is(Type::List)) {
    context.diagnostics.error(collection->range, "the length of this list must be known at "
                                                 "compile time");
    return;
  } else {
    array = emitValue(collection);
    bound = addNumber(counterType, collection->type->size, range);
  }

  auto op = add<p4::ForOp>(range);
  auto count = [&]() -> Value { return add<p4::ReadOp>(range, counter); };
  emitInto(op.getCondition(), [&] {
    Value more =
        add<p4::CompareOp>(range, isRange ? CompareKind::Le : CompareKind::Lt, count(), bound);
    add<p4::YieldOp>(range, more);
  });
  emitInto(op.getBody(), [&] {
    Value place = addVariable(stmt.variable->name.text, element, range);
    variables[stmt.variable] = place;
    add<p4::AssignOp>(range, place,
                      isRange ? addCast(count(), element, range)
                              : add<p4::ElementOp>(range, array, count()).getResult());
    emitStmt(stmt.body);
  });
  emitInto(op.getUpdate(), [&] {
    Value one = addNumber(counterType, 1, range);
    add<p4::AssignOp>(range, counter, add<p4::BinaryOp>(range, BinaryKind::Add, count(), one));
  });
}

//===----------------------------------------------------------------------===//
// Places
//===----------------------------------------------------------------------===//

Value Emitter::emitValue(const Expr *expr) {
  Value value = emitAccess(expr);
  return llvm::isa<p4::RefType>(value.getType()) ? add<p4::ReadOp>(expr->range, value) : value;
}

Value Emitter::emitAccess(const Expr *expr, bool isWritten) {
  if (Value known = evaluated.lookup(expr))
    return known;
  SourceRange range = expr->range;
  if (expr->kind == Expr::Object)
    return add<p4::UseOp>(range, typeOf(expr), symbolOf(expr->instance));
  if (expr->isFolded() && expr->kind != Expr::Aggregate)
    return add<p4::ConstOp>(range, typeOf(expr), convertConstant(expr));
  switch (expr->kind) {
  case Expr::Reference:
    return variables.lookup(expr->symbol);
  case Expr::Member:
    return emitMember(expr, isWritten, range);
  case Expr::Element: {
    Value array = emitAccess(expr->operands[0], isWritten);
    return add<p4::ElementOp>(range, array, emitValue(expr->operands[1]));
  }
  case Expr::Slice:
    return emitSlice(expr, isWritten);
  case Expr::StackCursor:
    return add<p4::CursorOp>(range, static_cast<p4::CursorKind>(expr->index),
                             emitAccess(expr->operands.front(), isWritten));
  default:
    return emitOperation(expr);
  }
}

/// All the members of `a.b.c` share one location, since each new one is costly to make.
Value Emitter::emitMember(const Expr *expr, bool isWritten, SourceRange whole) {
  const Expr *base = expr->operands.front();
  bool isChained = base->kind == Expr::Member && !base->isFolded() && !evaluated.contains(base);
  Value record = isChained ? emitMember(base, isWritten, whole) : emitAccess(base, isWritten);
  if (base->hasEffects && base->type->is(Type::Tuple))
    evaluated[base] = record;
  auto type = llvm::cast<p4::RecordType>(p4::valueType(record.getType()));
  return add<p4::MemberOp>(whole, record, type.getFields()[expr->index].getName().getValue());
}

Value Emitter::emitSlice(const Expr *expr, bool isWritten) {
  SourceRange range = expr->range;
  unsigned width = expr->type->size;
  Value base = emitAccess(expr->operands[0], isWritten);
  const Expr *low = expr->operands[1];
  if (low->isFolded()) {
    unsigned bottom = low->number.getZExtValue();
    return add<p4::SliceOp>(range, base, bottom + width - 1, bottom);
  }
  mlir::Type baseType = p4::valueType(base.getType());
  mlir::Type bits = unsignedType(baseType.getIntOrFloatBitWidth());
  auto readBase = [=, this] {
    return addCast(base.getType() == baseType ? base : add<p4::ReadOp>(range, base), bits, range);
  };
  auto apply = [=, this](BinaryKind kind, Value a, Value b) -> Value {
    return add<p4::BinaryOp>(range, kind, a, b);
  };
  Value before = readBase();
  Value shift = emitValue(low);
  shift = addCast(shift, unsignedType(shift.getType().getIntOrFloatBitWidth()), range);
  Value value = addCast(apply(BinaryKind::Shr, before, shift), unsignedType(width), range);
  if (!isWritten)
    return value;

  Value copy = addVariable("slice", value.getType(), range);
  add<p4::AssignOp>(range, copy, value);
  unfinishedWrites.emplace_back([=, this] {
    Value ones = addCast(addNumber(value.getType(), -1, range), bits, range);
    Value hole = add<p4::UnaryOp>(range, p4::UnaryKind::Not, apply(BinaryKind::Shl, ones, shift));
    Value kept = apply(BinaryKind::And, readBase(), hole);
    Value moved = apply(BinaryKind::Shl, addCast(add<p4::ReadOp>(range, copy), bits, range), shift);
    add<p4::AssignOp>(range, base, addCast(apply(BinaryKind::Or, kept, moved), baseType, range));
  });
  return copy;
}

void Emitter::finishWrites(size_t mark) {
  for (; unfinishedWrites.size() > mark; unfinishedWrites.pop_back())
    unfinishedWrites.back()();
}

//===----------------------------------------------------------------------===//
// Operations
//===----------------------------------------------------------------------===//

Value Emitter::emitChoice(Value condition, mlir::Type type,
                          llvm::function_ref<Value(bool)> emitBranch, SourceRange range) {
  auto op = add<p4::IfOp>(range, condition, type);
  emitInto(op.getThenRegion(), [&] { add<p4::YieldOp>(range, emitBranch(true)); });
  emitInto(op.getElseRegion(), [&] { add<p4::YieldOp>(range, emitBranch(false)); });
  return op.getResult();
}

Value Emitter::emitBinary(const Expr *expr) {
  static constexpr std::pair<Operator, BinaryKind> arithmetic[] = {
      {Operator::Add, BinaryKind::Add},       {Operator::Sub, BinaryKind::Sub},
      {Operator::Mul, BinaryKind::Mul},       {Operator::Div, BinaryKind::Div},
      {Operator::Mod, BinaryKind::Mod},       {Operator::AddSat, BinaryKind::AddSat},
      {Operator::SubSat, BinaryKind::SubSat}, {Operator::BitAnd, BinaryKind::And},
      {Operator::BitOr, BinaryKind::Or},      {Operator::BitXor, BinaryKind::Xor},
      {Operator::Shl, BinaryKind::Shl},       {Operator::Shr, BinaryKind::Shr},
      {Operator::Concat, BinaryKind::Concat}, {Operator::And, BinaryKind::And},
      {Operator::Or, BinaryKind::Or}};
  static constexpr std::pair<Operator, CompareKind> comparisons[] = {
      {Operator::Equal, CompareKind::Eq},   {Operator::NotEqual, CompareKind::Ne},
      {Operator::Less, CompareKind::Lt},    {Operator::LessEqual, CompareKind::Le},
      {Operator::Greater, CompareKind::Gt}, {Operator::GreaterEqual, CompareKind::Ge}};
  Value left = emitValue(expr->operands[0]);
  const Expr *second = expr->operands[1];
  if ((expr->op == Operator::And || expr->op == Operator::Or) && second->hasEffects)
    return emitChoice(
        left, left.getType(),
        [&](bool holds) { return holds == (expr->op == Operator::And) ? emitValue(second) : left; },
        expr->range);
  Value right = emitValue(second);
  for (auto [op, kind] : comparisons)
    if (op == expr->op)
      return add<p4::CompareOp>(expr->range, kind, left, right);
  if (!llvm::isa<mlir::IntegerType>(left.getType())) {
    convertConstant(expr);
    return left;
  }
  const auto *row = llvm::find_if(arithmetic, [&](auto known) { return known.first == expr->op; });
  return add<p4::BinaryOp>(expr->range, row->second, left, right);
}

Value Emitter::emitOperation(const Expr *expr) {
  SourceRange range = expr->range;
  auto operand = [&](int index) { return emitValue(expr->operands[index]); };
  auto place = [&] { return emitAccess(expr->operands.front(), /*isWritten=*/true); };
  switch (expr->kind) {
  case Expr::Aggregate: {
    Values parts(expr->operands.size());
    for (size_t step = 0; step < parts.size(); ++step) {
      size_t index = expr->order.empty() ? step : expr->order[step];
      parts[index] = operand(index);
    }
    return add<p4::AggregateOp>(range, typeOf(expr), parts);
  }
  case Expr::Unary:
    if (expr->op == Operator::Plus)
      return operand(0);
    return add<p4::UnaryOp>(
        range, expr->op == Operator::Negate ? p4::UnaryKind::Neg : p4::UnaryKind::Not, operand(0));
  case Expr::Binary:
    return emitBinary(expr);
  case Expr::Conditional:
    return emitChoice(
        operand(0), typeOf(expr), [&](bool holds) { return operand(holds ? 1 : 2); }, range);
  case Expr::Cast:
    return addCast(operand(0), typeOf(expr), range);
  case Expr::IsValid:
    return add<p4::IsValidOp>(range, emitAccess(expr->operands.front()));
  case Expr::SetValid:
    add<p4::SetValidOp>(range, place(), expr->index != 0);
    return {};
  case Expr::PushFront:
  case Expr::PopFront:
    add<p4::ShiftStackOp>(range,
                          expr->kind == Expr::PushFront ? p4::ShiftKind::Push : p4::ShiftKind::Pop,
                          place(), expr->index);
    return {};
  case Expr::Call:
  case Expr::ApplyBlock:
    return emitCall(expr);
  case Expr::ApplyTable:
    return add<p4::ApplyOp>(range, symbolOf(expr->table)).getHit();
  case Expr::Hit:
    return operand(0);
  case Expr::ActionRun:
    return operand(0).getDefiningOp<p4::ApplyOp>().getActionRun();
  default:
    return add<p4::ConstOp>(range, typeOf(expr), convertConstant(expr));
  }
}

//===----------------------------------------------------------------------===//
// Calls
//===----------------------------------------------------------------------===//

Value Emitter::emitArgument(const Expr *argument, const Parameter &parameter) {
  if (argument->kind == Expr::DontCare)
    return addVariable("ignored", convertType(parameter.type, argument->range), argument->range);
  return parameter.isWritten() ? emitAccess(argument, /*isWritten=*/true) : emitValue(argument);
}

Emitter::Values Emitter::emitArguments(const Expr *call) {
  Values arguments(call->operands.size());
  auto isFixed = [&](unsigned index) {
    return call->callee ? call->callee->parameters[index].symbol->value != nullptr
                        : call->parameters[index].type->isFixedAtApply();
  };
  // Arguments are copied in from left to right, so a later one does not change an earlier one.
  auto hasEffects = [&](unsigned index) { return call->operands[index]->hasEffects; };
  auto effectsAhead = llvm::count_if(call->order, hasEffects);
  for (unsigned index : call->order) {
    effectsAhead -= hasEffects(index);
    if (isFixed(index))
      continue;
    const Expr *argument = call->operands[index];
    arguments[index] = emitArgument(argument, call->parameters[index]);
    if (effectsAhead != 0 && call->parameters[index].isWritten() &&
        (!call->callee || call->callee->body))
      arguments[index] = add<p4::CopyInOp>(argument->range, arguments[index]);
  }
  llvm::erase(arguments, Value());
  return arguments;
}

/// Nothing if the call is not one of those that the dialect has an op for.
std::optional<Value> Emitter::emitCoreCall(const Expr *call, ArrayRef<Value> arguments) {
  SourceRange range = call->range;
  StringRef name = call->callee->name.text;
  bool isPacketIn = call->object && call->object->type->isExtern("packet_in");
  bool isPacketOut = call->object && call->object->type->isExtern("packet_out");
  size_t count = arguments.size();
  if (isPacketIn && name == "lookahead" && count == 0)
    return add<p4::LookaheadOp>(range, typeOf(call), 0).getResult();
  if (isPacketIn && name == "extract" && count > 0)
    add<p4::ExtractOp>(range, arguments[0], count > 1 ? arguments[1] : Value());
  else if (isPacketIn && name == "advance" && count == 1)
    add<p4::AdvanceOp>(range, arguments[0]);
  else if (isPacketOut && name == "emit" && count == 1)
    add<p4::EmitOp>(range, arguments[0]);
  else if (call->callee->kind == ast::Decl::ExternFunction && name == "verify" && count == 2)
    add<p4::VerifyOp>(range, arguments[0], arguments[1]);
  else
    return std::nullopt;
  return Value();
}

/// A method of an object that is chosen from an array at run time: one case for each object.
Value Emitter::emitIndexedCall(const Expr *call, const Expr *objects,
                               ArrayRef<const Expr *> indices) {
  if (indices.empty()) {
    Expr chosen = *call;
    chosen.object = objects;
    return emitCall(&chosen);
  }
  SourceRange range = call->range;
  Value index = emitValue(indices.back());
  Value result = call->type->is(Type::Void) ? Value() : addVariable("result", typeOf(call), range);
  auto type = llvm::cast<mlir::IntegerType>(index.getType());
  unsigned magnitude = std::min(type.getWidth() - type.isSigned(), 32U);
  SmallVector<Attribute> labels;
  for (uint64_t i = 0; i < objects->operands.size() && i >> magnitude == 0; ++i)
    labels.push_back(
        list({builder.getIntegerAttr(type, makeNumber(i).sextOrTrunc(type.getWidth()))}));
  auto op = add<p4::SwitchOp>(range, index, list(labels));
  for (auto [object, region] : llvm::zip(objects->operands, op.getCases()))
    emitInto(region, [&] {
      if (Value value = emitIndexedCall(call, object, indices.drop_back()))
        add<p4::AssignOp>(range, result, value);
    });
  return result ? add<p4::ReadOp>(range, result).getResult() : result;
}

Value Emitter::emitCall(const Expr *call) {
  SmallVector<const Expr *, 2> indices;
  const Expr *objects = call->object;
  for (; objects && objects->kind == Expr::Element; objects = objects->operands[0])
    indices.push_back(objects->operands[1]);
  if (!indices.empty() && objects->kind == Expr::Aggregate)
    return emitIndexedCall(call, objects, indices);
  size_t mark = unfinishedWrites.size();
  Value object = call->object && call->callee ? emitValue(call->object) : Value();
  Values arguments = emitArguments(call);
  mlir::Type type = call->type->is(Type::Void) ? mlir::Type() : typeOf(call);
  Value result;
  if (!call->callee) {
    if (auto callee = llvm::dyn_cast<mlir::FlatSymbolRefAttr>(convertConstant(call->object)))
      add<p4::CallOp>(call->range, type, callee, arguments);
  } else if (call->callee->body) {
    result = add<p4::CallOp>(call->range, type, symbolOf(call->callee), arguments).getResult();
  } else if (std::optional<Value> core = emitCoreCall(call, arguments)) {
    result = *core;
  } else {
    std::string name = call->callee->name.text.str();
    if (object) {
      name = (call->object->type->named->name.text + "." + name).str();
      arguments.insert(arguments.begin(), object);
    }
    result = add<p4::ExternCallOp>(call->range, type, name, arguments).getResult();
  }
  finishWrites(mark);
  return result;
}

} // namespace braid::p4_16
