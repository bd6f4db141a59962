//===- PipeDialect.cpp - Registration, and the custom parts of the syntax -===//

#include "dialects/RegionSyntax.h"
#include "dialects/pipe/PipeOps.h"

#include "llvm/ADT/StringExtras.h"

using namespace mlir;

#include "dialects/pipe/PipeDialect.cpp.inc"
#include "dialects/pipe/PipeEnums.cpp.inc"
#include "dialects/pipe/PipeInterfaces.cpp.inc"

namespace braid::pipe {
namespace {

// action(%port: i9) { ... } action() { ... }
ParseResult parseActions(OpAsmParser &parser, SmallVectorImpl<std::unique_ptr<Region>> &actions) {
  while (succeeded(parser.parseOptionalKeyword("action"))) {
    SmallVector<OpAsmParser::Argument> parameters;
    Region &action = *actions.emplace_back(std::make_unique<Region>());
    if (parser.parseArgumentList(parameters, AsmParser::Delimiter::Paren, /*allowType=*/true) ||
        parseBody(parser, action, parameters))
      return failure();
  }
  return success();
}

void printActions(OpAsmPrinter &printer, Operation *, MutableArrayRef<Region> actions) {
  llvm::ListSeparator space(" ");
  for (Region &action : actions) {
    printer << StringRef(space) << "action(";
    llvm::interleaveComma(action.getArguments(), printer,
                          [&](BlockArgument parameter) { printer.printRegionArgument(parameter); });
    printer << ") ";
    printer.printRegion(action, /*printEntryBlockArgs=*/false);
  }
}

// after %gateway [1], %match [0, 1]
ParseResult parseEnables(OpAsmParser &parser,
                         SmallVectorImpl<OpAsmParser::UnresolvedOperand> &after,
                         ArrayAttr &outcomes) {
  SmallVector<Attribute> lists;
  auto parseEnable = [&]() -> ParseResult {
    return failure(parser.parseOperand(after.emplace_back()) ||
                   !lists.emplace_back(DenseI32ArrayAttr::parse(parser, {})));
  };
  if (succeeded(parser.parseOptionalKeyword("after")) &&
      parser.parseCommaSeparatedList(parseEnable))
    return failure();
  outcomes = parser.getBuilder().getArrayAttr(lists);
  return success();
}

void printEnables(OpAsmPrinter &printer, Operation *, OperandRange after, ArrayAttr outcomes) {
  if (!after.empty())
    printer << " after ";
  llvm::interleaveComma(llvm::zip(after, outcomes), printer, [&](auto enable) {
    printer << std::get<0>(enable) << ' ';
    cast<DenseI32ArrayAttr>(std::get<1>(enable)).print(printer);
  });
}

// to "state" | accept
ParseResult parseNextState(OpAsmParser &parser, StringAttr &next) {
  if (succeeded(parser.parseOptionalKeyword("accept")))
    return success();
  return failure(parser.parseKeyword("to") ||
                 parser.parseAttribute(next, parser.getBuilder().getNoneType()));
}

void printNextState(OpAsmPrinter &printer, Operation *, StringAttr next) {
  if (next)
    printer << "to " << next;
  else
    printer << "accept";
}

// 0x800 mask 0xffff : i16 | in @set
ParseResult parsePattern(OpAsmParser &parser, IntegerAttr &value, IntegerAttr &mask,
                         FlatSymbolRefAttr &valueSet) {
  if (succeeded(parser.parseOptionalKeyword("in")))
    return parser.parseAttribute(valueSet);
  SMLoc start = parser.getCurrentLocation();
  APInt valueBits;
  APInt maskBits;
  IntegerType type;
  auto parseBits = [&](APInt &bits) -> ParseResult {
    OptionalParseResult result = parser.parseOptionalInteger(bits);
    return result.has_value() ? *result : parser.emitError(start, "expected a number");
  };
  if (parseBits(valueBits) || parser.parseKeyword("mask") || parseBits(maskBits) ||
      parser.parseColonType(type))
    return failure();
  unsigned width = type.getWidth();
  if (valueBits.isNegative() || maskBits.isNegative() || !valueBits.isIntN(width) ||
      !maskBits.isIntN(width) || width == 0)
    return parser.emitError(start) << "the value and the mask must fit in " << type;
  value = IntegerAttr::get(type, valueBits.zextOrTrunc(width));
  mask = IntegerAttr::get(type, maskBits.zextOrTrunc(width));
  return success();
}

void printPattern(OpAsmPrinter &printer, Operation *, IntegerAttr value, IntegerAttr mask,
                  FlatSymbolRefAttr valueSet) {
  auto hex = [](IntegerAttr bits) {
    return "0x" + StringRef(llvm::toString(bits.getValue(), 16, /*Signed=*/false)).lower();
  };
  if (valueSet)
    printer << "in " << valueSet;
  else
    printer << hex(value) << " mask " << hex(mask) << " : " << value.getType();
}

} // namespace

void PipeDialect::initialize() {
  addOperations<
#define GET_OP_LIST
#include "dialects/pipe/PipeOps.cpp.inc"
      >();
}

Operation *PipeDialect::materializeConstant(OpBuilder &builder, Attribute value, Type type,
                                            Location loc) {
  return arith::ConstantOp::materialize(builder, value, type, loc);
}

} // namespace braid::pipe

using namespace braid::pipe;

#define GET_OP_CLASSES
#include "dialects/pipe/PipeOps.cpp.inc"
