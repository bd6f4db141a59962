//===- P4Ops.cpp - Builders and verifiers of the p4 dialect ---------------===//

#include "dialects/p4/P4Ops.h"

using namespace mlir;
using namespace braid::p4;

Operation *braid::p4::lookupSymbol(SymbolTableCollection &symbols, Operation *user,
                                   FlatSymbolRefAttr symbol) {
  for (Operation *scope = user->getParentOp(); scope; scope = scope->getParentOp())
    if (isa<ParserOp, ControlOp, ModuleOp>(scope))
      if (Operation *found = symbols.lookupSymbolIn(scope, symbol.getAttr()))
        return found;
  return nullptr;
}

SmallVector<ParameterAttr> braid::p4::parametersOf(Operation *callable) {
  // A call may be verified before what it calls.
  SmallVector<ParameterAttr> parameters;
  if (auto list = callable->getAttrOfType<ArrayAttr>("parameters"))
    for (Attribute item : list)
      if (auto parameter = dyn_cast<ParameterAttr>(item))
        parameters.push_back(parameter);
  return parameters;
}

static bool hasDirection(ParameterAttr parameter) {
  return parameter.getDirection() != Direction::None;
}

SmallVector<ParameterAttr> braid::p4::dataParametersOf(Operation *action) {
  SmallVector<ParameterAttr> parameters = parametersOf(action);
  llvm::erase_if(parameters, hasDirection);
  return parameters;
}

bool braid::p4::isDataOf(Operation *action, Attribute data) {
  auto fits = [](Attribute value, ParameterAttr parameter) {
    return isConstantOf(value, parameter.getType());
  };
  auto list = dyn_cast<ArrayAttr>(data);
  return list && llvm::equal(list, dataParametersOf(action), fits);
}

StringAttr braid::p4::apiNameOf(Operation *declaration) {
  auto name = declaration->getAttrOfType<StringAttr>("api_name");
  return name ? name : SymbolTable::getSymbolName(declaration);
}

static void addBlocks(OperationState &state, size_t regions) {
  for (size_t i = 0; i < regions; ++i)
    state.addRegion()->emplaceBlock();
}

static Operation *lastOp(Region &region) {
  return region.front().empty() ? nullptr : &region.front().back();
}

static TypeRange yieldedTypes(Region &region) {
  auto yield = dyn_cast_or_null<YieldOp>(lastOp(region));
  return yield ? TypeRange(yield.getValues()) : TypeRange();
}

static Type returnTypeOf(Operation *callable) {
  auto type = callable->getAttrOfType<TypeAttr>("return_type");
  return type ? type.getValue() : Type();
}

static bool acceptsArguments(ArrayRef<ParameterAttr> parameters, TypeRange arguments) {
  return llvm::equal(parameters, arguments, [](ParameterAttr parameter, Type type) {
    return parameter.getArgumentType() == type;
  });
}

//===----------------------------------------------------------------------===//
// Declarations
//===----------------------------------------------------------------------===//

static LogicalResult verifyCallable(Operation *op) {
  if (!acceptsArguments(parametersOf(op), op->getRegion(0).getArgumentTypes()))
    return op->emitOpError("has block arguments that differ from its parameters");
  if (!isa<ActionOp>(op) && !isa_and_present<ModuleOp>(op->getParentOp()))
    return op->emitOpError("must be directly in the module");
  if (returnTypeOf(op) && !isa<FunctionOp>(op))
    return op->emitOpError("cannot return a value");
  return success();
}

LogicalResult ParserOp::verify() {
  if (!isa_and_nonnull<TransitionOp>(lastOp(getRegion())))
    return emitOpError("must end in a transition to its first state");
  return verifyCallable(*this);
}

LogicalResult ControlOp::verify() { return verifyCallable(*this); }

LogicalResult FunctionOp::verify() { return verifyCallable(*this); }

LogicalResult ActionOp::verify() {
  SmallVector<ParameterAttr> parameters = parametersOf(*this);
  if (llvm::any_of(ArrayRef(parameters).drop_while(hasDirection), hasDirection))
    return emitOpError("must have its directionless parameters last");
  return verifyCallable(*this);
}

namespace {

/// Ops take any type, so that parts and calls need no long constraints. This narrows them.
class TypeChecker {
public:
  bool isValue(Type type) {
    if (isa<IntegerType, EnumType, VarbitType, StringType>(type) || !seen.insert(type).second)
      return true;
    if (auto array = dyn_cast<ArrayType>(type))
      return isValue(array.getElement());
    if (auto object = dyn_cast<ExternType>(type))
      return llvm::all_of(object.getArguments(), [&](Type argument) {
        return isa<NoneType>(argument) || isValue(argument);
      });
    return isa<RecordType>(type) &&
           llvm::all_of(partTypes(type), [&](Type part) { return isValue(part); });
  }

  LogicalResult check(Operation *op) {
    SmallVector<Type> types;
    if (!isa<ApplyOp>(op))
      llvm::append_range(types, llvm::map_range(op->getResultTypes(), valueType));
    if (!isa<SwitchOp>(op))
      llvm::append_range(types, llvm::map_range(op->getOperandTypes(), valueType));
    if (isa<ParserOp, ControlOp, ActionOp, FunctionOp>(op))
      for (ParameterAttr parameter : parametersOf(op))
        types.push_back(parameter.getType());
    for (StringRef name : {"type", "underlying", "return_type"})
      if (auto type = op->getAttrOfType<TypeAttr>(name))
        types.push_back(type.getValue());
    for (Type type : types)
      if (!isValue(type))
        return op->emitOpError() << "has " << type << ", which is no type of a P4 value";
    return success();
  }

private:
  DenseSet<Type> seen;
};

} // namespace

static LogicalResult verifyProgram(ModuleOp module) {
  for (Operation &op : *module.getBody())
    if (!isa<ParserOp, ControlOp, ActionOp, FunctionOp, TableOp, InstanceOp, GlobalOp, TypeOp,
             PackageOp>(op))
      return op.emitOpError("is no declaration of a P4 program");
  TypeChecker types;
  return failure(
      module.walk([&](Operation *op) -> WalkResult { return types.check(op); }).wasInterrupted());
}

LogicalResult PackageOp::verifySymbolUses(SymbolTableCollection &symbols) {
  for (Attribute argument : getArguments())
    if (auto symbol = dyn_cast<FlatSymbolRefAttr>(argument))
      if (!lookupSymbol(symbols, *this, symbol))
        return emitOpError() << "names " << symbol << ", which is not declared";
  return getSymName() == "main" ? verifyProgram((*this)->getParentOfType<ModuleOp>()) : success();
}

//===----------------------------------------------------------------------===//
// Expressions
//===----------------------------------------------------------------------===//

LogicalResult ConstOp::verify() {
  if (!isConstantOf(getValue(), getType()))
    return emitOpError() << "holds " << getValue() << ", which is not a " << getType();
  return success();
}

LogicalResult UseOp::verifySymbolUses(SymbolTableCollection &symbols) {
  Operation *target = lookupSymbol(symbols, *this, getSymbolAttr());
  auto type = isa_and_present<InstanceOp, GlobalOp>(target)
                  ? target->getAttrOfType<TypeAttr>("type")
                  : nullptr;
  if (!type ||
      getType() != (isa<GlobalOp>(target) ? RefType::get(type.getValue()) : type.getValue()))
    return emitOpError() << "finds no instance or global " << getSymbolAttr() << " of its type";
  return success();
}

// Each of these gives an op's result type, or null if its operands are wrong.

static Type partOf(Value base, Type part) {
  return isa<RefType>(base.getType()) ? RefType::get(part) : part;
}

static Type memberType(Value base, StringRef field) {
  auto record = dyn_cast<RecordType>(valueType(base.getType()));
  std::optional<unsigned> index = record ? record.findField(field) : std::nullopt;
  return index ? partOf(base, record.getFields()[*index].getType()) : Type();
}

static Type elementType(Value base) {
  auto array = dyn_cast<ArrayType>(valueType(base.getType()));
  return array ? partOf(base, array.getElement()) : Type();
}

static Type sliceType(Value base, unsigned high, unsigned low) {
  auto integer = dyn_cast<IntegerType>(valueType(base.getType()));
  if (!integer || low > high || high >= integer.getWidth())
    return {};
  return partOf(base, IntegerType::get(base.getContext(), high - low + 1, IntegerType::Unsigned));
}

static bool isStack(Value value) {
  auto array = dyn_cast<ArrayType>(valueType(value.getType()));
  return array && array.isStack();
}

static Type cursorType(CursorKind kind, Value stack) {
  if (!isStack(stack))
    return {};
  if (kind == CursorKind::Next || kind == CursorKind::Last)
    return elementType(stack);
  return IntegerType::get(stack.getContext(), 32, IntegerType::Unsigned);
}

static Type binaryType(BinaryKind kind, Value lhs, Value rhs) {
  auto type = cast<IntegerType>(lhs.getType());
  if (kind == BinaryKind::Concat)
    return IntegerType::get(type.getContext(),
                            type.getWidth() + rhs.getType().getIntOrFloatBitWidth(),
                            type.isSigned() ? IntegerType::Signed : IntegerType::Unsigned);
  bool isShift = kind == BinaryKind::Shl || kind == BinaryKind::Shr;
  return isShift || type == rhs.getType() ? type : Type();
}

static LogicalResult verifyResult(Operation *op, Type expected, const Twine &fault) {
  if (!expected)
    return op->emitOpError(fault);
  if (op->getResult(0).getType() != expected)
    return op->emitOpError() << "must give " << expected;
  return success();
}

void MemberOp::build(OpBuilder &builder, OperationState &state, Value base, StringRef field) {
  state.addOperands(base);
  state.getOrAddProperties<Properties>().field = builder.getStringAttr(field);
  state.addTypes(memberType(base, field));
}

LogicalResult MemberOp::verify() {
  return verifyResult(*this, memberType(getBase(), getField()),
                      "needs a record with the field `" + getField() + "`");
}

void ElementOp::build(OpBuilder &, OperationState &state, Value base, Value index) {
  state.addOperands({base, index});
  state.addTypes(elementType(base));
}

LogicalResult ElementOp::verify() {
  return verifyResult(*this, elementType(getBase()), "needs an array");
}

void SliceOp::build(OpBuilder &builder, OperationState &state, Value base, unsigned high,
                    unsigned low) {
  state.addOperands(base);
  Properties &properties = state.getOrAddProperties<Properties>();
  properties.high = builder.getI32IntegerAttr(high);
  properties.low = builder.getI32IntegerAttr(low);
  state.addTypes(sliceType(base, high, low));
}

LogicalResult SliceOp::verify() {
  return verifyResult(*this, sliceType(getBase(), getHigh(), getLow()), "must lie inside a number");
}

void CursorOp::build(OpBuilder &builder, OperationState &state, CursorKind kind, Value stack) {
  state.addOperands(stack);
  state.addAttribute(getKindAttrName(state.name), builder.getI32IntegerAttr(unsigned(kind)));
  state.addTypes(cursorType(kind, stack));
}

LogicalResult CursorOp::verify() {
  return verifyResult(*this, cursorType(getKind(), getStack()), "needs a stack");
}

void BinaryOp::build(OpBuilder &builder, OperationState &state, BinaryKind kind, Value lhs,
                     Value rhs) {
  state.addOperands({lhs, rhs});
  state.addAttribute(getKindAttrName(state.name), builder.getI32IntegerAttr(unsigned(kind)));
  Type type = binaryType(kind, lhs, rhs);
  state.addTypes(type ? type : lhs.getType());
}

LogicalResult BinaryOp::verify() {
  return verifyResult(*this, binaryType(getKind(), getLhs(), getRhs()),
                      "needs operands of one type");
}

LogicalResult CompareOp::verify() {
  bool isEquality = getKind() == CompareKind::Eq || getKind() == CompareKind::Ne;
  if (!isEquality && !isa<IntegerType>(getLhs().getType()))
    return emitOpError("can order only numbers");
  return success();
}

LogicalResult AggregateOp::verify() {
  auto array = dyn_cast<ArrayType>(getType());
  if ((array && array.getSize() != getParts().size()) ||
      !llvm::equal(getParts().getTypes(), partTypes(getType())))
    return emitOpError() << "needs one operand for each part of " << getType();
  return success();
}

static LogicalResult verifyHasValidity(Operation *op, Value header) {
  auto record = dyn_cast<RecordType>(valueType(header.getType()));
  if (!record || record.getKind() == RecordKind::Struct)
    return op->emitOpError("needs a header or a union");
  return success();
}

LogicalResult IsValidOp::verify() { return verifyHasValidity(*this, getHeader()); }

//===----------------------------------------------------------------------===//
// Statements
//===----------------------------------------------------------------------===//

LogicalResult SetValidOp::verify() { return verifyHasValidity(*this, getHeader()); }

LogicalResult ShiftStackOp::verify() {
  return isStack(getStack()) ? success() : emitOpError("needs a stack");
}

LogicalResult CallOp::verifySymbolUses(SymbolTableCollection &symbols) {
  Operation *callee = lookupSymbol(symbols, *this, getCalleeAttr());
  if (!isa_and_nonnull<ParserOp, ControlOp, ActionOp, FunctionOp>(callee))
    return emitOpError() << "finds nothing to call by the name " << getCalleeAttr();
  if (!acceptsArguments(parametersOf(callee), getArguments().getTypes()))
    return emitOpError() << "has arguments that do not fit " << getCalleeAttr();
  if (getResult() && getResult().getType() != returnTypeOf(callee))
    return emitOpError() << "has a result that " << getCalleeAttr() << " does not return";
  return success();
}

void IfOp::build(OpBuilder &, OperationState &state, Value condition, Type type) {
  state.addOperands(condition);
  if (type)
    state.addTypes(type);
  addBlocks(state, 2);
}

LogicalResult IfOp::verifyRegions() {
  for (Region &region : (*this)->getRegions())
    if (!llvm::equal(yieldedTypes(region), (*this)->getResultTypes()))
      return emitOpError("must yield its result from both branches");
  return success();
}

void SwitchOp::build(OpBuilder &, OperationState &state, Value value, ArrayAttr labels) {
  state.addOperands(value);
  state.addAttribute(getLabelsAttrName(state.name), labels);
  addBlocks(state, labels.size());
}

LogicalResult SwitchOp::verifyRegions() {
  if (getLabels().size() != getCases().size())
    return emitOpError("needs one list of labels for each case");
  Type type = getValue().getType();
  if (!isa<IntegerType, EnumType>(type) && !getValue().getDefiningOp<ApplyOp>())
    return emitOpError("needs a number, an enum or the result of `p4.apply`");
  for (ArrayAttr list : getLabels().getAsRange<ArrayAttr>())
    for (Attribute label : list)
      if (isa<ActionRunType>(type) ? !isa<FlatSymbolRefAttr>(label) : !isConstantOf(label, type))
        return emitOpError() << "has the label " << label << ", which is not a " << type;
  return success();
}

void ForOp::build(OpBuilder &, OperationState &state) { addBlocks(state, 3); }

LogicalResult ForOp::verifyRegions() {
  TypeRange types = yieldedTypes(getCondition());
  if (types.size() != 1 || !types[0].isSignlessInteger(1))
    return emitOpError("must yield a Boolean from its condition");
  return success();
}

LogicalResult JumpOp::verify() {
  Region *loop = nullptr;
  Region *region = (*this)->getParentRegion();
  for (; isa_and_nonnull<IfOp, SwitchOp, ForOp>(region->getParentOp());
       region = region->getParentRegion())
    loop = !loop && isa<ForOp>(region->getParentOp()) ? region : loop;
  Operation *callable = region->getParentOp();
  bool inLoop = loop && loop == &cast<ForOp>(loop->getParentOp()).getBody();
  if (!isa_and_nonnull<ControlOp, ActionOp, FunctionOp>(callable))
    return emitOpError("must be in a control, an action or a function");
  if (!inLoop && (getKind() == JumpKind::Break || getKind() == JumpKind::Continue))
    return emitOpError("must be in a loop");
  Type expected = getKind() == JumpKind::Return ? returnTypeOf(callable) : Type();
  if ((getValue() ? getValue().getType() : Type()) != expected)
    return emitOpError("must have a value exactly if it returns one, of the function's type");
  return success();
}

//===----------------------------------------------------------------------===//
// Parsers
//===----------------------------------------------------------------------===//

void StateOp::build(OpBuilder &builder, OperationState &state, StringRef symbol) {
  state.addAttribute(getSymNameAttrName(state.name), builder.getStringAttr(symbol));
  addBlocks(state, 1);
}

LogicalResult StateOp::verifyRegions() {
  if (!isa_and_nonnull<TransitionOp, SelectOp>(lastOp(getBody())))
    return emitOpError("must end in `p4.transition` or `p4.select`");
  return success();
}

static LogicalResult verifyTarget(SymbolTableCollection &symbols, Operation *op,
                                  FlatSymbolRefAttr target) {
  if (target.getValue() == "accept" || target.getValue() == "reject" ||
      isa_and_nonnull<StateOp>(lookupSymbol(symbols, op, target)))
    return success();
  return op->emitOpError() << "finds no state " << target;
}

LogicalResult TransitionOp::verifySymbolUses(SymbolTableCollection &symbols) {
  return verifyTarget(symbols, *this, getTargetAttr());
}

LogicalResult SelectOp::verifySymbolUses(SymbolTableCollection &symbols) {
  if (getCases().size() != getTargets().size())
    return emitOpError("needs one target for each case");
  for (auto [keysets, target] : llvm::zip(getCases(), getTargets())) {
    bool fits = isa<UnitAttr>(keysets);
    if (auto list = dyn_cast<ArrayAttr>(keysets))
      fits = areKeysetsOf(list, getKeys().getTypes());
    else if (auto valueSet = dyn_cast<FlatSymbolRefAttr>(keysets))
      fits = isa_and_nonnull<InstanceOp>(lookupSymbol(symbols, *this, valueSet));
    if (!fits)
      return emitOpError() << "has the case " << keysets << ", which does not fit its keys";
    if (failed(verifyTarget(symbols, *this, cast<FlatSymbolRefAttr>(target))))
      return failure();
  }
  return success();
}

LogicalResult ExtractOp::verify() {
  auto record = dyn_cast<RecordType>(valueType(getHeader().getType()));
  size_t varbits = record ? llvm::count_if(partTypes(record), llvm::IsaPred<VarbitType>) : 0;
  if (varbits != (getBits() ? 1 : 0))
    return emitOpError("needs a length exactly if the header has one varbit field");
  return success();
}

//===----------------------------------------------------------------------===//
// Tables
//===----------------------------------------------------------------------===//

void TableOp::build(OpBuilder &builder, OperationState &state, StringRef symbol,
                    StringRef defaultAction, ArrayAttr defaultArguments) {
  Properties &properties = state.getOrAddProperties<Properties>();
  properties.sym_name = builder.getStringAttr(symbol);
  properties.default_action = FlatSymbolRefAttr::get(builder.getContext(), defaultAction);
  properties.default_arguments = defaultArguments;
  addBlocks(state, 1);
}

/// Checks that `user` names one of the table's actions, and gives it the right data.
static LogicalResult verifyActionData(SymbolTableCollection &symbols, TableOp table,
                                      Operation *user, FlatSymbolRefAttr name, ArrayAttr data) {
  auto action = dyn_cast_or_null<ActionOp>(lookupSymbol(symbols, table, name));
  if (!action || llvm::none_of(table.getBody().getOps<TableActionOp>(),
                               [&](TableActionOp op) { return op.getActionAttr() == name; }))
    return user->emitOpError() << "runs " << name << ", which is not an action of the table";
  if (!isDataOf(action, data))
    return user->emitOpError() << "has data that does not fit " << name;
  return success();
}

LogicalResult TableOp::verifySymbolUses(SymbolTableCollection &symbols) {
  SmallVector<Type> keyTypes;
  for (KeyOp key : getBody().getOps<KeyOp>())
    if (key.getMatchKind() != "selector")
      keyTypes.push_back(key.getValue().getType());
  for (EntryOp entry : getBody().getOps<EntryOp>()) {
    if (!areKeysetsOf(entry.getKeysets(), keyTypes))
      return entry.emitOpError("has keysets that do not fit the table's keys");
    if (failed(
            verifyActionData(symbols, *this, entry, entry.getActionAttr(), entry.getArguments())))
      return failure();
  }
  return verifyActionData(symbols, *this, *this, getDefaultActionAttr(), getDefaultArguments());
}

void TableActionOp::build(OpBuilder &builder, OperationState &state, StringRef action) {
  state.addAttribute(getActionAttrName(state.name),
                     FlatSymbolRefAttr::get(builder.getContext(), action));
  addBlocks(state, 1);
}

LogicalResult TableActionOp::verifySymbolUses(SymbolTableCollection &symbols) {
  auto action = dyn_cast_or_null<ActionOp>(lookupSymbol(symbols, *this, getActionAttr()));
  if (!action)
    return emitOpError() << "finds no action " << getActionAttr();
  SmallVector<ParameterAttr> parameters = parametersOf(action);
  if (!acceptsArguments(ArrayRef(parameters).take_while(hasDirection), yieldedTypes(getBound())))
    return emitOpError("must yield an argument for each parameter that has a direction");
  return success();
}

LogicalResult ApplyOp::verifySymbolUses(SymbolTableCollection &symbols) {
  if (!isa_and_nonnull<TableOp>(lookupSymbol(symbols, *this, getTableAttr())))
    return emitOpError() << "finds no table " << getTableAttr();
  return success();
}
