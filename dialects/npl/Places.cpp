//===- Places.cpp - What the names in an NPL module mean ------------------===//

#include "dialects/npl/Places.h"

#include "llvm/ADT/StringSwitch.h"

#include <numeric>

using namespace mlir;

namespace braid::npl {

Operation *Places::global(StringAttr name) const { return symbols.lookupSymbolIn(module, name); }

StructOp Places::shapeOf(Operation *declaration) const {
  if (!isa_and_present<MemberOp, BusOp, PacketOp, StrengthOp>(declaration))
    return nullptr;
  auto shape = declaration->getAttrOfType<FlatSymbolRefAttr>("shape");
  return dyn_cast_if_present<StructOp>(global(shape.getAttr()));
}

Operation *Places::scopeOf(Operation *declaration) const {
  if (isa_and_present<StructOp, RegisterOp, TableOp, SpecialFunctionOp>(declaration))
    return declaration;
  return shapeOf(declaration);
}

Operation *Places::member(Operation *declaration, StringAttr name) const {
  Operation *scope = scopeOf(declaration);
  return scope ? symbols.lookupSymbolIn(scope, name) : nullptr;
}

Operation *Places::resolve(SymbolRefAttr place) const {
  Operation *declaration = rootOf(place);
  for (FlatSymbolRefAttr name : place.getNestedReferences())
    declaration = member(declaration, name.getAttr());
  return declaration;
}

unsigned Places::widthOf(Operation *declaration) const {
  if (auto field = dyn_cast_if_present<FieldOp>(declaration))
    return field.getWidth();
  if (auto overlay = dyn_cast_if_present<OverlayOp>(declaration))
    return std::accumulate(overlay.getWidths().begin(), overlay.getWidths().end(), 0U);
  StructOp shape = shapeOf(declaration);
  return shape ? shape.getBits() : 0;
}

bool Places::isHeader(SymbolRefAttr place) const {
  return place.getNestedReferences().size() == 2 && isa_and_present<PacketOp>(rootOf(place)) &&
         find<MemberOp>(place);
}

SmallVector<SymbolRefAttr> Places::headersIn(SymbolRefAttr place) const {
  if (place.getNestedReferences().size() == 2)
    return {place};
  SmallVector<SymbolRefAttr> headers;
  for (MemberOp member : shapeOf(resolve(place)).getOps<MemberOp>())
    llvm::append_range(headers, headersIn(childOf(place, member.getSymNameAttr())));
  return headers;
}

SymbolRefAttr childOf(SymbolRefAttr place, StringAttr member) {
  SmallVector<FlatSymbolRefAttr> path(place.getNestedReferences());
  path.push_back(FlatSymbolRefAttr::get(member));
  return SymbolRefAttr::get(place.getRootReference(), path);
}

SymbolRefAttr parentOf(SymbolRefAttr place) {
  return SymbolRefAttr::get(place.getRootReference(), place.getNestedReferences().drop_back());
}

std::string spell(SymbolRefAttr place) {
  std::string text = place.getRootReference().str();
  for (FlatSymbolRefAttr name : place.getNestedReferences())
    text.append(".").append(name.getValue());
  return text;
}

BuiltIn builtInOf(SpecialFunctionOp function) {
  if (function.getBehavior())
    return BuiltIn::None;
  return llvm::StringSwitch<BuiltIn>(function.getSymName())
      .Case("iarb", BuiltIn::Iarb)
      .Case("mmu", BuiltIn::Mmu)
      .Case("edb", BuiltIn::Edb)
      .Case("rtag7_hash", BuiltIn::Rtag7Hash)
      .Case("timestamping", BuiltIn::Timestamping)
      .Default(BuiltIn::None);
}

StringRef directionsOf(BuiltIn builtIn) {
  switch (builtIn) {
  case BuiltIn::Iarb:
    return "ooooo";
  case BuiltIn::Mmu:
    return "iio";
  case BuiltIn::Edb:
    return "iii";
  case BuiltIn::Rtag7Hash:
    return "iiiiio";
  case BuiltIn::Timestamping:
    return "iooo";
  case BuiltIn::None:
    break;
  }
  return "";
}

} // namespace braid::npl
