//===- P4Dialect.cpp - Registration and assembly of the p4 dialect --------===//

#include "dialects/RegionSyntax.h"
#include "dialects/p4/P4Ops.h"

#include "llvm/ADT/TypeSwitch.h"

using namespace mlir;
using namespace braid::p4;

using braid::parseBody;
using braid::printBody;

static ParseResult parseBranches(OpAsmParser &parser, Region &thenRegion, Region &elseRegion) {
  if (parseBody(parser, thenRegion))
    return failure();
  if (succeeded(parser.parseOptionalKeyword("else")))
    return parseBody(parser, elseRegion);
  elseRegion.emplaceBlock();
  return success();
}

static void printBranches(OpAsmPrinter &printer, Operation *op, Region &thenRegion,
                          Region &elseRegion) {
  printBody(printer, op, thenRegion);
  if (elseRegion.front().empty())
    return;
  printer << " else ";
  printBody(printer, op, elseRegion);
}

static ParseResult parseCases(OpAsmParser &parser, ArrayAttr &labels,
                              SmallVectorImpl<std::unique_ptr<Region>> &cases) {
  SmallVector<Attribute> lists;
  while (succeeded(parser.parseOptionalKeyword("case")))
    if (parser.parseAttribute(lists.emplace_back()) ||
        parseBody(parser, *cases.emplace_back(std::make_unique<Region>())))
      return failure();
  labels = parser.getBuilder().getArrayAttr(lists);
  return success();
}

static void printCases(OpAsmPrinter &printer, Operation *op, ArrayAttr labels,
                       MutableArrayRef<Region> cases) {
  for (auto [list, region] : llvm::zip(labels, cases)) {
    printer.printNewline();
    printer << "case " << list << ' ';
    printBody(printer, op, region);
  }
}

static ParseResult parseTransitions(OpAsmParser &parser, ArrayAttr &cases, ArrayAttr &targets) {
  SmallVector<Attribute> keysets, states;
  while (succeeded(parser.parseOptionalKeyword("case")))
    if (parser.parseAttribute(keysets.emplace_back()) || parser.parseArrow() ||
        parser.parseAttribute(states.emplace_back()))
      return failure();
  cases = parser.getBuilder().getArrayAttr(keysets);
  targets = parser.getBuilder().getArrayAttr(states);
  return success();
}

static void printTransitions(OpAsmPrinter &printer, Operation *, ArrayAttr cases,
                             ArrayAttr targets) {
  for (auto [keysets, target] : llvm::zip(cases, targets)) {
    printer.printNewline();
    printer << "  case " << keysets << " -> " << target;
  }
}

#include "dialects/p4/P4Dialect.cpp.inc"
#define GET_OP_CLASSES
#include "dialects/p4/P4Ops.cpp.inc"

namespace {
/// Prints each named type once, at the top of the file.
struct TypeAliases : OpAsmDialectInterface {
  using OpAsmDialectInterface::OpAsmDialectInterface;

  AliasResult getAlias(Type type, raw_ostream &out) const override {
    if (auto record = dyn_cast<RecordType>(type))
      out << (record.getName().empty() ? "tuple" : record.getName().getValue());
    else if (auto enumType = dyn_cast<EnumType>(type))
      out << enumType.getName().getValue();
    else
      return AliasResult::NoAlias;
    return AliasResult::FinalAlias;
  }
};
} // namespace

void P4Dialect::initialize() {
  registerTypesAndAttributes();
  addOperations<
#define GET_OP_LIST
#include "dialects/p4/P4Ops.cpp.inc"
      >();
  addInterfaces<TypeAliases>();
}

ParseResult ConstOp::parse(OpAsmParser &parser, OperationState &state) {
  Attribute value;
  if (parser.parseAttribute(value))
    return failure();
  Type type;
  if (auto typed = dyn_cast<TypedAttr>(value))
    type = typed.getType();
  else if (parser.parseColonType(type))
    return failure();
  if (auto text = dyn_cast<StringAttr>(value))
    value = parser.getBuilder().getStringAttr(text.getValue());
  state.addAttribute(getValueAttrName(state.name), value);
  state.addTypes(type);
  return parser.parseOptionalAttrDict(state.attributes);
}

void ConstOp::print(OpAsmPrinter &printer) {
  printer << ' ';
  printer.printAttributeWithoutType(getValue());
  if (!isa<BoolAttr>(getValue()))
    printer << " : " << getType();
  printer.printOptionalAttrDict((*this)->getAttrs(), {getValueAttrName()});
}

//===----------------------------------------------------------------------===//
// Parsers, controls, actions and functions
//===----------------------------------------------------------------------===//

static void buildCallable(OpBuilder &builder, OperationState &state, StringRef symbol,
                          ArrayRef<ParameterAttr> parameters) {
  state.addAttribute("sym_name", builder.getStringAttr(symbol));
  state.addAttribute("parameters", builder.getArrayAttr(llvm::to_vector_of<Attribute>(parameters)));
  Block &body = state.addRegion()->emplaceBlock();
  for (ParameterAttr parameter : parameters)
    body.addArgument(parameter.getArgumentType(), state.location);
}

static ParseResult parseCallable(OpAsmParser &parser, OperationState &state) {
  SmallVector<OpAsmParser::Argument> arguments;
  SmallVector<Attribute> parameters;
  auto parseParameter = [&]() -> ParseResult {
    StringRef direction = "none";
    (void)parser.parseOptionalKeyword(&direction, {"in", "out", "inout"});
    OpAsmParser::Argument &argument = arguments.emplace_back();
    std::string name;
    Type type;
    NamedAttrList annotations;
    if (parser.parseArgument(argument) || parser.parseString(&name) ||
        parser.parseColonType(type) || parser.parseOptionalAttrDict(annotations))
      return failure();
    auto parameter = ParameterAttr::get(
        *symbolizeDirection(direction), name, type,
        annotations.empty() ? DictionaryAttr() : annotations.getDictionary(parser.getContext()));
    argument.type = parameter.getArgumentType();
    parameters.push_back(parameter);
    return success();
  };
  StringAttr symbol;
  if (parser.parseSymbolName(symbol, "sym_name", state.attributes) ||
      parser.parseCommaSeparatedList(OpAsmParser::Delimiter::Paren, parseParameter))
    return failure();
  state.addAttribute("parameters", parser.getBuilder().getArrayAttr(parameters));
  if (succeeded(parser.parseOptionalArrow())) {
    Type type;
    if (parser.parseType(type))
      return failure();
    state.addAttribute("return_type", TypeAttr::get(type));
  }
  if (parser.parseOptionalAttrDictWithKeyword(state.attributes))
    return failure();
  return parseBody(parser, *state.addRegion(), arguments);
}

static void printCallable(OpAsmPrinter &printer, Operation *op) {
  printer << ' ';
  printer.printSymbolName(SymbolTable::getSymbolName(op));
  printer << '(';
  llvm::ListSeparator comma;
  for (auto [parameter, argument] : llvm::zip(parametersOf(op), op->getRegion(0).getArguments())) {
    printer << StringRef(comma);
    if (parameter.getDirection() != Direction::None)
      printer << stringifyEnum(parameter.getDirection()) << ' ';
    printer << argument << ' ' << parameter.getName() << ": " << parameter.getType();
    if (DictionaryAttr annotations = parameter.getAnnotations())
      printer.printOptionalAttrDict(annotations.getValue());
  }
  printer << ')';
  if (auto type = op->getAttrOfType<TypeAttr>("return_type"))
    printer << " -> " << type.getValue();
  printer.printOptionalAttrDictWithKeyword(op->getAttrs(),
                                           {"sym_name", "parameters", "return_type"});
  printer << ' ';
  printer.printRegion(op->getRegion(0), /*printEntryBlockArgs=*/false);
}

static void nameArguments(Operation *op, Region &body, OpAsmSetValueNameFn setName) {
  for (auto [parameter, argument] : llvm::zip(parametersOf(op), body.getArguments()))
    setName(argument, parameter.getName());
}

#define DEFINE_CALLABLE(Op)                                                                        \
  void Op::build(OpBuilder &builder, OperationState &state, StringRef symbol,                      \
                 ArrayRef<ParameterAttr> parameters) {                                             \
    buildCallable(builder, state, symbol, parameters);                                             \
  }                                                                                                \
  ParseResult Op::parse(OpAsmParser &parser, OperationState &state) {                              \
    return parseCallable(parser, state);                                                           \
  }                                                                                                \
  void Op::print(OpAsmPrinter &printer) { printCallable(printer, *this); }                         \
  void Op::getAsmBlockArgumentNames(Region &body, OpAsmSetValueNameFn setName) {                   \
    nameArguments(*this, body, setName);                                                           \
  }

DEFINE_CALLABLE(ParserOp)
DEFINE_CALLABLE(ControlOp)
DEFINE_CALLABLE(ActionOp)
DEFINE_CALLABLE(FunctionOp)
