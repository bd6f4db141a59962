//===- References.cpp - Resolve names, members, elements and slices -------===//

#include "frontends/npl/Emitter.h"
#include "support/Concat.h"

using namespace mlir;
using ExprKind = braid::npl::ast::Expr::Kind;

namespace braid::npl {
namespace {

/// The places that the variable indices of one reference may choose among.
constexpr size_t maxChoices = 4096;

bool areAlike(const ast::Expr &a, const ast::Expr &b) {
  return a.kind == b.kind && a.text == b.text &&
         llvm::equal(a.operands, b.operands,
                     [](const ast::Expr *x, const ast::Expr *y) { return areAlike(*x, *y); });
}

} // namespace

bool isMetadataName(StringRef name) {
  if (name.consume_front("_LOOKUP") || name.consume_front("_HIT_INDEX"))
    return !name.empty() && llvm::all_of(name, llvm::isDigit);
  return name == "_PRESENT" || name == "_VALID" || name == "_PAYLOAD";
}

Operation *Emitter::resolveGlobal(const ast::Expr &expr, ast::Declaration::Kind kind) {
  if (expr.kind != ExprKind::Name) {
    error(expr.range, "expected the name of " + describe(kind));
    return nullptr;
  }
  const ast::Declaration *declaration = findDeclaration({expr.text, expr.range});
  if (declaration && declaration->kind == kind)
    return places.global(intern(expr.text));
  if (declaration)
    error(expr.range,
          "`" + expr.text + "` is " + describe(declaration->kind) + ", not " + describe(kind));
  return nullptr;
}

std::optional<Reference> Emitter::resolveName(const ast::Expr &expr, bool hasMember) {
  StringAttr name = intern(expr.text);
  SymbolRefAttr place = FlatSymbolRefAttr::get(name);
  auto table = dyn_cast_if_present<TableOp>(owner);
  if (table && !hasMember && places.member(table, name)) {
    place = childOf(FlatSymbolRefAttr::get(table), name);
  } else if (expr.text == "latest" && !declarations.contains(expr.text)) {
    if (!(place = latest)) {
      error(expr.range, "`latest` needs an `extract_fields` before it in the same parser node");
      return std::nullopt;
    }
  } else if (!declarations.contains(expr.text)) {
    Suggester suggester(expr.text);
    for (StringRef global : declarations.keys())
      suggester.consider(global);
    if (table)
      for (FieldOp field : table.getOps<FieldOp>())
        suggester.consider(field.getSymName());
    error(expr.range, "`" + expr.text + "` is not declared" + suggester.hint());
    return std::nullopt;
  }
  Operation *declaration = places.resolve(place);
  if (!declaration)
    return std::nullopt;
  return Reference{.range = expr.range,
                   .choices = {{place, APInt::getZeroWidth()}},
                   .root = places.rootOf(place),
                   .declaration = declaration,
                   .width = places.widthOf(declaration)};
}

bool Emitter::selectMember(Reference &reference, StringRef name, ast::SourceRange range) {
  StringAttr interned = intern(name);
  Operation *member = reference.isSlice ? nullptr : places.member(reference.declaration, interned);
  if (!member) {
    Suggester suggester(name);
    if (Operation *scope = places.scopeOf(reference.declaration))
      for (auto other : bodyOf(scope).getOps<SymbolOpInterface>())
        suggester.consider(other.getName());
    if (places.member(reference.declaration, intern(name + "[0]")))
      error(range, "`" + name + "` is an array, and needs an index");
    else
      error(range,
            "`" + spell(reference.place()) + "` has no member `" + name + "`" + suggester.hint());
    return false;
  }
  for (Reference::Choice &choice : reference.choices)
    choice.place = childOf(choice.place, interned);
  reference.range = range;
  reference.declaration = member;
  reference.width = places.widthOf(member);
  return true;
}

std::optional<Reference> Emitter::resolve(const ast::Expr &expr) {
  switch (expr.kind) {
  case ExprKind::Name:
    return resolveName(expr, /*hasMember=*/false);
  case ExprKind::Member: {
    const ast::Expr &base = *expr.operands[0];
    std::optional<Reference> reference =
        base.kind == ExprKind::Name ? resolveName(base, /*hasMember=*/true) : resolve(base);
    return reference && selectMember(*reference, expr.text, expr.range) ? reference : std::nullopt;
  }
  case ExprKind::Index:
    return resolveElement(expr);
  case ExprKind::Slice:
    return resolveSlice(expr);
  default:
    error(expr.range, expr.kind == ExprKind::Binary && expr.text == "<>"
                          ? "a concatenation can stand only on the right of an assignment"
                          : "expected a field or a header");
    return std::nullopt;
  }
}

std::optional<Reference> Emitter::resolveElement(const ast::Expr &expr) {
  const ast::Expr &array = *expr.operands[0];
  if (array.kind != ExprKind::Member)
    return resolveSlice(expr);
  const ast::Expr &base = *array.operands[0];
  std::optional<Reference> parent =
      base.kind == ExprKind::Name ? resolveName(base, /*hasMember=*/true) : resolve(base);
  if (!parent)
    return std::nullopt;
  auto nameOf = [&](uint64_t index) { return intern(array.text + "[" + Twine(index) + "]"); };
  if (!places.member(parent->declaration, nameOf(0)))
    return resolveSlice(expr);
  const Term *index = check(*expr.operands[1]);
  if (!index)
    return std::nullopt;

  Reference element = *parent;
  if (index->kind == Term::Kind::Constant) {
    StringAttr name = nameOf(index->constant.getLimitedValue());
    if (places.member(parent->declaration, name))
      return selectMember(element, name, expr.range) ? std::optional(element) : std::nullopt;
    error(index->range, "this index is past the end of `" + array.text + "`");
    return std::nullopt;
  }
  selectMember(element, nameOf(0), expr.range);
  element.choices.clear();
  element.indices = parent->indices ? makeConcat(expr.range, parent->indices, index) : index;
  for (uint64_t i = 0;
       llvm::isUIntN(index->width, i) && places.member(parent->declaration, nameOf(i)); ++i) {
    for (const Reference::Choice &outer : parent->choices)
      element.choices.push_back(
          {childOf(outer.place, nameOf(i)), concatBits(outer.key, APInt(index->width, i))});
    if (!spend(expr.range))
      return std::nullopt;
    if (element.choices.size() > maxChoices) {
      error(expr.range, "variable indices choose among at most " + Twine(maxChoices) + " elements");
      return std::nullopt;
    }
  }
  return element.indices ? std::optional(element) : std::nullopt;
}

/// Also `field[bit]`.
std::optional<Reference> Emitter::resolveSlice(const ast::Expr &expr) {
  std::optional<Reference> reference = resolve(*expr.operands[0]);
  const ast::Expr &first = *expr.operands[1];
  const ast::Expr &last = *expr.operands.back();
  const Term *bit = reference ? check(first) : nullptr;
  if (!bit)
    return std::nullopt;
  if (!isa<FieldOp, OverlayOp>(reference->declaration) || reference->bit) {
    error(expr.range, "only a `bit[n]` can be sliced, and only an array indexed");
    return std::nullopt;
  }
  reference->range = expr.range;
  reference->isSlice = true;
  if (bit->kind != Term::Kind::Constant) {
    reference->bit = bit;
    if (areAlike(first, last))
      return reference;
    error(first.range.to(last.range), "a variable slice must have the same variable at both ends");
    return std::nullopt;
  }
  std::optional<unsigned> high = checkNumber(first, 0, reference->width - 1, "the high bit");
  std::optional<unsigned> low = high ? checkNumber(last, 0, *high, "the low bit") : std::nullopt;
  if (!low)
    return std::nullopt;
  reference->low += *low;
  reference->width = *high - *low + 1;
  return reference;
}

std::optional<Reference> Emitter::resolveTarget(const ast::Expr &expr) {
  StringRef name = expr.kind == ExprKind::Name || expr.kind == ExprKind::Member ? expr.text : "";
  if (isMetadataName(name)) {
    error(expr.range, "`" + name + "` is read-only");
    return std::nullopt;
  }
  std::optional<Reference> target = resolve(expr);
  if (!target)
    return std::nullopt;
  auto field = dyn_cast<FieldOp>(target->declaration);
  Operation *root = target->root;
  StringRef problem;
  if (scope == InKeyConstruct) {
    if (root != owner || !field || !field.getKey())
      problem = "`key_construct` can assign only to the keys of its table";
  } else if (isa<TableOp, StrengthOp>(root)) {
    problem = "only the control plane writes a table";
  } else if (target->width == 0 || isa<StructOp>(root)) {
    problem = "this is no field";
  } else if (field && field.getVarbit()) {
    problem = "a varbit cannot be assigned; use `add_varbit`, `delete_varbit` or `replace_varbit`";
  } else if (isa<PacketOp>(root) && scope != InFunction) {
    problem = "only a function can write to a packet";
  } else if (isa<RegisterOp>(root) && scope == InNode) {
    problem = "a parser node cannot write a logical register";
  }
  if (problem.empty())
    return target;
  error(expr.range, problem);
  return std::nullopt;
}

SymbolRefAttr Emitter::resolveHeader(const ast::Expr &expr, bool mayBeMany) {
  std::optional<Reference> reference = resolve(expr);
  if (!reference)
    return nullptr;
  bool holdsHeaders = isa<PacketOp>(reference->root) && !isa<FieldOp>(reference->declaration);
  if (!(mayBeMany ? holdsHeaders : places.isHeader(reference->place())))
    error(expr.range, "expected a header, as `packet.group.header`");
  else if (!reference->isFixed())
    error(expr.range, "the index of this header must be a constant");
  else
    return reference->place();
  return nullptr;
}

std::optional<Reference> Emitter::resolveHeaderField(const ast::Expr &expr) {
  std::optional<Reference> reference = resolve(expr);
  if (!reference)
    return std::nullopt;
  if (!isa<PacketOp>(reference->root) || !isa<FieldOp>(reference->declaration))
    error(expr.range, "expected a field of a header, as `packet.group.header.field`");
  else if (!reference->isFixed())
    error(expr.range, "the indices of this field must be constants");
  else
    return reference;
  return std::nullopt;
}

} // namespace braid::npl
