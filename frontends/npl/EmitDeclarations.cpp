//===- EmitDeclarations.cpp - The program, enums, registers and tables ----===//

#include "frontends/npl/Emitter.h"

using namespace mlir;
using Kind = braid::npl::ast::Declaration::Kind;

namespace braid::npl {
namespace {

constexpr unsigned maxTableSize = 1U << 28;
constexpr unsigned defaultTableSize = 1024;

/// What a declaration may rely on has a lower rank.
int rankOf(Kind kind) {
  if (kind == Kind::Enum || kind == Kind::AutoEnum)
    return 0;
  return kind == Kind::Struct ? 1 : kind < Kind::Function ? 2 : 3;
}

} // namespace

StringRef describe(Kind kind) {
  static constexpr StringLiteral names[] = {"an enum",
                                            "an auto_enum",
                                            "a struct",
                                            "a bus",
                                            "a packet",
                                            "a strength table",
                                            "a logical register",
                                            "a logical table",
                                            "a special function",
                                            "an extern",
                                            "a dynamic table",
                                            "a function",
                                            "a parser node",
                                            "the program"};
  return names[size_t(kind)];
}

bool Emitter::claim(llvm::StringMap<ast::SourceRange> &names, const ast::Name &name) {
  if (isMetadataName(name.text)) {
    error(name.range, "`" + name.text + "` is a reserved name");
    return false;
  }
  auto [earlier, isNew] = names.try_emplace(name.text, name.range);
  if (!isNew)
    error(name.range, "`" + name.text + "` is declared twice")
        .note(earlier->second, "the first is here");
  return isNew;
}

void Emitter::finish(Operation *op, const ast::Attributes &attributes) {
  if (!attributes.empty())
    op->setDiscardableAttr("npl.attributes", builder.getStrArrayAttr(attributes));
  if (op->getParentOp() == module && isa<SymbolOpInterface>(op))
    symbols.getSymbolTable(module).insert(op);
}

const ast::Declaration *Emitter::findDeclaration(const ast::Name &name) {
  const ast::Declaration *declaration = declarations.lookup(name.text);
  if (!declaration && !context.diagnostics.isFull())
    error(name.range,
          "`" + name.text + "` is not declared" + didYouMean(name.text, declarations.keys()));
  return declaration;
}

void Emitter::collectNames() {
  llvm::StringMap<ast::SourceRange> names;
  const ast::Declaration *first = nullptr;
  for (const ast::Declaration &declaration : program.declarations) {
    if (declaration.kind != Kind::Program) {
      if (!declaration.name.text.empty() && claim(names, declaration.name))
        declarations[declaration.name.text] = &declaration;
    } else if (first) {
      error(declaration.name.range, "there can be only one `program`")
          .note(first->name.range, "the first is here");
    } else {
      first = &declaration;
    }
  }
}

void Emitter::applyDirective(const ast::Directive &directive) {
  AnnotationOp::create(builder, locate(directive.range), directive.text);
  for (const ast::Setting &property : directive.properties) {
    bool isBehavior = property.name.text == "behavior";
    if (!isBehavior && property.name.text != "size")
      continue;
    const ast::Declaration *object = directive.object->kind == ast::Expr::Kind::Name
                                         ? declarations.lookup(directive.object->text)
                                         : nullptr;
    if (isBehavior &&
        !(object && (object->kind == Kind::SpecialFunction || object->kind == Kind::Extern)))
      error(directive.object->range, "only a special function or an extern has a `behavior`");
    else if (object &&
             !directives
                  .try_emplace((object->name.text + "." + property.name.text).str(), property.value)
                  .second)
      error(property.name.range,
            "`" + object->name.text + "` already has a `" + property.name.text + "`");
  }
}

void Emitter::emitProgram(ast::SourceRange endOfFile) {
  constexpr unsigned costOfDeclaration = 8;
  for (const ast::Declaration &declaration : program.declarations)
    if (!spend(declaration.name.range, costOfDeclaration))
      return;
  // Made while the module is empty, so that it holds only what `finish` adds.
  symbols.getSymbolTable(module);
  collectNames();
  for (const ast::Directive &directive : program.directives)
    applyDirective(directive);
  for (const ast::Name &attribute : program.looseAttributes)
    AnnotationOp::create(builder, locate(attribute.range), attribute.text);

  auto isKept = [&](const ast::Declaration &declaration) {
    return declarations.lookup(declaration.name.text) == &declaration;
  };
  for (int rank = 0; rank <= 3; ++rank)
    for (const ast::Declaration &declaration : program.declarations)
      if (rankOf(declaration.kind) == rank && isKept(declaration))
        declare(declaration);
  // `strength_resolve` needs to know which strengths each table uses.
  for (bool tables : {true, false})
    for (const ast::Declaration &declaration : program.declarations)
      if ((declaration.kind == Kind::Table) == tables &&
          (isKept(declaration) || declaration.kind == Kind::Program))
        emitCode(declaration);
  checkRecursion();

  if (module.getOps<ProgramOp>().empty())
    error(endOfFile, "there is no `program`");
  if (context.diagnostics.hasErrors())
    return;
  for (TableOp table : module.getOps<TableOp>())
    if (!tablesLookedUp.contains(table))
      context.diagnostics.warning("unused", declarations.lookup(table.getSymName())->name.range,
                                  "table `" + table.getSymName() + "` is never looked up");
}

void Emitter::declare(const ast::Declaration &declaration) {
  Location loc = locate(declaration.name.range);
  switch (declaration.kind) {
  case Kind::Enum:
  case Kind::AutoEnum:
    return declareEnum(declaration);
  case Kind::Struct:
    return (void)declareStruct(declaration);
  case Kind::Bus:
  case Kind::Packet:
  case Kind::Strength:
    return declareInstance(declaration);
  case Kind::Register:
    return declareRegister(declaration);
  case Kind::Table:
    return declareTable(declaration);
  case Kind::SpecialFunction:
  case Kind::Extern:
  case Kind::DynamicTable:
    return declareBlock(declaration);
  case Kind::Function:
    return finish(FunctionOp::create(builder, loc, declaration.name.text), declaration.attributes);
  case Kind::Node: {
    bool isRoot = llvm::any_of(declaration.body, [&](const ast::Statement &statement) {
      return statement.kind == ast::Statement::Kind::RootNode &&
             checkNumber(*statement.value, 0, 1, "`root_node`") == 1;
    });
    return finish(NodeOp::create(builder, loc, declaration.name.text, isRoot),
                  declaration.attributes);
  }
  case Kind::Program:
    return;
  }
}

void Emitter::declareEnum(const ast::Declaration &declaration) {
  bool isAutomatic = declaration.kind == Kind::AutoEnum;
  llvm::StringMap<ast::SourceRange> names;
  SmallVector<NamedAttribute> members;
  APInt next(1, 0);
  for (const ast::Setting &member : declaration.settings) {
    if (member.value && isAutomatic)
      error(member.value->range, "the compiler gives the members of an `auto_enum` their values");
    else if (member.value)
      next = checkConstant(*member.value).value_or(next);
    unsigned width = std::max(next.getActiveBits(), 1U);
    next = next.zextOrTrunc(width);
    if (claim(names, member.name))
      members.emplace_back(
          member.name.text,
          builder.getIntegerAttr(builder.getIntegerType(width, /*isSigned=*/false), next));
    next = next.zext(width + 1) + 1;
  }
  auto op = EnumOp::create(builder, locate(declaration.name.range), declaration.name.text,
                           builder.getDictionaryAttr(members), isAutomatic);
  finish(op, declaration.attributes);
  for (StringRef name : names.keys())
    enumsByMember[name].push_back(op);
}

std::optional<unsigned> Emitter::widthOfBits(const ast::Field &field) {
  if (field.count) {
    error(field.count->range, "only structs can form an array");
    return std::nullopt;
  }
  if (field.width)
    return checkNumber(*field.width, 1, maxValueBits, "a width");
  if (field.type.text == "bit")
    return 1;
  error(field.type.range, "a `varbit` needs its greatest width, as in `varbit[320]`");
  return std::nullopt;
}

void Emitter::declareRegister(const ast::Declaration &declaration) {
  auto op = RegisterOp::create(builder, locate(declaration.name.range), declaration.name.text);
  OpBuilder inner = OpBuilder::atBlockEnd(&op.getRegion().emplaceBlock());
  llvm::StringMap<ast::SourceRange> names;
  for (const ast::Field &field : declaration.fields) {
    if (field.type.text != "bit")
      error(field.type.range, "a field of a logical register must be `bit` or `bit[n]`");
    else if (!field.reset)
      error(field.name.range, "`" + field.name.text + "` needs a reset value, as in `= 0`");
    std::optional<unsigned> width = field.type.text == "bit" ? widthOfBits(field) : std::nullopt;
    if (!width || !claim(names, field.name))
      continue;
    APInt reset(1, 0);
    if (field.reset && (reset = checkConstant(*field.reset).value_or(reset)) != 0)
      checkFits(*makeConstant(field.reset->range, reset), *width, "`" + field.name.text + "`");
    IntegerType type = builder.getIntegerType(*width);
    finish(FieldOp::create(inner, locate(field.name.range), field.name.text, type, false, false,
                           false, builder.getIntegerAttr(type, reset.zextOrTrunc(*width))),
           field.attributes);
  }
  finish(op, declaration.attributes);
}

bool Emitter::declareTableFields(const ast::Declaration &declaration, uint64_t &keyBits) {
  unsigned errors = context.diagnostics.errorCount();
  llvm::StringMap<ast::SourceRange> names;
  bool hasView = false;
  for (const ast::Field &field : declaration.fields) {
    auto views = dyn_cast_if_present<EnumOp>(places.global(intern(field.type.text)));
    std::optional<unsigned> width;
    if (field.type.text == "bit")
      width = widthOfBits(field);
    else if (field.isKey)
      error(field.type.range, "a key must be `bit` or `bit[n]`");
    else if (!views || !views.getAutomatic() || field.width || field.count)
      error(field.type.range, "a field of a table must be `bit`, `bit[n]` or an auto_enum");
    else
      width = std::max(llvm::Log2_64_Ceil(std::max<size_t>(views.getMembers().size(), 1)), 1U);
    if (field.reset)
      error(field.reset->range, "only the fields of a logical register have reset values");
    if (!width || !claim(names, field.name))
      continue;
    if (views)
      viewEnums.insert(views);
    bool isView = views && !std::exchange(hasView, true);
    keyBits += field.isKey ? *width : 0;
    finish(FieldOp::create(builder, locate(field.name.range), field.name.text,
                           builder.getIntegerType(*width), false, field.isKey, isView, nullptr),
           field.attributes);
  }
  return errors == context.diagnostics.errorCount();
}

void Emitter::declareTable(const ast::Declaration &declaration) {
  std::optional<TableType> type;
  std::optional<unsigned> least, most;
  llvm::StringMap<ast::SourceRange> given;
  for (const ast::Setting &setting : declaration.settings) {
    if (!claim(given, setting.name))
      continue;
    if (setting.name.text == "minsize")
      least = checkNumber(*setting.value, 0, maxTableSize, "`minsize`");
    else if (setting.name.text == "maxsize")
      most = checkNumber(*setting.value, 1, maxTableSize, "`maxsize`");
    else if (!(type =
                   symbolizeTableType(setting.value->isName("lpm") ? "alpm" : setting.value->text)))
      error(setting.value->range, "a table's type is `index`, `hash`, `tcam` or `alpm`");
  }
  if (!given.contains("table_type"))
    error(declaration.name.range, "table `" + declaration.name.text + "` needs a `table_type`");
  if (least && most && *least > *most)
    error(given.lookup("minsize"), "`minsize` is more than `maxsize`");

  Location loc = locate(declaration.name.range);
  auto table =
      TableOp::create(builder, loc, declaration.name.text, type.value_or(TableType::Hash), 0, 0);
  OpBuilder::InsertionGuard guard(builder);
  builder.createBlock(&table.getRegion());
  uint64_t keyBits = 0;
  if (!declareTableFields(declaration, keyBits))
    return table.erase();
  if (type == TableType::Index && keyBits > 32)
    error(declaration.name.range,
          "the keys of an index table have at most 32 bits, not " + Twine(keyBits));
  unsigned natural = type == TableType::Index && keyBits <= 16 ? 1U << keyBits : defaultTableSize;
  table.setMaxSize(most.value_or(least.value_or(0) != 0 ? *least : natural));
  table.setMinSize(least.value_or(table.getMaxSize()));
  KeyConstructOp::create(builder, loc);
  FieldsAssignOp::create(builder, loc);
  finish(table, declaration.attributes);
}

void Emitter::emitCode(const ast::Declaration &declaration) {
  latest = nullptr;
  terms.clear();
  if (declaration.kind == Kind::Program) {
    owner = ProgramOp::create(builder, locate(declaration.name.range), declaration.name.text);
    finish(owner, declaration.attributes);
    scope = InProgram;
    return emitBody(declaration.body, owner->getRegion(0));
  }
  owner = places.global(intern(declaration.name.text));
  if (auto table = dyn_cast_if_present<TableOp>(owner)) {
    scope = InKeyConstruct;
    emitBody(declaration.keyConstruct, bodyOf(table).back().getPrevNode()->getRegion(0));
    scope = InFieldsAssign;
    emitBody(declaration.body, bodyOf(table).back().getRegion(0));
  } else if (isa_and_present<FunctionOp, NodeOp>(owner)) {
    scope = isa<NodeOp>(owner) ? InNode : InFunction;
    emitBody(declaration.body, owner->getRegion(0));
  }
}

void Emitter::checkRecursion() {
  // Whether each function visited is still being visited.
  DenseMap<Operation *, bool> isOpen;
  for (FunctionOp start : module.getOps<FunctionOp>()) {
    SmallVector<std::pair<Operation *, size_t>> path;
    if (isOpen.try_emplace(start, true).second)
      path.emplace_back(start, 0);
    while (!path.empty()) {
      auto [caller, next] = path.back();
      if (next == callees[caller].size()) {
        isOpen[path.pop_back_val().first] = false;
        continue;
      }
      auto [callee, range] = callees[caller][path.back().second++];
      if (auto [state, isNew] = isOpen.try_emplace(callee, true); isNew)
        path.emplace_back(callee, 0);
      else if (state->second)
        error(range, "`" + SymbolTable::getSymbolName(callee).getValue() +
                         "` calls itself, which a pipeline cannot do");
    }
  }
}

} // namespace braid::npl
