//===- CheckExpressions.cpp - Resolve expressions into terms --------------===//

#include "frontends/p4_14/Checker.h"
#include "frontends/p4_14/Constants.h"
#include "support/Numbers.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringSwitch.h"

namespace braid::p4_14 {

using llvm::Twine;

const Term *Checker::make(Term term) {
  uint64_t size = 1 + surchargeFor(term.value.getBitWidth());
  return spend(size, term.range) ? &program.terms.emplace_back(std::move(term)) : nullptr;
}

const Term *Checker::resolveValue(const Expr &expr, const Scope &scope) {
  switch (expr.kind) {
  case Expr::Kind::Number: {
    std::optional<Term> number = readNumber(expr.name, diagnostics);
    return number ? make(*number) : nullptr;
  }
  case Expr::Kind::Name:
    return resolveName(expr, scope);
  case Expr::Kind::Index:
    error(expr.range, "expected a value, found a header");
    return nullptr;
  case Expr::Kind::Unary:
  case Expr::Kind::Binary:
    return resolveOperation(expr, scope);
  case Expr::Kind::Current:
    return resolveCurrent(expr, scope);
  case Expr::Kind::Member:
  case Expr::Kind::Valid:
    break;
  }
  if (scope.lengthOf) {
    error(expr.range, "a `length` can only name fields of its own header");
    return nullptr;
  }
  if (expr.kind == Expr::Kind::Valid)
    return resolveValid(*expr.lhs, expr.range, scope);
  if (expr.name.text == "valid") {
    // A field that the program calls `valid` hides the pseudo-field.
    std::optional<HeaderRef> header = resolveHeader(*expr.lhs, scope);
    if (!header || !header->instance->type->fieldsByName.contains("valid"))
      return resolveValid(*expr.lhs, expr.range, scope);
  }
  return resolveField(expr, scope);
}

const Term *Checker::resolveName(const Expr &expr, const Scope &scope) {
  const Name &name = expr.name;
  if (const Term *bound = scope.parameters.lookup(name.text)) {
    if (bound->kind < Term::Kind::Header)
      return bound;
    error(name.range, quote(name) + " is not a value").note(bound->range, "it stands for this");
    return nullptr;
  }
  if (const HeaderType *type = scope.lengthOf) {
    const Field *field = type->fieldsByName.lookup(name.text);
    if (field && field < type->variableField)
      return make({.kind = Term::Kind::Field, .range = name.range, .field = field});
    error(name.range,
          quote(name) + " is not a field that comes before " + quote(type->variableField->name));
    return nullptr;
  }
  int builtin = llvm::StringSwitch<int>(name.text)
                    .Cases({"false", "METER_COLOR_GREEN"}, 0)
                    .Cases({"true", "METER_COLOR_YELLOW"}, 1)
                    .Case("METER_COLOR_RED", 2)
                    .Default(-1);
  if (builtin >= 0)
    return make(makeConstant(builtin, name.range));
  if (instances.members.contains(name.text))
    error(name.range, "expected a value, found a header");
  else
    error(name.range, quote(name) + " is not a parameter or a constant" +
                          didYouMean(name.text, scope.parameters.keys()));
  return nullptr;
}

const Term *Checker::resolveOperation(const Expr &expr, const Scope &scope) {
  Term term{expr.rhs ? Term::Kind::Binary : Term::Kind::Unary, expr.range, expr.op};
  term.lhs = resolveValue(*expr.lhs, scope);
  term.rhs = expr.rhs ? resolveValue(*expr.rhs, scope) : nullptr;
  if (!term.lhs || (expr.rhs && !term.rhs))
    return nullptr;
  if (term.rhs && term.rhs->isConstant()) {
    bool divides = term.op == Operator::Divide || term.op == Operator::Remainder;
    if (divides ? term.rhs->value.isZero() : isShift(term.op) && term.rhs->value.isNegative()) {
      error(expr.rhs->range, divides ? "division by zero" : "cannot shift by a negative amount");
      return nullptr;
    }
  }
  if (!term.lhs->isConstant() || (term.rhs && !term.rhs->isConstant()))
    return make(term);
  std::optional<Term> folded = foldConstant(term, diagnostics);
  return folded ? make(*folded) : nullptr;
}

/// `target` is a header or one of its fields.
const Term *Checker::resolveValid(const Expr &target, SourceRange range, const Scope &scope) {
  std::optional<HeaderRef> header;
  if (target.kind != Expr::Kind::Member)
    header = resolveHeader(target, scope);
  else if (target.name.text == "valid")
    header = resolveHeader(*target.lhs, scope);
  else if (const Term *field = resolveField(target, scope, /*mayBeVariable=*/true))
    header = field->header;
  if (!header)
    return nullptr;
  if (header->instance->isMetadata)
    diagnostics.warning("invalid", range, "metadata is always valid");
  return make({.kind = Term::Kind::Valid, .range = range, .header = *header});
}

const Term *Checker::resolveCurrent(const Expr &expr, const Scope &scope) {
  if (!scope.isParser) {
    error(expr.range, "only a parser function can use `current`");
    return nullptr;
  }
  auto offset = resolveNumber(*expr.lhs, "the offset of `current`", 0, maxWidth, scope);
  auto width = resolveNumber(*expr.rhs, "the width of `current`", 1, maxWidth, scope);
  if (!offset || !width)
    return nullptr;
  return make({.kind = Term::Kind::Current,
               .range = expr.range,
               .width = static_cast<unsigned>(*width),
               .offset = static_cast<unsigned>(*offset)});
}

const Term *Checker::resolveField(const Expr &expr, const Scope &scope, bool mayBeVariable) {
  const Term *bound =
      expr.kind == Expr::Kind::Name ? scope.parameters.lookup(expr.name.text) : nullptr;
  if (bound && bound->kind == Term::Kind::Field)
    return bound;
  if (expr.kind != Expr::Kind::Member) {
    error(expr.range, "expected a field, such as `header.field`");
    return nullptr;
  }
  std::optional<HeaderRef> header = resolveHeader(*expr.lhs, scope);
  if (!header)
    return nullptr;
  const auto &fields = header->instance->type->fieldsByName;
  const Field *field = fields.lookup(expr.name.text);
  if (!field) {
    error(expr.name.range, quote(header->instance->name) + " has no field " + quote(expr.name) +
                               didYouMean(expr.name.text, fields.keys()));
    return nullptr;
  }
  if (field->isVariable && !mayBeVariable) {
    error(expr.range, quote(expr.name) + " has a variable width, so it is not a number");
    return nullptr;
  }
  return make({.kind = Term::Kind::Field, .range = expr.range, .header = *header, .field = field});
}

std::optional<HeaderRef> Checker::resolveHeaderOrStack(const Expr &expr, const Scope &scope) {
  if (expr.kind == Expr::Kind::Name) {
    const Term *bound = scope.parameters.lookup(expr.name.text);
    if (bound && bound->kind == Term::Kind::Header)
      return bound->header;
    if (expr.name.text == "latest") {
      if (!scope.latest)
        error(expr.range, "`latest` needs an earlier `extract` in the same parser function");
      return scope.latest;
    }
    const Instance *instance = lookUp(instances, expr.name);
    return instance && instance->type ? std::optional(HeaderRef{instance}) : std::nullopt;
  }
  if (expr.kind != Expr::Kind::Index) {
    error(expr.range, "expected a header");
    return std::nullopt;
  }

  std::optional<HeaderRef> stack = resolveHeaderOrStack(*expr.lhs, scope);
  if (!stack)
    return std::nullopt;
  if (!stack->isStack()) {
    error(expr.lhs->range, quote(stack->spelling()) + " is not a header stack");
    return std::nullopt;
  }
  llvm::StringRef word = expr.rhs->kind == Expr::Kind::Name ? expr.rhs->name.text : "";
  if (word == "last")
    return HeaderRef{stack->instance, HeaderRef::Part::Last};
  if (word == "next" && scope.isParser)
    return HeaderRef{stack->instance, HeaderRef::Part::Next};
  if (word == "next") {
    error(expr.rhs->range, "only a parser function can use `next`");
    return std::nullopt;
  }
  auto index = resolveNumber(*expr.rhs, "an index of " + quote(stack->instance->name), 0,
                             stack->instance->stackSize - 1, scope);
  return index ? std::optional(stack->element(*index)) : std::nullopt;
}

std::optional<HeaderRef> Checker::resolveHeader(const Expr &expr, const Scope &scope) {
  std::optional<HeaderRef> header = resolveHeaderOrStack(expr, scope);
  if (header && header->isStack()) {
    error(expr.range, quote(header->spelling()) + " is a header stack, and needs an index");
    return std::nullopt;
  }
  // Outside the parser, `last` tests every element.
  if (header && header->part == HeaderRef::Part::Last && !scope.isParser)
    spend(header->instance->stackSize, expr.range);
  return header;
}

const Term *Checker::resolveConstant(const Expr &expr, const Scope &scope) {
  const Term *term = resolveValue(expr, scope);
  if (!term || term->isConstant())
    return term;
  error(expr.range, "expected a constant");
  return nullptr;
}

std::optional<uint64_t> Checker::resolveNumber(const Expr &expr, const Twine &what, uint64_t min,
                                               uint64_t max, const Scope &scope) {
  const Term *term = resolveConstant(expr, scope);
  if (!term)
    return std::nullopt;
  if (!term->value.isNegative() && term->value.uge(min) && term->value.ule(max))
    return term->value.getZExtValue();
  error(expr.range, what + " must be from " + Twine(min) + " to " + Twine(max) + ", not " +
                        llvm::toString(term->value, 10, /*Signed=*/true));
  return std::nullopt;
}

void Checker::warnIfCut(const Term &constant, unsigned width) {
  if (!fitsIn(constant.value, width))
    diagnostics.warning("overflow", constant.range,
                        "this constant is cut to " + Twine(width) + " bits");
}

llvm::APInt Checker::fitConstant(const Term &constant, unsigned width) {
  warnIfCut(constant, width);
  return constant.value.sextOrTrunc(width);
}

} // namespace braid::p4_14
