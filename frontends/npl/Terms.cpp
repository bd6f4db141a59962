//===- Terms.cpp - Check expressions and find their widths ----------------===//

#include "frontends/npl/Emitter.h"
#include "support/Numbers.h"

#include "llvm/ADT/StringSwitch.h"

using namespace mlir;
using ExprKind = braid::npl::ast::Expr::Kind;

namespace braid::npl {
namespace {

/// Each counts once when it is checked, and once when it is emitted.
constexpr uint64_t maxOperations = 300'000;

bool isConstant(const Term *term) { return term->kind == Term::Kind::Constant; }

/// Nothing if the result is negative, undefined or too wide.
std::optional<APInt> fold(Operator op, APInt a, APInt b) {
  uint64_t shift = op == Operator::Shl ? b.getLimitedValue(maxValueBits) : 0;
  unsigned width = a.getActiveBits() + b.getActiveBits() + shift + 1;
  if (width > maxValueBits)
    return std::nullopt;
  a = a.zextOrTrunc(width);
  b = b.zextOrTrunc(width);
  switch (op) {
  case Operator::Add:
    return a + b;
  case Operator::Sub:
    return a.uge(b) ? std::optional(a - b) : std::nullopt;
  case Operator::Mul:
    return a * b;
  case Operator::Div:
    return b.isZero() ? std::nullopt : std::optional(a.udiv(b));
  case Operator::Rem:
    return b.isZero() ? std::nullopt : std::optional(a.urem(b));
  case Operator::And:
    return a & b;
  case Operator::Or:
    return a | b;
  case Operator::Xor:
    return a ^ b;
  case Operator::Shl:
    return a.shl(b);
  case Operator::Shr:
    return a.lshr(b);
  case Operator::Eq:
  case Operator::Ne:
    return APInt(1, (a == b) == (op == Operator::Eq));
  case Operator::Lt:
  case Operator::Le:
    break;
  }
  return APInt(1, op == Operator::Lt ? a.ult(b) : a.ule(b));
}

void inferWidths(Term &term) {
  const Term &a = *term.left;
  const Term &b = *term.right;
  uint64_t exact = std::max(a.exactWidth, b.exactWidth);
  term.width = std::max(a.width, b.width);
  term.mayBeNegative = a.mayBeNegative || b.mayBeNegative;
  term.isElastic = (a.isElastic && !isConstant(&a)) || (b.isElastic && !isConstant(&b));
  uint64_t amount = isConstant(&b) ? b.constant.getLimitedValue(maxValueBits) : 0;
  switch (term.op) {
  case Operator::Add:
    ++exact;
    break;
  case Operator::Sub:
    term.mayBeNegative = true;
    break;
  case Operator::Mul:
    exact = a.exactWidth + b.exactWidth;
    break;
  case Operator::And:
    for (const Term *operand : {&a, &b}) {
      if (!operand->mayBeNegative)
        exact = std::min<uint64_t>(exact, operand->exactWidth);
      if (isConstant(operand))
        term.width = std::min(term.width, operand->width);
    }
    term.mayBeNegative = a.mayBeNegative && b.mayBeNegative;
    break;
  case Operator::Shl:
    exact = a.exactWidth + (isConstant(&b) ? amount : llvm::maxUIntN(std::min(b.exactWidth, 32U)));
    term.width = a.width;
    term.mayBeNegative = a.mayBeNegative;
    term.isElastic = true;
    break;
  case Operator::Shr:
  case Operator::Div:
    amount = term.op == Operator::Shr ? amount : 0;
    exact = a.exactWidth > amount ? a.exactWidth - amount : 1;
    term.width = a.width > amount ? a.width - amount : 1;
    term.mayBeNegative = term.isElastic = false;
    break;
  case Operator::Rem:
    if (isConstant(&b))
      exact = term.width = std::min(a.exactWidth, std::max((b.constant - 1).getActiveBits(), 1U));
    term.mayBeNegative = term.isElastic = false;
    break;
  case Operator::Or:
  case Operator::Xor:
    break;
  default:
    exact = term.width = 1;
    term.mayBeNegative = term.isElastic = false;
  }
  term.exactWidth = std::min<uint64_t>(exact, maxValueBits);
}

/// A number in a concatenation is as wide as it is written.
unsigned widthInConcat(const Term &term) {
  return isConstant(&term) ? term.constant.getBitWidth() : term.width;
}

} // namespace

const Term *Emitter::makeConstant(ast::SourceRange range, const APInt &value) {
  unsigned width = std::max(value.getActiveBits(), 1U);
  return &terms.emplace_back(Term{
      .range = range, .width = width, .exactWidth = width, .isElastic = true, .constant = value});
}

const Term *Emitter::makeRead(Reference reference) {
  ast::SourceRange range = reference.range;
  auto field = dyn_cast<FieldOp>(reference.declaration);
  if (isa<StrengthOp>(reference.root)) {
    error(range, "only `strength_resolve` reads a strength table");
  } else if (reference.width == 0 || isa<StructOp>(reference.root)) {
    const ast::Declaration *root = declarations.lookup(reference.place().getRootReference());
    error(range, "`" + root->name.text + "` is " + describe(root->kind) + ", not a value");
  } else if (reference.width > maxValueBits) {
    error(range, "a value has at most " + Twine(maxValueBits) + " bits");
  } else if (scope == InKeyConstruct && reference.root == owner && !field.getKey()) {
    error(range, "`" + field.getSymName() + "` has no value until the lookup is done");
  } else {
    unsigned width = reference.bit ? 1 : reference.width;
    return &terms.emplace_back(Term{.kind = Term::Kind::Read,
                                    .range = range,
                                    .width = width,
                                    .exactWidth = width,
                                    .reference = std::move(reference)});
  }
  return nullptr;
}

const Term *Emitter::makeBinary(ast::SourceRange range, Operator op, const Term *left,
                                const Term *right) {
  if (isConstant(left) && isConstant(right) &&
      spend(range, surchargeFor(left->constant.getBitWidth() + right->constant.getBitWidth())))
    if (std::optional<APInt> value = fold(op, left->constant, right->constant))
      return makeConstant(range, value->zextOrTrunc(std::max(value->getActiveBits(), 1U)));
  Term &term = terms.emplace_back(
      Term{.kind = Term::Kind::Binary, .range = range, .op = op, .left = left, .right = right});
  inferWidths(term);
  return &term;
}

const Term *Emitter::makeConcat(ast::SourceRange range, const Term *left, const Term *right) {
  unsigned width = widthInConcat(*left) + widthInConcat(*right);
  if (width > maxValueBits) {
    error(range, "a value has at most " + Twine(maxValueBits) + " bits");
    return nullptr;
  }
  return &terms.emplace_back(Term{.kind = Term::Kind::Concat,
                                  .range = range,
                                  .width = width,
                                  .exactWidth = width,
                                  .left = left,
                                  .right = right,
                                  .number = widthInConcat(*right)});
}

const Term *Emitter::makeCondition(const Term *term) {
  if (term->exactWidth == 1 && !term->mayBeNegative)
    return term;
  return makeBinary(term->range, Operator::Ne, term, makeConstant(term->range, APInt(1, 0)));
}

bool Emitter::spend(ast::SourceRange range, unsigned count) {
  operationCount += count;
  if (operationCount > maxOperations && operationCount - count <= maxOperations)
    error(range, "the program passes the limit of " + Twine(maxOperations / 2) + " operations");
  return operationCount <= maxOperations;
}

const Term *Emitter::check(const ast::Expr &expr) {
  if (!spend(expr.range))
    return nullptr;
  switch (expr.kind) {
  case ExprKind::Number:
    return makeConstant(expr.range, expr.number);
  case ExprKind::Name:
  case ExprKind::Member:
    return checkName(expr);
  case ExprKind::Unary:
    return checkUnary(expr);
  case ExprKind::Binary:
    return checkBinary(expr);
  case ExprKind::Call:
    return checkCurrent(expr);
  case ExprKind::String:
  case ExprKind::List:
    error(expr.range,
          Twine("expected a value, found a ") + (expr.kind == ExprKind::List ? "list" : "string"));
    return nullptr;
  case ExprKind::Index:
  case ExprKind::Slice:
    break;
  }
  const ast::Expr &base = *expr.operands[0];
  if (base.kind == ExprKind::Call || base.kind == ExprKind::Binary ||
      base.kind == ExprKind::Unary || base.text.starts_with("_HIT_INDEX")) {
    const Term *whole = check(base);
    std::optional<unsigned> high, low;
    if (!whole ||
        !(high = checkNumber(*expr.operands[1], 0, whole->exactWidth - 1, "the high bit")) ||
        !(low = checkNumber(*expr.operands.back(), 0, *high, "the low bit")))
      return nullptr;
    return &terms.emplace_back(Term{.kind = Term::Kind::Slice,
                                    .range = expr.range,
                                    .width = *high - *low + 1,
                                    .exactWidth = *high - *low + 1,
                                    .left = whole,
                                    .number = low});
  }
  std::optional<Reference> reference = resolve(expr);
  return reference ? makeRead(std::move(*reference)) : nullptr;
}

const Term *Emitter::checkName(const ast::Expr &expr) {
  const ast::Expr *base = expr.kind == ExprKind::Member ? expr.operands[0] : nullptr;
  StringRef rest = expr.text;
  unsigned lookup = 0;
  if (rest == "_VALID")
    return checkFact(expr, Fact::Valid, std::nullopt);
  if (bool ran = rest.consume_front("_LOOKUP");
      (ran || rest.consume_front("_HIT_INDEX")) && !rest.getAsInteger(10, lookup) && lookup < 256)
    return checkFact(expr, ran ? Fact::Ran : Fact::HitIndex, lookup);
  if (base && expr.text == "_PRESENT") {
    std::optional<Reference> header = resolve(*base);
    if (header && places.isHeader(header->place()))
      return &terms.emplace_back(
          Term{.kind = Term::Kind::Present, .range = expr.range, .reference = *header});
    if (header)
      error(expr.range, "only a header has `_PRESENT`");
    return nullptr;
  }

  EnumOp constants;
  StringAttr name = intern(expr.text);
  if (base && base->kind == ExprKind::Name) {
    constants = dyn_cast_if_present<EnumOp>(places.global(intern(base->text)));
  } else if (!base && !(isa_and_present<TableOp>(owner) && places.member(owner, name))) {
    auto enums = enumsByMember.find(expr.text);
    if (enums != enumsByMember.end() && enums->second.size() > 1) {
      error(expr.range, "more than one enum has `" + expr.text + "`; write `" +
                            enums->second.front().getSymName() + "." + expr.text + "`");
      return nullptr;
    }
    if (enums != enumsByMember.end())
      constants = enums->second.front();
    else if (expr.text == "true" || expr.text == "false")
      return makeConstant(expr.range, APInt(1, expr.text == "true"));
    if (expr.isNull()) {
      error(expr.range, "this cannot be `NULL`");
      return nullptr;
    }
  }
  if (constants) {
    if (auto value = constants.getMembers().getAs<IntegerAttr>(name))
      return makeConstant(expr.range, value.getValue());
    error(expr.range, "`" + constants.getSymName() + "` has no member `" + expr.text + "`");
    return nullptr;
  }
  if (!owner && (base || declarations.contains(expr.text))) {
    error(expr.range, "expected a constant");
    return nullptr;
  }
  std::optional<Reference> reference = resolve(expr);
  return reference ? makeRead(std::move(*reference)) : nullptr;
}

const Term *Emitter::checkFact(const ast::Expr &expr, Fact fact, std::optional<unsigned> lookup) {
  Operation *table = dyn_cast_if_present<TableOp>(owner);
  if (expr.kind == ExprKind::Member)
    table = resolveGlobal(*expr.operands[0], ast::Declaration::Kind::Table);
  else if (!table)
    error(expr.range, "outside a table, write `table." + expr.text + "`");
  if (!table)
    return nullptr;
  if (table == owner && scope == InKeyConstruct && fact != Fact::Ran) {
    error(expr.range, "`" + expr.text + "` has no value until the lookup is done");
    return nullptr;
  }
  unsigned width = fact == Fact::HitIndex ? 32 : 1;
  return &terms.emplace_back(Term{.kind = Term::Kind::Fact,
                                  .range = expr.range,
                                  .width = width,
                                  .exactWidth = width,
                                  .reference = {.root = table},
                                  .fact = fact,
                                  .number = lookup});
}

const Term *Emitter::checkCurrent(const ast::Expr &expr) {
  if (!expr.operands[0]->isName("current")) {
    error(expr.range, "a call has no value");
    return nullptr;
  }
  Call call{expr, "current", ArrayRef(expr.operands).drop_front(), locate(expr.range)};
  std::optional<unsigned> offset, width;
  if (!checkScope(expr.range, "`current`", InNode) || !checkArgumentCount(call, 2, 2) ||
      !(offset = checkNumber(*call.arguments[0], 0, maxValueBits, "the offset")) ||
      !(width = checkNumber(*call.arguments[1], 1, maxValueBits, "a width")))
    return nullptr;
  return &terms.emplace_back(Term{.kind = Term::Kind::Current,
                                  .range = expr.range,
                                  .width = *width,
                                  .exactWidth = *width,
                                  .number = offset});
}

const Term *Emitter::checkUnary(const ast::Expr &expr) {
  const Term *operand = check(*expr.operands[0]);
  if (!operand)
    return nullptr;
  if (expr.text == "|")
    return makeCondition(operand);
  if (expr.text == "!")
    return makeBinary(expr.range, Operator::Eq, operand, makeConstant(expr.range, APInt(1, 0)));
  bool isElastic = operand->isElastic && expr.text == "~";
  const Term *complement =
      &terms.emplace_back(Term{.kind = Term::Kind::Complement,
                               .range = expr.range,
                               .width = operand->width,
                               .exactWidth = isElastic ? operand->exactWidth : operand->width,
                               .mayBeNegative = isElastic,
                               .isElastic = isElastic,
                               .left = operand});
  if (expr.text == "~")
    return complement;
  return makeBinary(expr.range, Operator::Eq, complement, makeConstant(expr.range, APInt(1, 0)));
}

const Term *Emitter::checkBinary(const ast::Expr &expr) {
  const Term *left = check(*expr.operands[0]);
  const Term *right = check(*expr.operands[1]);
  if (!left || !right)
    return nullptr;
  if (expr.text == "<>")
    return makeConcat(expr.range, left, right);
  if (expr.text == "&&" || expr.text == "||") {
    left = makeCondition(left);
    right = makeCondition(right);
  } else if (expr.text == ">" || expr.text == ">=") {
    std::swap(left, right);
  } else if ((expr.text == "/" || expr.text == "%") && isConstant(right) && right->constant == 0) {
    error(expr.range, "this divides by zero");
    return nullptr;
  }
  Operator op = llvm::StringSwitch<Operator>(expr.text)
                    .Case("+", Operator::Add)
                    .Case("-", Operator::Sub)
                    .Case("*", Operator::Mul)
                    .Case("/", Operator::Div)
                    .Case("%", Operator::Rem)
                    .Cases({"&", "&&"}, Operator::And)
                    .Cases({"|", "||"}, Operator::Or)
                    .Case("^", Operator::Xor)
                    .Case("<<", Operator::Shl)
                    .Case(">>", Operator::Shr)
                    .Case("==", Operator::Eq)
                    .Case("!=", Operator::Ne)
                    .Cases({"<", ">"}, Operator::Lt)
                    .Default(Operator::Le);
  return makeBinary(expr.range, op, left, right);
}

std::optional<APInt> Emitter::checkConstant(const ast::Expr &expr) {
  const Term *term = check(expr);
  if (term && isConstant(term))
    return term->constant;
  if (term)
    error(expr.range, "expected a constant");
  return std::nullopt;
}

std::optional<unsigned> Emitter::checkNumber(const ast::Expr &expr, unsigned least, unsigned most,
                                             const Twine &what) {
  std::optional<APInt> value = checkConstant(expr);
  if (value && value->uge(least) && value->ule(most))
    return value->getZExtValue();
  if (value)
    error(expr.range, what + " must be from " + Twine(least) + " to " + Twine(most));
  return std::nullopt;
}

bool Emitter::checkFits(const Term &term, unsigned width, const Twine &target) {
  if (term.width > width)
    error(term.range, "this value has " + Twine(term.width) + " bits, and " + target + " only " +
                          Twine(width) + (isConstant(&term) ? "" : "; take a slice of it"));
  return term.width <= width;
}

} // namespace braid::npl
