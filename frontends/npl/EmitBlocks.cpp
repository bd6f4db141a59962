//===- EmitBlocks.cpp - Special functions, externs and dynamic tables -----===//

#include "frontends/npl/Annotations.h"
#include "frontends/npl/Emitter.h"

using namespace mlir;
using Kind = braid::npl::ast::Declaration::Kind;
using ExprKind = braid::npl::ast::Expr::Kind;

namespace braid::npl {
namespace {

constexpr unsigned defaultRuleCount = 256;
constexpr unsigned maxRuleCount = 1U << 20;
constexpr unsigned maxMode = (1U << 16) - 1;
constexpr unsigned constantBits = 32;

bool isBits(const ast::Field &parameter) {
  return parameter.type.text == "bit" || parameter.type.text == "varbit";
}
bool isList(const ast::Field &parameter) { return parameter.type.text == "list"; }
bool isText(const ast::Field &parameter) {
  return parameter.type.text == "str" || parameter.type.text == "string";
}
bool isConstant(const ast::Field &parameter) {
  return !isBits(parameter) && !isList(parameter) && !isText(parameter);
}

bool createsMode(const ast::Method &method) {
  return method.name.text == "usage_mode_create" && !method.parameters.empty() &&
         isConstant(method.parameters.front());
}
bool selectsMode(const ast::Method &method) { return method.name.text == "usage_mode_select"; }

/// What a signal of a menu is called where its attribute gives no name.
std::string defaultNameOf(const Reference &signal) {
  std::string name = spell(signal.place());
  if (signal.isSlice)
    name += "." + std::to_string(signal.low + signal.width - 1) + "_" + std::to_string(signal.low);
  return name;
}

} // namespace

/// 0 for a parameter that is no signal.
std::optional<unsigned> Emitter::widthOfSignal(const ast::Field &parameter) {
  if (isBits(parameter))
    return widthOfBits(parameter);
  if (!isConstant(parameter))
    return 0;
  if (parameter.type.text != "const" && parameter.type.text != "auto_enum" &&
      !isa_and_present<EnumOp>(places.global(intern(parameter.type.text))))
    error(parameter.type.range, "a parameter is `bit`, `varbit`, `const`, `auto_enum`, `string` "
                                "or `list`");
  else if (parameter.isOut)
    error(parameter.type.range, "a constant cannot be `out`");
  else
    return constantBits;
  return std::nullopt;
}

void Emitter::declareBlock(const ast::Declaration &declaration) {
  Location loc = locate(declaration.name.range);
  StringRef name = declaration.name.text;
  const ast::Declaration *interface =
      declaration.type.text.empty() ? &declaration : findDeclaration(declaration.type);
  if (!interface)
    return;
  unsigned errors = context.diagnostics.errorCount();
  llvm::StringMap<ast::SourceRange> methods;
  for (const ast::Method &method : interface->methods)
    claim(methods, method.name);

  if (declaration.kind == Kind::DynamicTable) {
    for (const ast::Method &method : declaration.methods)
      for (const ast::Field &parameter : method.parameters)
        if (!isList(parameter))
          error(parameter.type.range, "the methods of a dynamic table take only lists");
    const ast::Expr *size = directives.lookup((name + ".size").str());
    std::optional<unsigned> rules =
        size ? checkNumber(*size, 1, maxRuleCount, "the size") : defaultRuleCount;
    if (rules && errors == context.diagnostics.errorCount())
      finish(DynamicTableOp::create(builder, loc, name, *rules), declaration.attributes);
    return;
  }

  const ast::Expr *behavior = directives.lookup((name + ".behavior").str());
  if (behavior)
    resolveGlobal(*behavior, Kind::Function);
  auto function = SpecialFunctionOp::create(
      builder, loc, name, behavior ? FlatSymbolRefAttr::get(intern(behavior->text)) : nullptr);
  OpBuilder inner = OpBuilder::atBlockEnd(&function.getRegion().emplaceBlock());
  llvm::StringMap<unsigned> widths;
  std::string directions;
  for (const ast::Method &method : interface->methods) {
    llvm::StringMap<ast::SourceRange> parameters;
    for (const ast::Field &parameter :
         ArrayRef(method.parameters).drop_front(createsMode(method))) {
      unsigned width = claim(parameters, parameter.name) ? widthOfSignal(parameter).value_or(0) : 0;
      if (behavior && isList(parameter))
        error(parameter.type.range, "a list cannot be passed to the function `" + behavior->text +
                                        "`; declare its fields as parameters");
      if (width == 0 || selectsMode(method))
        continue;
      if (auto [earlier, isNew] = widths.try_emplace(parameter.name.text, width); isNew) {
        FieldOp::create(inner, locate(parameter.name.range), parameter.name.text,
                        builder.getIntegerType(width), false, false, false, nullptr);
        directions += parameter.isOut ? 'o' : 'i';
      } else if (earlier->second != width) {
        error(parameter.name.range, "`" + parameter.name.text +
                                        "` has another width in an "
                                        "earlier method");
      }
    }
  }
  if (StringRef wanted = directionsOf(builtInOf(function));
      !wanted.empty() && directions != wanted && errors == context.diagnostics.errorCount())
    error(declaration.name.range, "the built-in `" + name + "` has " + Twine(wanted.count('i')) +
                                      " inputs and then " + Twine(wanted.count('o')) + " outputs");
  if (errors != context.diagnostics.errorCount())
    return function.erase();
  finish(function, declaration.attributes);
}

const Term *Emitter::checkInput(const ast::Expr &argument, const ast::Field &parameter) {
  if (isText(parameter)) {
    if (argument.kind != ExprKind::String)
      error(argument.range, "expected a string");
  } else if (isList(parameter)) {
    if (argument.kind != ExprKind::List)
      error(argument.range, "expected a list in braces");
    else
      for (const ast::Expr *item : argument.operands)
        check(*item);
  } else if (isBits(parameter) || checkConstant(argument)) {
    const Term *term = check(argument);
    if (term &&
        checkFits(*term, widthOfSignal(parameter).value_or(0), "`" + parameter.name.text + "`"))
      return term;
  }
  return nullptr;
}

std::optional<Reference> Emitter::checkOutput(const ast::Expr &argument,
                                              const ast::Field &parameter) {
  std::optional<Reference> target = resolveTarget(argument);
  if (!target)
    return std::nullopt;
  unsigned width = widthOfSignal(parameter).value_or(0);
  if (!isa<BusOp>(target->root) || !target->isFixed() || target->width > maxValueBits)
    error(argument.range, "an output must go to a fixed field of a bus");
  else if (target->width < width)
    error(argument.range, "`" + parameter.name.text + "` has " + Twine(width) +
                              " bits, and this field only " + Twine(target->width));
  else
    return target;
  return std::nullopt;
}

bool Emitter::checkHasBehavior(const Call &call, SpecialFunctionOp function) {
  if (function.getBehavior())
    callees[owner].emplace_back(places.resolve(function.getBehaviorAttr()), call.expr.range);
  else if (builtInOf(function) == BuiltIn::None)
    error(call.expr.range, "`" + function.getSymName() +
                               "` has no behavior; give it one with `@NPL_PRAGMA(" +
                               function.getSymName() + ", behavior: FUNCTION)`");
  return function.getBehavior() || builtInOf(function) != BuiltIn::None;
}

void Emitter::emitMethodCall(const Call &call, const ast::Declaration &block) {
  bool isTable = block.kind == Kind::DynamicTable;
  if (call.name == (isTable ? "lookup" : "execute")) {
    if (checkArgumentCount(call, 0, 0) &&
        (isTable ||
         checkHasBehavior(call, cast<SpecialFunctionOp>(places.global(intern(block.name.text))))))
      ExecuteOp::create(builder, call.loc, block.name.text);
    return;
  }
  const std::vector<ast::Method> &methods =
      (block.type.text.empty() ? &block : declarations.lookup(block.type.text))->methods;
  auto nameOf = [](const ast::Method &method) { return method.name.text; };
  auto method = llvm::find_if(methods, [&](auto &each) { return nameOf(each) == call.name; });
  if (method == methods.end())
    return (void)error(call.expr.operands[0]->range,
                       "`" + block.name.text + "` has no method `" + call.name + "`" +
                           didYouMean(call.name, llvm::map_range(methods, nameOf)));
  if (!checkArgumentCount(call, method->parameters.size(), method->parameters.size()))
    return;
  // A method only makes connections, so it has no place among the statements.
  OpBuilder::InsertionGuard guard(builder);
  builder.setInsertionPointToEnd(module.getBody());
  if (isTable)
    bindDynamicTable(call, block, *method);
  else
    bindSpecialFunction(call, block, *method);
}

void Emitter::bindSpecialFunction(const Call &call, const ast::Declaration &block,
                                  const ast::Method &method) {
  std::optional<unsigned> mode;
  if (createsMode(method) && !(mode = checkNumber(*call.arguments[0], 0, maxMode, "a usage mode")))
    return;
  if (const ast::Expr *number = mode ? call.arguments[0] : nullptr;
      number && number->kind == ExprKind::Member &&
      viewEnums.contains(places.global(intern(number->operands[0]->text))))
    warnUnportable(number->range, "an auto_enum has one use, and this one names a table's views");
  std::string what = mode ? "usage mode " + std::to_string(*mode) : "`" + call.name.str() + "`";
  auto [earlier, isNew] = bound.try_emplace((block.name.text + "." + what).str(), call.expr.range);
  if (!isNew)
    return (void)error(call.expr.range, what + " of `" + block.name.text + "` is bound twice")
        .note(earlier->second, "the first is here");

  auto bind =
      BindOp::create(builder, call.loc, block.name.text,
                     mode ? builder.getI32IntegerAttr(*mode) : nullptr, selectsMode(method));
  builder.createBlock(&bind.getRegion());
  for (auto [argument, parameter] :
       llvm::drop_begin(llvm::zip(call.arguments, method.parameters), mode.has_value())) {
    Location loc = locate(argument->range);
    if (argument->isNull())
      continue;
    if (parameter.isOut && isBits(parameter)) {
      if (std::optional<Reference> target = checkOutput(*argument, parameter))
        OutputOp::create(builder, loc, parameter.name.text, target->place(), target->low,
                         builder.getIntegerType(target->width));
    } else if (const Term *term = checkInput(*argument, parameter)) {
      InputOp::create(builder, loc, parameter.name.text,
                      emitValue(*term, widthOfSignal(parameter).value_or(1)));
    }
  }
}

void Emitter::bindDynamicTable(const Call &call, const ast::Declaration &table,
                               const ast::Method &method) {
  bool selects = method.name.text.starts_with("presel");
  auto bind = BindOp::create(builder, call.loc, table.name.text, nullptr, selects);
  builder.createBlock(&bind.getRegion());
  for (auto [list, parameter] : llvm::zip(call.arguments, method.parameters)) {
    if (list->isNull())
      continue;
    if (list->kind != ExprKind::List)
      return (void)error(list->range, "expected a list in braces");
    for (const ast::Expr *item : list->operands) {
      const Term *term = check(*item);
      if (!term)
        continue;
      if (term->kind != Term::Kind::Read && term->kind != Term::Kind::Present)
        return (void)error(item->range, "a menu lists only fields");
      std::string name = fieldNameIn(item->attributes).str();
      if (name.empty())
        name = defaultNameOf(term->reference) + (term->kind == Term::Kind::Read ? "" : "._PRESENT");
      // An action may set the very field that its rule matches.
      if (parameter.isOut)
        name.insert(0, "set.");
      StringRef menu = selects && !parameter.isOut ? ".presel " : ".rule ";
      if (!bound.try_emplace((table.name.text + menu + name).str()).second)
        return (void)error(item->range, "this signal is already in the menu");
      Location loc = locate(item->range);
      if (!parameter.isOut)
        InputOp::create(builder, loc, name, emitValue(*term, term->width));
      else if (std::optional<Reference> target = checkOutput(*item, parameter))
        OutputOp::create(builder, loc, name, target->place(), target->low,
                         builder.getIntegerType(target->width));
    }
  }
}

void Emitter::emitExternCall(const Call &call, const ast::Declaration &declaration) {
  auto function = cast<SpecialFunctionOp>(places.global(intern(call.name)));
  const std::vector<ast::Field> &parameters = declaration.methods.front().parameters;
  if (!checkArgumentCount(call, parameters.size(), parameters.size()) ||
      !checkHasBehavior(call, function))
    return;
  if (!function.getBehavior())
    return (void)error(call.expr.range, "`" + call.name + "` must be a special function");
  auto signalOf = [&](const ast::Field &parameter) {
    return childOf(FlatSymbolRefAttr::get(function), intern(parameter.name.text));
  };
  for (auto [argument, parameter] : llvm::zip(call.arguments, parameters)) {
    bool isGiven = !parameter.isOut && !argument->isNull();
    const Term *term = isGiven ? checkInput(*argument, parameter) : nullptr;
    if (unsigned width = widthOfSignal(parameter).value_or(0))
      WriteOp::create(builder, call.loc, signalOf(parameter), 0,
                      term ? emitValue(*term, width) : constant(call.loc, APInt(width, 0)));
  }
  CallOp::create(builder, call.loc, function.getBehaviorAttr());
  for (auto [argument, parameter] : llvm::zip(call.arguments, parameters)) {
    if (!parameter.isOut || argument->isNull() || !isBits(parameter))
      continue;
    Type type = builder.getIntegerType(widthOfSignal(parameter).value_or(1));
    if (std::optional<Reference> target = checkOutput(*argument, parameter))
      emitWrite(*target, [&](unsigned width) {
        return resize(ReadOp::create(builder, call.loc, type, signalOf(parameter)), width);
      });
  }
}

} // namespace braid::npl
