//===- NplDialect.cpp - Registration and assembly of the npl dialect ------===//

#include "dialects/RegionSyntax.h"
#include "dialects/npl/NplOps.h"

#include "llvm/ADT/StringExtras.h"

using namespace mlir;
using namespace braid::npl;
using braid::parseBody;

static ParseResult parseSlices(OpAsmParser &parser, ArrayAttr &bases, DenseI32ArrayAttr &lows,
                               DenseI32ArrayAttr &widths) {
  SmallVector<Attribute> names;
  SmallVector<int32_t> lowList, widthList;
  auto parseSlice = [&]() -> ParseResult {
    StringAttr name;
    uint32_t high = 0, low = 0;
    if (parser.parseSymbolName(name) || parser.parseLSquare() || parser.parseInteger(high) ||
        parser.parseColon() || parser.parseInteger(low) || parser.parseRSquare())
      return failure();
    names.push_back(FlatSymbolRefAttr::get(name));
    lowList.push_back(low);
    widthList.push_back(high - low + 1);
    return success();
  };
  if (parser.parseCommaSeparatedList(parseSlice))
    return failure();
  bases = parser.getBuilder().getArrayAttr(names);
  lows = parser.getBuilder().getDenseI32ArrayAttr(lowList);
  widths = parser.getBuilder().getDenseI32ArrayAttr(widthList);
  return success();
}

static void printSlices(OpAsmPrinter &printer, Operation *, ArrayAttr bases, DenseI32ArrayAttr lows,
                        DenseI32ArrayAttr widths) {
  llvm::ListSeparator comma;
  for (auto [base, low, width] : llvm::zip(bases, lows.asArrayRef(), widths.asArrayRef()))
    printer << StringRef(comma) << base << '[' << low + width - 1 << ':' << low << ']';
}

static ParseResult parseCases(OpAsmParser &parser, Type type, ArrayAttr &labels, ArrayAttr &masks,
                              SmallVectorImpl<std::unique_ptr<Region>> &cases) {
  auto parseNumber = [&](SmallVectorImpl<Attribute> &list) -> ParseResult {
    APInt number;
    if (parser.parseInteger(number))
      return failure();
    if (!isBits(type) || number.getActiveBits() > type.getIntOrFloatBitWidth())
      return parser.emitError(parser.getCurrentLocation(), "this number does not fit ") << type;
    list.push_back(IntegerAttr::get(type, number.zextOrTrunc(type.getIntOrFloatBitWidth())));
    return success();
  };
  SmallVector<Attribute> labelList, maskList;
  while (succeeded(parser.parseOptionalKeyword("case"))) {
    Region &region = *cases.emplace_back(std::make_unique<Region>());
    if (parseNumber(labelList) || parser.parseKeyword("mask") || parseNumber(maskList) ||
        parseBody(parser, region))
      return failure();
  }
  labels = parser.getBuilder().getArrayAttr(labelList);
  masks = parser.getBuilder().getArrayAttr(maskList);
  return success();
}

static void printCases(OpAsmPrinter &printer, Operation *, Type, ArrayAttr labels, ArrayAttr masks,
                       MutableArrayRef<Region> cases) {
  auto hex = [](Attribute number) {
    return "0x" + llvm::toString(cast<IntegerAttr>(number).getValue(), 16, /*Signed=*/false);
  };
  for (auto [label, mask, region] : llvm::zip(labels, masks, cases)) {
    printer.printNewline();
    printer << "case " << hex(label) << " mask " << hex(mask) << ' ';
    printer.printRegion(region);
  }
}

#include "dialects/npl/NplDialect.cpp.inc"
#include "dialects/npl/NplEnums.cpp.inc"
#define GET_OP_CLASSES
#include "dialects/npl/NplOps.cpp.inc"

void NplDialect::initialize() {
  addOperations<
#define GET_OP_LIST
#include "dialects/npl/NplOps.cpp.inc"
      >();
}
