//===- Parser.cpp - Parse names, annotations and declarations -------------===//

#include "frontends/p4_16/syntax/Parser.h"

#include "llvm/ADT/StringSwitch.h"

namespace braid::p4_16 {

using ast::Decl;
using llvm::SmallVector;
using llvm::Twine;

static Keyword classify(StringRef word) {
  return llvm::StringSwitch<Keyword>(word)
      .Case("actions", Keyword::Actions)
      .Case("apply", Keyword::Apply)
      .Case("entries", Keyword::Entries)
      .Case("key", Keyword::Key)
      .Case("list", Keyword::List)
      .Case("priority", Keyword::Priority)
      .Case("state", Keyword::State)
      .Case("type", Keyword::Type)
      .Case("abstract", Keyword::Abstract)
      .Case("action", Keyword::Action)
      .Case("bit", Keyword::Bit)
      .Case("bool", Keyword::Bool)
      .Case("break", Keyword::Break)
      .Case("const", Keyword::Const)
      .Case("continue", Keyword::Continue)
      .Case("control", Keyword::Control)
      .Case("default", Keyword::Default)
      .Case("else", Keyword::Else)
      .Case("enum", Keyword::Enum)
      .Case("error", Keyword::Error)
      .Case("exit", Keyword::Exit)
      .Case("extern", Keyword::Extern)
      .Case("false", Keyword::False)
      .Case("for", Keyword::For)
      .Case("header", Keyword::Header)
      .Case("header_union", Keyword::HeaderUnion)
      .Case("if", Keyword::If)
      .Case("in", Keyword::In)
      .Case("inout", Keyword::InOut)
      .Case("int", Keyword::Int)
      .Case("match_kind", Keyword::MatchKind)
      .Case("out", Keyword::Out)
      .Case("package", Keyword::Package)
      .Case("parser", Keyword::Parser)
      .Case("return", Keyword::Return)
      .Case("select", Keyword::Select)
      .Case("string", Keyword::String)
      .Case("struct", Keyword::Struct)
      .Case("switch", Keyword::Switch)
      .Case("table", Keyword::Table)
      .Case("this", Keyword::This)
      .Case("transition", Keyword::Transition)
      .Case("true", Keyword::True)
      .Case("tuple", Keyword::Tuple)
      .Case("typedef", Keyword::Typedef)
      .Case("_", Keyword::Underscore)
      .Case("value_set", Keyword::ValueSet)
      .Case("varbit", Keyword::Varbit)
      .Case("void", Keyword::Void)
      .Default(Keyword::None);
}

/// The body of any other annotation is just tokens.
static bool takesExpressions(StringRef annotation) {
  return llvm::StringSwitch<bool>(annotation)
      .Cases({"name", "deprecated", "noWarn", "match", "length", "priority", "field_list"}, true)
      .Cases({"id", "brief", "description", "controller_header", "max_group_size"}, true)
      .Default(false);
}

Parser::Parser(llvm::MutableArrayRef<Token> tokens, frontend::DiagnosticEngine &diagnostics,
               Arena &arena)
    : ParserBase(tokens, diagnostics), arena(arena), names(512) {
  for (Token &token : tokens)
    if (token.is(TokenKind::Identifier))
      token.keyword = static_cast<uint16_t>(classify(token.text()));
}

Parser::NameScope::~NameScope() {
  for (; parser.hiddenNames.size() > mark; parser.hiddenNames.pop_back())
    parser.names[parser.hiddenNames.back().first].isType = parser.hiddenNames.back().second;
  --parser.scopeDepth;
}

void Parser::declareName(StringRef name, bool isType) {
  if (name.empty() || (!isType && !names.contains(name)))
    return;
  NameInfo &info = names[name];
  if (scopeDepth == 0)
    info.isGlobalType = isType;
  else
    hiddenNames.emplace_back(name, info.isType);
  info.isType = isType;
}

bool Parser::isName(const Token &token) {
  return token.is(TokenKind::Identifier) && keywordOf(token) < Keyword::Abstract;
}

bool Parser::consumeIf(Keyword keyword) {
  if (!at(keyword))
    return false;
  consume();
  return true;
}

ast::Name Parser::parseName(const Twine &what) {
  if (!isName(peek())) {
    errorExpected(what);
    return {"", peek().range};
  }
  const Token &token = consume();
  return {token.text(), token.range};
}

ast::Name Parser::parsePrefixedName(const Twine &what) {
  SourceRange first = peek().range;
  bool isGlobal = consumeIf(TokenKind::Dot);
  ast::Name name = parseName(what);
  return {name.text, first.to(name.range), isGlobal};
}

void Parser::expectSemicolon(const Twine &where) {
  // A `;` that is merely missing at the end of a line costs no further text.
  if (!at(TokenKind::Semicolon) && peek().startsLine && !isRecovering())
    syntaxError(previous().range, "expected `;` " + where).note(peek().range, "before this");
  else if (!expect(TokenKind::Semicolon, where))
    skipStatement();
}

void Parser::parseBraced(const Twine &where, llvm::function_ref<void()> parseItem) {
  if (!at(TokenKind::LBrace)) {
    expect(TokenKind::LBrace, where);
    skipUntil({TokenKind::LBrace, TokenKind::Semicolon});
  }
  if (!consumeIf(TokenKind::LBrace))
    return;
  while (!at(TokenKind::RBrace) && !atEnd()) {
    size_t start = position();
    parseItem();
    if (position() == start)
      skipStatement();
    if (position() == start)
      consume();
  }
  expect(TokenKind::RBrace);
}

//===----------------------------------------------------------------------===//
// Annotations
//===----------------------------------------------------------------------===//

ast::Annotations Parser::parseAnnotations() {
  if (!at(TokenKind::At))
    return {};
  SmallVector<ast::Annotation> annotations;
  while (consumeIf(TokenKind::At)) {
    ast::Annotation &annotation = annotations.emplace_back();
    bool isPragma = at("pragma") && isName(peek(1)) && !peek(1).startsLine;
    if (isPragma)
      consume();
    annotation.name = parseName("the name of an annotation");
    annotation.isParsed = takesExpressions(annotation.name.text);
    if (isPragma)
      parsePragmaBody(annotation);
    else
      parseAnnotationBody(annotation);
  }
  return arena.copy(annotations);
}

void Parser::parseAnnotationBody(ast::Annotation &annotation) {
  annotation.isStructured = at(TokenKind::LBracket);
  if (!annotation.isStructured && !at(TokenKind::LParen))
    return;
  annotation.isParsed |= annotation.isStructured;
  TokenKind close = annotation.isStructured ? TokenKind::RBracket : TokenKind::RParen;
  consume();
  size_t start = position();
  if (annotation.isParsed) {
    annotation.arguments = parseArgumentList(close);
  } else {
    for (int open = 0; !atEnd() && (open > 0 || !at(close)); consume())
      open += at(TokenKind::LParen) - at(TokenKind::RParen);
  }
  annotation.body = tokens.slice(start, position() - start);
  expect(close, "after the body of the annotation");
}

void Parser::parsePragmaBody(ast::Annotation &annotation) {
  size_t start = position();
  SmallVector<ast::Argument> arguments;
  while (!peek().startsLine && !atEnd() && !isRecovering()) {
    if (annotation.isParsed && !at(TokenKind::Comma))
      arguments.push_back({{}, parsePrimary()});
    else
      consume();
  }
  annotation.arguments = arena.copy(arguments);
  annotation.body = tokens.slice(start, position() - start);
}

//===----------------------------------------------------------------------===//
// Declarations
//===----------------------------------------------------------------------===//

std::vector<const Decl *> Parser::parseProgram() {
  SmallVector<const Decl *> decls;
  while (!atEnd()) {
    size_t start = position();
    if (!consumeIf(TokenKind::Semicolon))
      parseTopLevel(decls);
    if (position() == start)
      skipStatement();
    if (position() == start)
      consume();
  }
  return {decls.begin(), decls.end()};
}

void Parser::parseTopLevel(DeclList &decls) {
  ast::Annotations annotations = parseAnnotations();
  switch (keywordOf(peek())) {
  case Keyword::Const:
    return decls.push_back(parseConstant(annotations));
  case Keyword::Extern:
    return decls.push_back(parseExtern(annotations));
  case Keyword::Action:
    return decls.push_back(parseAction(annotations));
  case Keyword::Parser:
    return decls.push_back(parseObject(Decl::Parser, annotations));
  case Keyword::Control:
    return decls.push_back(parseObject(Decl::Control, annotations));
  case Keyword::Package:
    return decls.push_back(parseObject(Decl::Package, annotations));
  case Keyword::Typedef:
  case Keyword::Type:
    return parseAlias(annotations, decls);
  case Keyword::Error:
  case Keyword::MatchKind:
    if (!peek(1).is(TokenKind::LBrace))
      break;
    return decls.push_back(
        parseEnumeration(at(Keyword::Error) ? Decl::Errors : Decl::MatchKinds, annotations));
  default:
    if (const Decl *decl = parseDerivedType(annotations))
      return decls.push_back(decl);
  }
  if (startsType(0) || isName(peek()) || at(Keyword::Void))
    decls.push_back(parseFunctionOrInstance(annotations));
  else
    errorExpected("a declaration");
}

const Decl *Parser::parseDerivedType(ast::Annotations annotations) {
  switch (keywordOf(peek())) {
  case Keyword::Struct:
    return parseAggregate(Decl::Struct, annotations);
  case Keyword::Header:
    return parseAggregate(Decl::Header, annotations);
  case Keyword::HeaderUnion:
    return parseAggregate(Decl::Union, annotations);
  case Keyword::Enum:
    return parseEnumeration(Decl::Enum, annotations);
  default:
    return nullptr;
  }
}

const Decl *Parser::parseAggregate(Decl::Kind kind, ast::Annotations annotations) {
  auto *decl = makeDecl<ast::TypeDecl>(kind, annotations);
  consume();
  decl->name = parseName("the name of the type");
  declareName(decl->name.text, true);
  NameScope scope(*this);
  decl->typeParameters = parseTypeParameters();
  SmallVector<ast::Field> fields;
  parseBraced("before the fields", [&] {
    ast::Field &field = fields.emplace_back();
    field.annotations = parseAnnotations();
    field.type = parseType();
    field.name = parseName("the name of the field");
    field.type = parseDimensions(field.type);
    expectSemicolon("after the field");
  });
  decl->fields = arena.copy(fields);
  return decl;
}

const Decl *Parser::parseEnumeration(Decl::Kind kind, ast::Annotations annotations) {
  auto *decl = makeDecl<ast::TypeDecl>(kind, annotations);
  decl->name.range = consume().range;
  if (kind == Decl::Enum) {
    if (!peek(1).is(TokenKind::LBrace))
      decl->base = parseType();
    decl->name = parseName("the name of the enum");
    declareName(decl->name.text, true);
  }
  SmallVector<ast::Field> members;
  parseBraced("before the members", [&] {
    ast::Field &member = members.emplace_back();
    member.name = parseName("the name of a member");
    if (decl->base && expect(TokenKind::Equal, "and the value of the member"))
      member.value = parseExpression();
    if (!at(TokenKind::RBrace) && !expect(TokenKind::Comma, "between members"))
      skipUntil({});
  });
  if (members.empty())
    syntaxError(previous().range, "expected at least one member");
  decl->fields = arena.copy(members);
  return decl;
}

void Parser::parseAlias(ast::Annotations annotations, DeclList &decls) {
  bool isTypedef = keywordOf(consume()) == Keyword::Typedef;
  auto *decl = makeDecl<ast::TypeDecl>(isTypedef ? Decl::Typedef : Decl::NewType, annotations);
  if (const Decl *inner = parseDerivedType(parseAnnotations())) {
    decls.push_back(inner);
    auto *base = arena.make<ast::TypeRef>();
    base->kind = ast::TypeRef::Named;
    base->name = inner->name;
    base->range = inner->name.range;
    decl->base = base;
  } else {
    decl->base = parseType();
  }
  decl->name = parseName("the name of the type");
  decl->base = parseDimensions(decl->base);
  declareName(decl->name.text, true);
  expectSemicolon("after the declaration");
  decls.push_back(decl);
}

const Decl *Parser::parseExtern(ast::Annotations annotations) {
  consume();
  size_t ahead = 1;
  if (peek(ahead).is(TokenKind::Less)) {
    do
      ++ahead;
    while (isName(peek(ahead)) || peek(ahead).is(TokenKind::Comma));
    ++ahead;
  }
  if (!peek(ahead).is(TokenKind::LBrace))
    return parseFunction(Decl::ExternFunction, annotations, parseType());

  auto *decl = makeDecl<ast::ObjectDecl>(Decl::Extern, annotations);
  decl->name = parseName("the name of the extern");
  declareName(decl->name.text, true);
  NameScope scope(*this);
  decl->typeParameters = parseTypeParameters();
  SmallVector<const Decl *> methods;
  parseBraced("before the methods", [&] { methods.push_back(parseMethod(decl->name.text)); });
  decl->members = arena.copy(methods);
  return decl;
}

const Decl *Parser::parseMethod(StringRef externName) {
  ast::Annotations annotations = parseAnnotations();
  if (consumeIf(Keyword::Abstract))
    return parseFunction(Decl::AbstractMethod, annotations, parseType());
  if (!isName(peek()) || !peek(1).is(TokenKind::LParen))
    return parseFunction(Decl::Method, annotations, parseType());
  if (!at(externName))
    syntaxError(peek().range, "method `" + peek().text() + "` needs a return type; only the " +
                                  "constructor, named `" + externName + "`, has none");
  return parseFunction(Decl::Constructor, annotations, nullptr);
}

const Decl *Parser::parseObject(Decl::Kind kind, ast::Annotations annotations) {
  auto *decl = makeDecl<ast::ObjectDecl>(kind, annotations);
  StringRef keyword = consume().text();
  decl->name = parseName("the name of the " + keyword);
  declareName(decl->name.text, true);
  NameScope scope(*this);
  decl->typeParameters = parseTypeParameters();
  if (kind == Decl::Package) {
    decl->constructorParameters = parseParameters();
    expectSemicolon("after the package");
    return decl;
  }
  decl->parameters = parseParameters();
  if (consumeIf(TokenKind::Semicolon))
    return decl;
  if (at(TokenKind::LParen))
    decl->constructorParameters = parseParameters();
  parseObjectBody(*decl);
  return decl;
}

void Parser::parseObjectBody(ast::ObjectDecl &object) {
  SmallVector<const Decl *> locals;
  SmallVector<ast::State> states;
  bool isParser = object.kind == Decl::Parser;
  unsigned errorsBefore = diagnostics.errorCount();
  parseBraced("before the body", [&] {
    ast::Annotations annotations = parseAnnotations();
    if (isParser && at(Keyword::State))
      states.push_back(parseState(annotations));
    else if (!states.empty())
      errorExpected("`state`, as declarations come before the first state");
    else if (object.apply)
      errorExpected("`}`, as the `apply` block comes last");
    else if (!isParser && consumeIf(Keyword::Apply))
      object.apply = parseBlock(parseAnnotations());
    else
      locals.push_back(parseLocal(object.kind, annotations));
  });
  if (!isParser && !object.apply && diagnostics.errorCount() == errorsBefore)
    diagnostics.error(previous().range, "control `" + object.name.text + "` has no `apply` block");
  object.hasBody = true;
  object.members = arena.copy(locals);
  object.states = arena.copy(states);
}

const Decl *Parser::parseLocal(Decl::Kind owner, ast::Annotations annotations) {
  if (at(Keyword::Const))
    return parseConstant(annotations);
  if (owner == Decl::Parser && at(Keyword::ValueSet))
    return parseValueSet(annotations);
  if (owner == Decl::Control && at(Keyword::Action))
    return parseAction(annotations);
  if (owner == Decl::Control && at(Keyword::Table))
    return parseTable(annotations);
  if (!startsType(0) && !isName(peek())) {
    errorExpected(owner == Decl::Parser ? "a declaration or a state" : "a declaration or `apply`");
    return nullptr;
  }
  const ast::TypeRef *type = parseType();
  if (at(TokenKind::LParen))
    return parseInstance(annotations, type);
  const Decl *variable = parseVariable(annotations, type);
  expectSemicolon("after the declaration");
  return variable;
}

const Decl *Parser::parseAction(ast::Annotations annotations) {
  consume();
  return parseFunction(Decl::Action, annotations, nullptr);
}

const Decl *Parser::parseFunction(Decl::Kind kind, ast::Annotations annotations,
                                  const ast::TypeRef *result) {
  auto *decl = makeDecl<ast::CallableDecl>(kind, annotations);
  decl->result = result;
  decl->name = parseName("a name");
  bool hasBody = kind == Decl::Action || kind == Decl::Function;
  if (hasBody && scopeDepth != 0)
    declareName(decl->name.text, false);
  NameScope scope(*this);
  if (kind != Decl::Action)
    decl->typeParameters = parseTypeParameters();
  decl->parameters = parseParameters();
  if (hasBody)
    decl->body = parseBlock(parseAnnotations());
  else
    expectSemicolon("after the prototype");
  return decl;
}

const Decl *Parser::parseFunctionOrInstance(ast::Annotations annotations) {
  const ast::TypeRef *type = parseType();
  if (at(TokenKind::LParen))
    return parseInstance(annotations, type);
  if (isName(peek()) && (peek(1).is(TokenKind::Semicolon) || peek(1).is(TokenKind::Equal))) {
    syntaxError(peek().range, "variable `" + peek().text() +
                                  "` must be declared inside a parser, control or function");
    skipStatement();
    return nullptr;
  }
  return parseFunction(Decl::Function, annotations, type);
}

const Decl *Parser::parseInstance(ast::Annotations annotations, const ast::TypeRef *type) {
  NestingGuard guard(*this);
  auto *decl = makeDecl<ast::ValueDecl>(Decl::Instance, annotations);
  decl->value = parseTypeExpression(type);
  decl->name = parseName("the name of the instance");
  decl->type = parseDimensions(type);
  declareName(decl->name.text, false);
  decl->hasBody = consumeIf(TokenKind::Equal);
  if (decl->hasBody) {
    NameScope scope(*this);
    SmallVector<const Decl *> body;
    parseBraced("before the methods",
                [&] { body.push_back(parseFunctionOrInstance(parseAnnotations())); });
    decl->body = arena.copy(body);
  }
  expectSemicolon("after the instance");
  return decl;
}

const Decl *Parser::parseConstant(ast::Annotations annotations) {
  auto *decl = makeDecl<ast::ValueDecl>(Decl::Constant, annotations);
  consume();
  decl->type = parseType();
  decl->name = parseName("the name of the constant");
  decl->type = parseDimensions(decl->type);
  if (expect(TokenKind::Equal, "and the value of the constant"))
    decl->value = parseExpression();
  declareName(decl->name.text, false);
  expectSemicolon("after the constant");
  return decl;
}

const Decl *Parser::parseVariable(ast::Annotations annotations, const ast::TypeRef *type) {
  auto *decl = makeDecl<ast::ValueDecl>(Decl::Variable, annotations);
  decl->name = parseName("the name of the variable");
  decl->type = parseDimensions(type);
  if (consumeIf(TokenKind::Equal))
    decl->value = parseExpression();
  declareName(decl->name.text, false);
  return decl;
}

const Decl *Parser::parseValueSet(ast::Annotations annotations) {
  auto *decl = makeDecl<ast::ValueDecl>(Decl::ValueSet, annotations);
  consume();
  expect(TokenKind::Less, "before the type of the elements");
  decl->type = parseType();
  expect(TokenKind::Greater, "after the type of the elements");
  expect(TokenKind::LParen, "before the size");
  decl->value = parseExpression();
  expect(TokenKind::RParen, "after the size");
  decl->name = parseName("the name of the value set");
  declareName(decl->name.text, false);
  expectSemicolon("after the value set");
  return decl;
}

ArrayRef<ast::Name> Parser::parseTypeParameters() {
  if (!consumeIf(TokenKind::Less))
    return {};
  SmallVector<ast::Name> parameters;
  do {
    parameters.push_back(parseName("the name of a type parameter"));
    declareName(parameters.back().text, true);
  } while (consumeIf(TokenKind::Comma));
  expect(TokenKind::Greater, "after the type parameters");
  return arena.copy(parameters);
}

ArrayRef<ast::Field> Parser::parseParameters() {
  if (!expect(TokenKind::LParen, "before the parameters") || consumeIf(TokenKind::RParen))
    return {};
  SmallVector<ast::Field> parameters;
  do {
    ast::Field &parameter = parameters.emplace_back();
    parameter.annotations = parseAnnotations();
    parameter.direction = consumeIf(Keyword::In)      ? Direction::In
                          : consumeIf(Keyword::Out)   ? Direction::Out
                          : consumeIf(Keyword::InOut) ? Direction::InOut
                                                      : Direction::None;
    parameter.type = parseType();
    parameter.name = parseName("the name of the parameter");
    parameter.type = parseDimensions(parameter.type);
    if (consumeIf(TokenKind::Equal))
      parameter.value = parseExpression();
  } while (consumeIf(TokenKind::Comma));
  // Only now, so that `(H H, H other)` can still name the type.
  for (const ast::Field &parameter : parameters)
    declareName(parameter.name.text, false);
  if (!expect(TokenKind::RParen, "after the parameters")) {
    skipUntil({TokenKind::RParen, TokenKind::LBrace, TokenKind::Semicolon});
    consumeIf(TokenKind::RParen);
  }
  return arena.copy(parameters);
}

} // namespace braid::p4_16
