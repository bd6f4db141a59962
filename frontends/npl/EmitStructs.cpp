//===- EmitStructs.cpp - Structs, and the buses and packets of them -------===//

#include "frontends/npl/Emitter.h"

using namespace mlir;
using Kind = braid::npl::ast::Declaration::Kind;
using ExprKind = braid::npl::ast::Expr::Kind;

namespace braid::npl {
namespace {

constexpr unsigned maxStructDepth = 64;
constexpr unsigned maxArrayLength = 4096;
/// Against the limit on operations.
constexpr unsigned costOfMember = 4;

bool isBitsField(const ast::Field &field) {
  return field.type.text == "bit" || field.type.text == "varbit";
}

/// The operands of a chain of one operator, left to right.
void collectOperands(const ast::Expr &expr, StringRef symbol,
                     SmallVectorImpl<const ast::Expr *> &operands) {
  if (expr.kind != ExprKind::Binary || expr.text != symbol)
    return operands.push_back(&expr);
  for (const ast::Expr *operand : expr.operands)
    collectOperands(*operand, symbol, operands);
}

const ast::Expr &withoutSlice(const ast::Expr &expr) {
  return expr.kind == ExprKind::Slice ? *expr.operands[0] : expr;
}

} // namespace

StructOp Emitter::findStruct(const ast::Name &name) {
  const ast::Declaration *declaration = findDeclaration(name);
  if (!declaration)
    return nullptr;
  auto begun = begunStructs.find(declaration);
  if (declaration->kind != Kind::Struct)
    error(name.range, "`" + name.text + "` is " + describe(declaration->kind) + ", not a struct");
  else if (begun != begunStructs.end() && !begun->second)
    error(name.range, "struct `" + name.text + "` contains itself");
  else if (structDepth >= maxStructDepth)
    error(name.range, "structs nest deeper than the limit of " + Twine(maxStructDepth) + " levels");
  else
    return declareStruct(*declaration);
  return nullptr;
}

StructOp Emitter::declareStruct(const ast::Declaration &declaration) {
  if (!begunStructs.try_emplace(&declaration, false).second)
    return cast_if_present<StructOp>(places.global(intern(declaration.name.text)));

  // The structs of its members come first.
  bool isSound = true;
  ++structDepth;
  for (const ast::Field &field : declaration.fields)
    isSound &= isBitsField(field) || findStruct(field.type);
  --structDepth;
  begunStructs[&declaration] = true;
  if (declaration.fields.empty())
    error(declaration.name.range, "struct `" + declaration.name.text + "` has no fields");
  if (!isSound || declaration.fields.empty())
    return nullptr;

  auto shape = StructOp::create(builder, locate(declaration.name.range), declaration.name.text, 0);
  OpBuilder::InsertionGuard guard(builder);
  builder.createBlock(&shape.getRegion());
  llvm::StringMap<ast::SourceRange> names;
  uint64_t bits = 0;
  for (const ast::Field &field : declaration.fields)
    isSound &= spend(field.name.range, costOfMember) && claim(names, field.name) &&
               bits <= maxStructBits && emitStructField(field, bits);
  if (bits > maxStructBits)
    error(declaration.name.range, "a struct has at most " + Twine(maxStructBits) + " bits");
  shape.setBits(bits);
  if (isSound && bits <= maxStructBits) {
    for (const ast::Setting &overlay : declaration.settings)
      isSound &= claim(names, overlay.name) && emitOverlay(overlay, declaration, shape);
    isSound &= checkVarbit(declaration, shape);
    symbols.invalidateSymbolTable(shape);
  }
  if (!isSound || bits > maxStructBits) {
    shape.erase();
    return nullptr;
  }
  finish(shape, declaration.attributes);
  return shape;
}

bool Emitter::emitStructField(const ast::Field &field, uint64_t &bits) {
  Location loc = locate(field.name.range);
  if (field.reset)
    error(field.reset->range, "only the fields of a logical register have reset values");
  if (isBitsField(field)) {
    std::optional<unsigned> width = widthOfBits(field);
    if (!width)
      return false;
    bits += *width;
    finish(FieldOp::create(builder, loc, field.name.text, builder.getIntegerType(*width),
                           field.type.text == "varbit", false, false, nullptr),
           field.attributes);
    return true;
  }
  if (field.width) {
    error(field.width->range, "the length of an array follows its name");
    return false;
  }
  std::optional<unsigned> count =
      field.count ? checkNumber(*field.count, 1, maxArrayLength, "the length of an array") : 1;
  if (field.count && !spend(field.name.range, count.value_or(0) * costOfMember))
    return false;
  for (unsigned index = 0; index < count.value_or(0); ++index) {
    std::string name = field.name.text.str();
    if (field.count)
      name += "[" + std::to_string(index) + "]";
    auto member = MemberOp::create(builder, loc, name, field.type.text);
    finish(member, field.attributes);
    bits += places.widthOf(member);
  }
  return count.has_value();
}

bool Emitter::emitOverlay(const ast::Setting &overlay, const ast::Declaration &owner,
                          StructOp shape) {
  SmallVector<const ast::Expr *> parts;
  collectOperands(*overlay.value, "<>", parts);
  SmallVector<Attribute> bases;
  SmallVector<int32_t> lows, widths;
  uint64_t total = 0;
  for (const ast::Expr *part : parts) {
    const ast::Expr &name = withoutSlice(*part);
    if (name.kind != ExprKind::Name) {
      error(part->range, "an overlay is made of fields of its struct, and slices of them");
      return false;
    }
    Operation *base = places.member(shape, intern(name.text));
    if (!isa_and_present<FieldOp, MemberOp>(base)) {
      auto isNamed = [&](const ast::Setting &other) { return other.name.text == name.text; };
      error(name.range, llvm::any_of(owner.settings, isNamed)
                            ? "an overlay cannot lie on another overlay"
                            : "`" + owner.name.text + "` has no field `" + name.text + "`");
      return false;
    }
    unsigned width = places.widthOf(base);
    std::optional<unsigned> high = width - 1, low = 0;
    if (part->kind == ExprKind::Slice &&
        !((high = checkNumber(*part->operands[1], 0, width - 1, "the high bit")) &&
          (low = checkNumber(*part->operands[2], 0, *high, "the low bit"))))
      return false;
    if (isa<MemberOp>(base) && *high - *low + 1 != width) {
      error(part->range, "an overlay can cover a struct only whole");
      return false;
    }
    bases.push_back(FlatSymbolRefAttr::get(intern(name.text)));
    lows.push_back(*low);
    total += widths.emplace_back(*high - *low + 1);
  }
  if (total > maxValueBits) {
    error(overlay.name.range, "an overlay has at most " + Twine(maxValueBits) + " bits");
    return false;
  }
  finish(OverlayOp::create(builder, locate(overlay.name.range), overlay.name.text,
                           builder.getArrayAttr(bases), lows, widths),
         overlay.attributes);
  return true;
}

bool Emitter::checkVarbit(const ast::Declaration &declaration, StructOp shape) {
  auto isVarbit = [](const ast::Field &field) { return field.type.text == "varbit"; };
  auto varbit = llvm::find_if(declaration.fields, isVarbit);
  if (varbit == declaration.fields.end()) {
    if (declaration.headerLength)
      context.diagnostics.warning("unused", declaration.headerLength->range,
                                  "`header_length_exp` has no effect without a varbit");
    return true;
  }
  if (llvm::count_if(declaration.fields, isVarbit) > 1)
    error(varbit->name.range, "a header has at most one varbit");
  else if (varbit + 1 != declaration.fields.end())
    error(varbit->name.range, "a varbit must be the last field of its header");
  else if (places.widthOf(places.member(shape, intern(varbit->name.text))) % 8 != 0 ||
           shape.getBits() % 8 != 0)
    error(varbit->name.range, "a varbit, and the fields before it, must fill whole bytes");
  else if (!declaration.headerLength)
    error(varbit->name.range, "a header with a varbit needs a `header_length_exp`");
  else
    return emitHeaderLength(*declaration.headerLength, shape);
  return false;
}

bool Emitter::emitHeaderLength(const ast::Expr &expr, StructOp shape) {
  // `times` is 0 for a constant.
  struct Line {
    uint64_t times;
    uint64_t plus;
  };
  const ast::Expr *variable = nullptr;
  FieldOp field;
  auto evaluate = [&](auto &self, const ast::Expr &part) -> std::optional<Line> {
    if (part.kind == ExprKind::Binary && (part.text == "+" || part.text == "*")) {
      std::optional<Line> left = self(self, *part.operands[0]);
      std::optional<Line> right = left ? self(self, *part.operands[1]) : std::nullopt;
      if (!right)
        return std::nullopt;
      Line line = part.text == "+" ? Line{left->times + right->times, left->plus + right->plus}
                                   : Line{left->times * right->plus + right->times * left->plus,
                                          left->plus * right->plus};
      return std::max(line.times, line.plus) <= maxValueBits ? std::optional(line) : std::nullopt;
    }
    if (part.kind == ExprKind::Number && part.number.ule(maxValueBits))
      return Line{0, part.number.getZExtValue()};
    const ast::Expr &name = withoutSlice(part);
    if (name.kind != ExprKind::Name || std::exchange(variable, &part))
      return std::nullopt;
    field = dyn_cast_if_present<FieldOp>(places.member(shape, intern(name.text)));
    return field && !field.getVarbit() ? std::optional(Line{1, 0}) : std::nullopt;
  };
  std::optional<Line> line = evaluate(evaluate, expr);
  if (!line || line->times == 0) {
    error(expr.range, "`header_length_exp` must be `field * constant + constant`, with a fixed "
                      "field of this header");
    return false;
  }
  std::optional<unsigned> high = field.getWidth() - 1, low = 0;
  if (variable->kind == ExprKind::Slice &&
      !((high = checkNumber(*variable->operands[1], 0, *high, "the high bit")) &&
        (low = checkNumber(*variable->operands[2], 0, *high, "the low bit"))))
    return false;
  if (*high - *low >= 32) {
    error(variable->range, "a length field has at most 32 bits");
    return false;
  }
  HeaderLengthOp::create(builder, locate(expr.range), field.getSymName(), *low,
                         builder.getIntegerType(*high - *low + 1), line->times, line->plus);
  return true;
}

/// Level 0 is a packet, 1 a group and 2 a header.
bool Emitter::checkPacketLevel(const ast::Declaration &shape, unsigned level) {
  unsigned errors = context.diagnostics.errorCount();
  if (!shape.settings.empty())
    error(shape.settings.front().name.range,
          "only a bus can have overlays, and `" + shape.name.text + "` is part of a packet");
  for (const ast::Field &field : shape.fields) {
    if (isBitsField(field) != (level == 2))
      error(field.name.range, level == 0   ? "a packet holds only groups of headers"
                              : level == 1 ? "a group of headers holds only headers"
                                           : "a header holds only `bit` and `varbit` fields");
    else if (level == 0 && field.count)
      error(field.count->range, "groups of headers cannot form an array");
    else if (level < 2)
      checkPacketLevel(*declarations.lookup(field.type.text), level + 1);
  }
  return errors == context.diagnostics.errorCount();
}

bool Emitter::checkBusStruct(const ast::Declaration &shape) {
  if (!busStructs.insert(&shape).second)
    return true;
  return llvm::all_of(shape.fields, [&](const ast::Field &field) {
    if (field.type.text == "varbit")
      error(field.name.range,
            "only a header can have a varbit, and `" + shape.name.text + "` is part of a bus");
    return isBitsField(field) ? field.type.text == "bit"
                              : checkBusStruct(*declarations.lookup(field.type.text));
  });
}

void Emitter::declareInstance(const ast::Declaration &declaration) {
  if (!findStruct(declaration.type))
    return;
  const ast::Declaration &shape = *declarations.lookup(declaration.type.text);
  Location loc = locate(declaration.name.range);
  StringRef name = declaration.name.text;
  if (declaration.kind == Kind::Bus) {
    if (checkBusStruct(shape))
      finish(BusOp::create(builder, loc, name, shape.name.text), declaration.attributes);
  } else if (declaration.kind == Kind::Packet) {
    if (checkPacketLevel(shape, 0))
      finish(PacketOp::create(builder, loc, name, shape.name.text), declaration.attributes);
  } else {
    for (const ast::Field &field : shape.fields)
      if (field.type.text != "bit")
        return (void)error(field.name.range, "a strength must be `bit` or `bit[n]`");
    finish(StrengthOp::create(builder, loc, name, shape.name.text), declaration.attributes);
  }
}

} // namespace braid::npl
