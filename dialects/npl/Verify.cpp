//===- Verify.cpp - The rules of the npl dialect --------------------------===//
//
// Places lead through several symbol tables. So `npl.program` checks all their
// uses in one walk of the module, which builds each table once.
//
//===----------------------------------------------------------------------===//

#include "dialects/npl/Places.h"

#include "llvm/ADT/TypeSwitch.h"

using namespace mlir;

namespace braid::npl {
namespace {

LogicalResult require(Operation *op, bool holds, const Twine &otherwise) {
  return holds ? success() : op->emitOpError(otherwise);
}

class Verifier {
public:
  explicit Verifier(Places places) : places(places) {}

  LogicalResult verifyDeclaration(Operation *op);
  LogicalResult verifyCode(Block &block, Operation *owner);

private:
  LogicalResult verifyStruct(StructOp shape);
  LogicalResult verifyOverlay(OverlayOp overlay);
  LogicalResult verifyPacket(PacketOp packet);
  LogicalResult verifyTable(TableOp table);
  LogicalResult verifyBind(BindOp bind);
  LogicalResult verifyUses(Operation *op, Operation *owner);
  LogicalResult verifyWrite(Operation *op, SymbolRefAttr place, unsigned low, unsigned width,
                            Operation *owner);
  LogicalResult verifyHeaderField(Operation *op, SymbolRefAttr place, bool varbit);
  LogicalResult verifyCandidate(CandidateOp candidate);

  LogicalResult verifyHeader(Operation *op, SymbolRefAttr place) {
    return require(op, places.isHeader(place), "needs a header");
  }
  template <typename... Ops>
  LogicalResult verifyKind(Operation *op, SymbolRefAttr name, StringRef kind) {
    return require(op, isa_and_present<Ops...>(places.resolve(name)),
                   "names `" + spell(name) + "`, which is no " + kind);
  }

  Places places;
};

bool mayStandIn(Operation *op, Operation *owner) {
  if (isa<CurrentOp, ExtractOp, NextNodeOp, ParseBreakOp>(op))
    return isa<NodeOp>(owner);
  if (isExpression(op) || isa<InputOp, OutputOp, CandidateOp>(op))
    return true;
  if (isa<BindOp>(owner))
    return false;
  if (isa<IfOp, SwitchOp, PrintOp>(op))
    return true;
  if (isa<WriteOp>(op))
    return !isa<ProgramOp>(owner);
  if (isa<UseStrengthOp>(op))
    return isa<FieldsAssignOp>(owner);
  if (isa<DropOp, TraceOp, CountOp, CallOp>(op))
    return isa<FieldsAssignOp, FunctionOp, ProgramOp>(owner);
  if (isa<LookupOp, ExecuteOp, ResolveOp, ParseBeginOp, ParseContinueOp>(op))
    return isa<FunctionOp, ProgramOp>(owner);
  return isa<FunctionOp>(owner);
}

LogicalResult Verifier::verifyOverlay(OverlayOp overlay) {
  uint64_t total = 0;
  size_t count = overlay.getBases().size();
  if (count == 0 || overlay.getLows().size() != count || overlay.getWidths().size() != count)
    return overlay.emitOpError("needs a low bit and a width for each base");
  for (auto [name, low, width] :
       llvm::zip(overlay.getBases(), overlay.getLows(), overlay.getWidths())) {
    Operation *base =
        places.member(overlay->getParentOp(), cast<FlatSymbolRefAttr>(name).getAttr());
    if (!isa_and_present<FieldOp, MemberOp>(base) || low < 0 || width < 1 ||
        int64_t{low} + width > places.widthOf(base))
      return overlay.emitOpError("must lie inside the fields of its struct");
    total += width;
  }
  return require(overlay, total <= maxValueBits, "is too wide");
}

LogicalResult Verifier::verifyStruct(StructOp shape) {
  uint64_t bits = 0;
  FieldOp varbit;
  unsigned lengths = 0;
  for (Operation &op : bodyOf(shape)) {
    if (auto overlay = dyn_cast<OverlayOp>(op)) {
      if (failed(verifyOverlay(overlay)))
        return failure();
    } else if (auto length = dyn_cast<HeaderLengthOp>(op)) {
      ++lengths;
      auto field =
          dyn_cast_if_present<FieldOp>(places.member(shape, length.getFieldAttr().getAttr()));
      if (!field || field.getVarbit() || length.getType().getWidth() > 32 ||
          length.getLow() + length.getType().getWidth() > field.getWidth())
        return op.emitOpError("needs at most 32 bits of a fixed field");
    } else if (!isa<FieldOp, MemberOp>(op) || varbit) {
      return op.emitOpError(varbit ? "follows a varbit" : "cannot be part of a struct");
    } else {
      StructOp inner = places.shapeOf(&op);
      if (isa<MemberOp>(op) && !(inner && inner->isBeforeInBlock(shape)))
        return op.emitOpError("needs an earlier struct");
      if (auto field = dyn_cast<FieldOp>(op); field && field.getVarbit())
        varbit = field;
      bits += places.widthOf(&op);
    }
  }
  if (lengths != (varbit ? 1 : 0))
    return shape.emitOpError("has a length if, and only if, it has a varbit");
  if (varbit && (varbit.getWidth() % 8 != 0 || bits % 8 != 0))
    return shape.emitOpError("has a varbit, and so needs whole bytes");
  return require(shape, bits == shape.getBits() && bits != 0 && bits <= maxStructBits,
                 "has members of " + Twine(bits) + " bits");
}

LogicalResult Verifier::verifyPacket(PacketOp packet) {
  auto holdsOnlyMembers = [](StructOp shape) {
    return llvm::all_of(bodyOf(shape), llvm::IsaPred<MemberOp>);
  };
  auto isHeader = [&](MemberOp header) {
    return llvm::none_of(bodyOf(places.shapeOf(header)), llvm::IsaPred<MemberOp, OverlayOp>);
  };
  auto isGroup = [&](MemberOp group) {
    StructOp shape = places.shapeOf(group);
    return holdsOnlyMembers(shape) && llvm::all_of(shape.getOps<MemberOp>(), isHeader);
  };
  StructOp shape = places.shapeOf(packet);
  return require(packet, holdsOnlyMembers(shape) && llvm::all_of(shape.getOps<MemberOp>(), isGroup),
                 "must hold groups of headers of fields");
}

LogicalResult Verifier::verifyTable(TableOp table) {
  auto code = llvm::drop_begin(bodyOf(table), llvm::range_size(table.getOps<FieldOp>()));
  if (llvm::range_size(code) != 2 || !isa<KeyConstructOp>(*code.begin()) ||
      !isa<FieldsAssignOp>(bodyOf(table).back()))
    return table.emitOpError("needs fields, a `npl.key_construct` and a `npl.fields_assign`");
  for (Operation &block : code)
    if (failed(verifyCode(bodyOf(&block), &block)))
      return failure();
  return require(table, table.getMinSize() <= table.getMaxSize() && table.getMaxSize() != 0,
                 "has no possible size");
}

LogicalResult Verifier::verifyBind(BindOp bind) {
  if (failed(verifyKind<SpecialFunctionOp, DynamicTableOp>(bind, bind.getTargetAttr(),
                                                           "special function or dynamic table")))
    return failure();
  auto function = places.find<SpecialFunctionOp>(bind.getTargetAttr());
  for (Operation &op : bodyOf(bind))
    if (function && !bind.getSelects() && isa<InputOp, OutputOp>(op) &&
        !places.member(function, op.getAttrOfType<StringAttr>("signal")))
      return op.emitOpError("names no signal of the special function");
  return verifyCode(bodyOf(bind), bind);
}

LogicalResult Verifier::verifyDeclaration(Operation *op) {
  return llvm::TypeSwitch<Operation *, LogicalResult>(op)
      .Case([&](StructOp shape) { return verifyStruct(shape); })
      .Case([&](TableOp table) { return verifyTable(table); })
      .Case([&](BindOp bind) { return verifyBind(bind); })
      .Case<BusOp, PacketOp, StrengthOp>([&](Operation *) -> LogicalResult {
        if (!places.shapeOf(op))
          return op->emitOpError("needs a struct");
        return isa<PacketOp>(op) ? verifyPacket(cast<PacketOp>(op)) : success();
      })
      .Case([&](RegisterOp) {
        auto hasReset = [](Operation &member) {
          auto field = dyn_cast<FieldOp>(member);
          return field && field.getReset() && field.getResetAttr().getType() == field.getType();
        };
        return require(op, llvm::all_of(bodyOf(op), hasReset), "needs a reset for each field");
      })
      .Case([&](SpecialFunctionOp function) -> LogicalResult {
        if (!llvm::all_of(bodyOf(op), llvm::IsaPred<FieldOp>))
          return op->emitOpError("may hold only fields");
        if (function.getBehavior())
          return verifyKind<FunctionOp>(op, function.getBehaviorAttr(), "function");
        return require(op,
                       llvm::range_size(function.getOps<FieldOp>()) >=
                           directionsOf(builtInOf(function)).size(),
                       "lacks signals of the built-in special function");
      })
      .Case<FunctionOp, NodeOp, ProgramOp>([&](Operation *) { return verifyCode(bodyOf(op), op); })
      .Default([&](Operation *) {
        return require(op, isa<EnumOp, DynamicTableOp, AnnotationOp>(op), "is no declaration");
      });
}

LogicalResult Verifier::verifyWrite(Operation *op, SymbolRefAttr place, unsigned low,
                                    unsigned width, Operation *owner) {
  Operation *root = places.rootOf(place);
  Operation *target = places.resolve(place);
  auto field = dyn_cast_if_present<FieldOp>(target);
  if (uint64_t{low} + width > places.widthOf(target))
    return op->emitOpError() << "writes bits that `" << spell(place) << "` does not have";
  bool isWritable =
      isa<BusOp, SpecialFunctionOp>(root) || (isa<RegisterOp>(root) && !isa<NodeOp>(owner)) ||
      (isa<PacketOp>(root) && isa<FunctionOp>(owner) && !(field && field.getVarbit()));
  if (isa<KeyConstructOp>(owner))
    isWritable = root == owner->getParentOp() && field.getKey();
  return require(op, isWritable, "cannot write `" + spell(place) + "` here");
}

LogicalResult Verifier::verifyHeaderField(Operation *op, SymbolRefAttr place, bool varbit) {
  auto field = places.find<FieldOp>(place);
  return require(op, field && places.isHeader(parentOf(place)) && field.getVarbit() == varbit,
                 varbit ? "needs the varbit of a header" : "needs a fixed field of a header");
}

LogicalResult Verifier::verifyCandidate(CandidateOp candidate) {
  auto field = places.find<FieldOp>(candidate.getField());
  auto table = dyn_cast_if_present<TableOp>(places.rootOf(candidate.getField()));
  if (!field || !table || !places.find<FieldOp>(candidate.getStrength()) ||
      !isa<StrengthOp>(places.rootOf(candidate.getStrength())))
    return candidate.emitOpError("needs a field of a table and a field of a strength table");
  auto isView = [](FieldOp other) { return other.getView(); };
  return require(candidate, !candidate.getView() || llvm::any_of(table.getOps<FieldOp>(), isView),
                 "names a view of a table that has none");
}

LogicalResult Verifier::verifyUses(Operation *op, Operation *owner) {
  return llvm::TypeSwitch<Operation *, LogicalResult>(op)
      .Case([&](ReadOp read) {
        return require(op,
                       places.widthOf(places.resolve(read.getPlace())) == widthOf(read) &&
                           !isa<StrengthOp, StructOp>(places.rootOf(read.getPlace())),
                       "needs a place as wide as its result");
      })
      .Case([&](WriteOp write) {
        return verifyWrite(op, write.getPlace(), write.getLow(), widthOf(write.getValue()), owner);
      })
      .Case<OutputOp, ResolveOp>([&](auto writer) {
        return verifyWrite(op, writer.getPlace(), writer.getLow(), writer.getType().getWidth(),
                           owner);
      })
      .Case([&](ReplaceFieldOp replace) {
        return success(succeeded(verifyHeaderField(op, replace.getPlace(), false)) &&
                       succeeded(verifyWrite(op, replace.getPlace(), replace.getLow(),
                                             widthOf(replace.getValue()), owner)));
      })
      .Case([&](ChecksumOp sum) {
        return success(succeeded(verifyHeaderField(op, sum.getPlace(), false)) &&
                       (!sum.getPayload() || succeeded(verifyHeader(op, sum.getPayloadAttr()))));
      })
      .Case<UpdateLengthOp, LengthSourceOp>(
          [&](auto user) { return verifyHeaderField(op, user.getPlace(), false); })
      .Case<SpliceOp, VarbitLengthOp>(
          [&](auto user) { return verifyHeaderField(op, user.getPlace(), true); })
      .Case<PresentOp, ExtractOp, AddHeaderOp, DeleteHeaderOp>(
          [&](auto user) { return verifyHeader(op, user.getHeader()); })
      .Case([&](CopyHeaderOp copy) {
        return require(op,
                       places.isHeader(copy.getHeader()) && places.isHeader(copy.getSource()) &&
                           places.shapeOf(places.resolve(copy.getHeader())) ==
                               places.shapeOf(places.resolve(copy.getSource())),
                       "needs two headers of one struct");
      })
      .Case([&](FactOp fact) -> LogicalResult {
        if (widthOf(fact) != (fact.getFact() == Fact::HitIndex ? 32 : 1))
          return op->emitOpError("has the wrong width");
        return verifyKind<TableOp>(op, fact.getTableAttr(), "table");
      })
      .Case(
          [&](LookupOp lookup) { return verifyKind<TableOp>(op, lookup.getTableAttr(), "table"); })
      .Case(
          [&](CallOp call) { return verifyKind<FunctionOp>(op, call.getTargetAttr(), "function"); })
      .Case([&](ExecuteOp execute) {
        auto function = places.find<SpecialFunctionOp>(execute.getTargetAttr());
        if (!function)
          return verifyKind<DynamicTableOp>(op, execute.getTargetAttr(), "block");
        return require(op, function.getBehavior() || builtInOf(function) != BuiltIn::None,
                       "runs a special function that has no behavior");
      })
      .Case<ParseBeginOp, ParseContinueOp, NextNodeOp, ParseBreakOp>(
          [&](auto user) { return verifyKind<NodeOp>(op, user.getTargetAttr(), "node"); })
      .Case([&](UseStrengthOp use) -> LogicalResult {
        if (widthOf(use.getRow()) > maxIndexBits)
          return op->emitOpError("has too wide an index");
        return verifyKind<StrengthOp>(op, use.getStrengthsAttr(), "strength table");
      })
      .Case([&](CountOp count) {
        return require(op, widthOf(count.getCounter()) <= maxIndexBits, "has too wide an index");
      })
      .Case([&](CandidateOp candidate) { return verifyCandidate(candidate); })
      .Default([&](Operation *) {
        return require(op, isa<NplDialect>(op->getDialect()), "is no part of NPL");
      });
}

LogicalResult Verifier::verifyCode(Block &block, Operation *owner) {
  SmallPtrSet<Operation *, 16> sinceStatement;
  for (Operation &op : block) {
    if (!mayStandIn(&op, owner))
      return op.emitOpError() << "cannot stand in `" << owner->getName() << "`";
    for (Value operand : op.getOperands())
      if (!sinceStatement.erase(operand.getDefiningOp()))
        return op.emitOpError("needs operands of its own, made after the previous statement");
    if (isExpression(&op))
      sinceStatement.insert(&op);
    else
      sinceStatement.clear();
    if (failed(verifyUses(&op, owner)))
      return failure();
    for (Region &region : op.getRegions())
      if (!region.empty() && failed(verifyCode(region.front(), owner)))
        return failure();
  }
  return success();
}

} // namespace

LogicalResult ProgramOp::verifySymbolUses(SymbolTableCollection &symbols) {
  auto module = cast<ModuleOp>((*this)->getParentOp());
  if (!llvm::hasSingleElement(module.getOps<ProgramOp>()))
    return emitOpError("must be the only program");
  Verifier verifier({module, symbols});
  // All else relies on the structs.
  for (bool structs : {true, false})
    for (Operation &op : *module.getBody())
      if (isa<StructOp>(op) == structs && failed(verifier.verifyDeclaration(&op)))
        return failure();
  return success();
}

LogicalResult SliceOp::verify() {
  return require(*this, getLow() + widthOf(getResult()) <= widthOf(getInput()),
                 "must lie inside its input");
}

LogicalResult ConcatOp::verify() {
  uint64_t width = 0;
  for (Value input : getInputs())
    width += widthOf(input);
  return require(*this, width == widthOf(getResult()), "must be as wide as its inputs together");
}

LogicalResult BinaryOp::verify() {
  unsigned width = widthOf(getLhs());
  return require(*this,
                 (isShift(getKind()) || widthOf(getRhs()) == width) &&
                     widthOf(getResult()) == (isComparison(getKind()) ? 1 : width),
                 "has widths that do not suit its operator");
}

LogicalResult SwitchOp::verify() {
  auto fits = [&](ArrayAttr numbers) {
    return numbers.size() == getCases().size() && llvm::all_of(numbers, [&](Attribute number) {
             return cast<IntegerAttr>(number).getType() == getValue().getType();
           });
  };
  return require(*this, fits(getLabels()) && fits(getMasks()),
                 "needs a label and a mask of the value's type for each case");
}

} // namespace braid::npl
