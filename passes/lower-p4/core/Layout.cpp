//===- Layout.cpp - Flatten P4 types to lists of numbers ------------------===//

#include "passes/lower-p4/core/Layout.h"

using namespace mlir;

namespace braid::lower_p4 {
namespace {

constexpr uint64_t maxSlots = 1 << 16;
constexpr uint64_t maxBits = 1 << 22;

unsigned bitsToHold(uint64_t value) { return std::max(1, llvm::bit_width(value)); }

class SizeChecker {
public:
  bool fits(Type type) {
    Size size = sizeOf(p4::valueType(type));
    return size.slots <= maxSlots && size.bits <= maxBits;
  }

private:
  struct Size {
    uint64_t slots = 1;
    uint64_t bits = 0;
  };

  /// Stops growing just past the limits, so that it cannot overflow.
  Size sizeOf(Type type) {
    if (auto integer = dyn_cast<IntegerType>(type))
      return {1, integer.getWidth()};
    if (auto known = sizes.find(type); known != sizes.end())
      return known->second;
    Size size;
    auto add = [&](Type part, uint64_t count) {
      Size inner = sizeOf(part);
      size = {std::min(size.slots + count * inner.slots, maxSlots + 1),
              std::min(size.bits + count * inner.bits, maxBits + 1)};
    };
    if (auto varbit = dyn_cast<p4::VarbitType>(type))
      size.bits = varbit.getMaxWidth();
    else if (auto array = dyn_cast<p4::ArrayType>(type))
      add(array.getElement(), array.getSize());
    else if (auto object = dyn_cast<p4::ExternType>(type))
      llvm::for_each(object.getArguments(), [&](Type argument) { add(argument, 1); });
    else
      llvm::for_each(p4::partTypes(type), [&](Type part) { add(part, 1); });
    return sizes[type] = size;
  }

  DenseMap<Type, Size> sizes;
};

} // namespace

unsigned scalarWidth(Type type) {
  // An enum has room for one more value: an error that the program's `core.p4` does not declare.
  if (auto members = dyn_cast<p4::EnumType>(type))
    return bitsToHold(members.getMembers().size() - (members.getName() == "error" ? 0 : 1));
  return cast<IntegerType>(type).getWidth();
}

bool isHeader(Type type) {
  auto record = dyn_cast<p4::RecordType>(type);
  return record && record.isHeader();
}

const Layout &Layouts::of(Type type) {
  if (auto known = layouts.find(type); known != layouts.end())
    return *known->second;
  auto layout = std::make_unique<Layout>();
  if (isa<IntegerType, p4::EnumType>(type))
    layout->slots.push_back({scalarWidth(type)});
  if (auto varbit = dyn_cast<p4::VarbitType>(type))
    layout->slots = {{std::max(1U, varbit.getMaxWidth()), Role::VariableData},
                     {bitsToHold(varbit.getMaxWidth()), Role::Length}};
  if (isHeader(type))
    layout->slots.push_back({1, Role::Valid});
  for (Type part : p4::partTypes(type)) {
    layout->parts.push_back(layout->slots.size());
    llvm::append_range(layout->slots, slotsOf(part));
  }
  if (auto array = dyn_cast<p4::ArrayType>(type); array && array.isStack())
    layout->slots.push_back({bitsToHold(array.getSize()), Role::Cursor});
  return *(layouts[type] = std::move(layout));
}

unsigned Layouts::storedWidth(Type type) {
  unsigned width = 0;
  for (Slot slot : slotsOf(type))
    width += slot.width;
  return width;
}

unsigned Layouts::wireWidth(Type type) {
  unsigned width = 0;
  for (Slot slot : slotsOf(type))
    width += slot.isOnWire() ? slot.width : 0;
  return width;
}

LogicalResult checkTypeSizes(ModuleOp module) {
  SizeChecker checker;
  auto fit = [&](TypeRange types) {
    return llvm::all_of(types, [&](Type type) { return checker.fits(type); });
  };
  WalkResult result = module.walk<WalkOrder::PreOrder>([&](Operation *op) -> WalkResult {
    // A part is no larger than its whole.
    bool fits = isa<p4::MemberOp, p4::ReadOp>(op) || fit(op->getResultTypes());
    for (Region &region : op->getRegions())
      fits = fits && fit(region.getArgumentTypes());
    if (auto instance = dyn_cast<p4::InstanceOp>(op))
      fits = checker.fits(instance.getType());
    if (auto function = dyn_cast<p4::FunctionOp>(op); function && function.getReturnType())
      fits = fits && checker.fits(*function.getReturnType());
    if (fits)
      return WalkResult::advance();
    return emitError(op->getLoc()) << "a value here has more than the limit of " << maxSlots
                                   << " fields or " << maxBits << " bits";
  });
  return failure(result.wasInterrupted());
}

} // namespace braid::lower_p4
