//===- EmitStatements.cpp - Assignments and branches ----------------------===//

#include "frontends/npl/Emitter.h"

using namespace mlir;
using Kind = braid::npl::ast::Statement::Kind;

namespace braid::npl {
namespace {

/// `fields_assign` may test `_LOOKUPn`, `_VALID` and the data view.
bool isPortableTest(const Term &term) {
  if (term.kind == Term::Kind::Binary)
    return isPortableTest(*term.left) && isPortableTest(*term.right);
  auto field = dyn_cast_if_present<FieldOp>(term.reference.declaration);
  return term.kind == Term::Kind::Constant || term.kind == Term::Kind::Fact ||
         (field && field.getView());
}

} // namespace

bool Emitter::checkScope(ast::SourceRange range, const Twine &what, unsigned scopes) {
  if (scopes & scope)
    return true;
  static constexpr std::pair<Scope, StringLiteral> names[] = {{InProgram, "the program"},
                                                              {InFunction, "a function"},
                                                              {InNode, "a parser node"},
                                                              {InKeyConstruct, "`key_construct`"},
                                                              {InFieldsAssign, "`fields_assign`"}};
  SmallVector<StringRef> allowed;
  for (auto [each, name] : names)
    if (scopes & each)
      allowed.push_back(name);
  StringRef last = allowed.pop_back_val();
  error(range, what + " can stand only in " + llvm::join(allowed, ", ") +
                   (allowed.empty() ? "" : " or ") + last);
  return false;
}

void Emitter::emitBody(const ast::Body &body, Region &region) {
  OpBuilder::InsertionGuard guard(builder);
  builder.createBlock(&region);
  for (const ast::Statement &statement : body)
    if (!context.diagnostics.isFull() && spend(statement.range))
      emitStatement(statement);
}

void Emitter::emitStatement(const ast::Statement &statement) {
  switch (statement.kind) {
  case Kind::Assign:
    if (scope == InProgram)
      error(statement.range, "the program cannot assign; do that in a function");
    else
      emitAssignment(*statement.target, *statement.value);
    return;
  case Kind::Call:
    return emitCall(*statement.value);
  case Kind::If:
    return emitIf(statement);
  case Kind::Switch:
    return emitSwitch(statement);
  case Kind::NextNode:
    if (checkScope(statement.range, "`next_node`", InNode) &&
        resolveGlobal(*statement.value, ast::Declaration::Kind::Node))
      NextNodeOp::create(builder, locate(statement.range), statement.value->text);
    return;
  case Kind::RootNode:
  case Kind::EndNode:
    break;
  }
  bool isEnd = statement.kind == Kind::EndNode;
  StringRef name = isEnd ? "`end_node`" : "`root_node`";
  if (!checkScope(statement.range, name, InNode))
    return;
  if (builder.getBlock()->getParentOp() != owner)
    error(statement.range, name + " describes a whole node, and cannot be conditional");
  else if (checkNumber(*statement.value, 0, 1, name) == 1 && isEnd && latest)
    warnUnportable(statement.range, "since version 1.5.1 of NPL, an end node may not extract");
}

void Emitter::emitAssignment(const ast::Expr &targetExpr, const ast::Expr &sourceExpr) {
  std::optional<Reference> target = resolveTarget(targetExpr);
  if (!target)
    return;
  Location loc = locate(targetExpr.range);
  bool isHeaders = isa<PacketOp>(target->root) && !isa<FieldOp>(target->declaration);
  const Term *source = check(sourceExpr);
  if (!source)
    return;
  if (scope == InFieldsAssign && source->kind == Term::Kind::Binary)
    warnUnportable(source->range,
                   "NPL lets `fields_assign` only copy values; compute in a function");
  const Reference &from = source->reference;
  if (isHeaders && source->kind == Term::Kind::Read && isa<PacketOp>(from.root) &&
      !isa<FieldOp>(from.declaration)) {
    if (places.shapeOf(target->declaration) != places.shapeOf(from.declaration))
      error(sourceExpr.range, "`" + spell(target->place()) + "` and `" + spell(from.place()) +
                                  "` are different structs");
    else if (resolveHeader(targetExpr, true) && resolveHeader(sourceExpr, true))
      for (auto [to, header] :
           llvm::zip(places.headersIn(target->place()), places.headersIn(from.place())))
        if (spend(targetExpr.range))
          CopyHeaderOp::create(builder, loc, to, header);
    return;
  }
  if (isHeaders && (!places.isHeader(target->place()) ||
                    !places.shapeOf(target->declaration).getOps<HeaderLengthOp>().empty())) {
    error(sourceExpr.range,
          "only headers of the same struct can be assigned to `" + spell(target->place()) + "`");
    return;
  }
  if (target->width > maxValueBits)
    error(targetExpr.range, "a value has at most " + Twine(maxValueBits) + " bits");
  else if (checkFits(*source, target->bit ? 1 : target->width,
                     target->isSlice ? "the slice" : "`" + spell(target->place()) + "`"))
    emitWrite(*target, [&](unsigned width) { return emitValue(*source, width); });
}

void Emitter::emitWhen(const Term &condition, function_ref<void()> emitThen) {
  Value holds = emitValue(*makeCondition(&condition), 1);
  auto branch = IfOp::create(builder, locate(condition.range), holds);
  OpBuilder::InsertionGuard guard(builder);
  builder.createBlock(&branch.getThenRegion());
  emitThen();
}

void Emitter::checkPortableCondition(const ast::Expr &condition) {
  if (condition.kind != ast::Expr::Kind::Binary && condition.kind != ast::Expr::Kind::Unary)
    return;
  if (condition.text == "<>")
    warnUnportable(condition.range, "NPL allows `<>` only on the right of an assignment");
  else if (scope == InNode && !llvm::is_contained({"==", "!=", "&&", "||", "!"}, condition.text))
    warnUnportable(condition.range,
                   "NPL lets a parser test only with `==`, `!=`, `&&`, `||` and `!`");
  for (const ast::Expr *operand : condition.operands)
    checkPortableCondition(*operand);
}

void Emitter::emitIf(const ast::Statement &statement) {
  checkPortableCondition(*statement.value);
  const Term *condition = check(*statement.value);
  if (!condition)
    condition = makeConstant(statement.range, APInt(1, 0));
  if (scope == InFieldsAssign && !isPortableTest(*condition))
    warnUnportable(condition->range, "NPL lets `fields_assign` test only `_LOOKUPn`, `_VALID` and "
                                     "the data view");
  auto branch = IfOp::create(builder, locate(statement.value->range),
                             emitValue(*makeCondition(condition), 1));
  SymbolRefAttr before = latest;
  for (auto [arm, region] : llvm::zip(statement.arms, branch->getRegions())) {
    emitBody(arm.body, region);
    latest = before;
  }
}

void Emitter::emitSwitch(const ast::Statement &statement) {
  const Term *tested = check(*statement.value);
  if (!tested)
    return;
  unsigned width = tested->exactWidth;
  Type type = builder.getIntegerType(width);
  auto checkLabel = [&](const ast::Expr *expr, const APInt &otherwise) {
    APInt value = expr ? checkConstant(*expr).value_or(otherwise) : otherwise;
    if (expr && value.getActiveBits() > width)
      error(expr->range, "this does not fit the " + Twine(width) + " bits that the switch tests");
    return builder.getIntegerAttr(type, value.zextOrTrunc(width));
  };

  SmallVector<const ast::Arm *> arms, defaults;
  for (const ast::Arm &arm : statement.arms)
    (arm.label ? arms : defaults).push_back(&arm);
  if (defaults.size() > 1)
    error(defaults[1]->range, "a switch has at most one `default`");
  arms.append(defaults);
  SmallVector<Attribute> labels, masks;
  for (const ast::Arm *arm : arms) {
    labels.push_back(checkLabel(arm->label, APInt(width, 0)));
    masks.push_back(checkLabel(arm->mask, arm->label ? APInt::getAllOnes(width) : APInt(width, 0)));
  }
  auto cases =
      SwitchOp::create(builder, locate(statement.value->range), emitValue(*tested, width),
                       builder.getArrayAttr(labels), builder.getArrayAttr(masks), arms.size());
  SymbolRefAttr before = latest;
  for (auto [arm, region] : llvm::zip(arms, cases.getCases())) {
    emitBody(arm->body, region);
    latest = before;
  }
}

} // namespace braid::npl
