//===- Parser.cpp - From tokens to the syntax tree ------------------------===//

#include "frontends/npl/Parser.h"

#include "dialects/npl/NplOps.h"
#include "frontends/common/ParserBase.h"
#include "frontends/npl/Annotations.h"
#include "support/Numbers.h"

#include "llvm/ADT/StringSwitch.h"

using namespace braid::npl::ast;
using braid::frontend::Token;
using enum braid::frontend::TokenKind;
using llvm::StringRef;

namespace braid::npl {
namespace {

/// C's order, with `<>` between the shifts and the sums. 0 for no binary operator.
int precedenceOf(StringRef symbol) {
  return llvm::StringSwitch<int>(symbol)
      .Case("||", 1)
      .Case("&&", 2)
      .Case("|", 3)
      .Case("^", 4)
      .Case("&", 5)
      .Cases({"==", "!="}, 6)
      .Cases({"<", "<=", ">", ">="}, 7)
      .Cases({"<<", ">>"}, 8)
      .Case("<>", 9)
      .Cases({"+", "-"}, 10)
      .Cases({"*", "/", "%"}, 11)
      .Default(0);
}

std::optional<Declaration::Kind> kindOfKeyword(StringRef keyword) {
  using Kind = Declaration::Kind;
  return llvm::StringSwitch<std::optional<Kind>>(keyword)
      .Case("enum", Kind::Enum)
      .Case("auto_enum", Kind::AutoEnum)
      .Case("struct", Kind::Struct)
      .Case("bus", Kind::Bus)
      .Case("packet", Kind::Packet)
      .Case("strength", Kind::Strength)
      .Case("logical_register", Kind::Register)
      .Case("logical_table", Kind::Table)
      .Cases({"special_function", "sfc"}, Kind::SpecialFunction)
      .Case("extern", Kind::Extern)
      .Case("dynamic_table", Kind::DynamicTable)
      .Case("function", Kind::Function)
      .Case("parser_node", Kind::Node)
      .Case("program", Kind::Program)
      .Default(std::nullopt);
}

/// Decimal, hexadecimal, or sized: `8x0f` has eight bits.
std::optional<llvm::APInt> valueOfNumber(StringRef text) {
  size_t x = text.find_first_of("xX");
  StringRef digits = x == StringRef::npos ? text : text.substr(x + 1);
  if (digits.size() > maxValueBits / 4)
    return std::nullopt;
  std::optional<llvm::APInt> value = parseDigits(digits, x == StringRef::npos ? 10 : 16);
  if (!value)
    return std::nullopt;
  if (x == StringRef::npos)
    return value->zextOrTrunc(std::max(value->getActiveBits(), 1U));
  unsigned width = 0;
  if (text.take_front(x).getAsInteger(10, width) || width > maxValueBits ||
      (width != 0 && value->getActiveBits() > width))
    return std::nullopt;
  return value->zextOrTrunc(width != 0 ? width : 4 * digits.size());
}

/// A rule that fails has reported an error, and yields false or null.
class Parser : frontend::ParserBase {
public:
  Parser(llvm::ArrayRef<Token> tokens, frontend::DiagnosticEngine &diagnostics, Program &program,
         std::multimap<size_t, Name> &attributes)
      : ParserBase(tokens, diagnostics), program(program), attributes(attributes) {}

  void parseDeclarations();
  void parseDirective();

private:
  bool parseDeclaration();
  bool parseDeclarationBody(Declaration &declaration);
  bool parseEnumMembers(Declaration &declaration);
  bool parseStructPart(Declaration &declaration);
  bool parseTablePart(Declaration &declaration);
  bool parseHeaderLength(Declaration &declaration);
  bool parseFields(Declaration &declaration, bool areKeys);
  bool parseField(std::vector<Field> &fields, bool isKey);
  bool parseType(Field &field);
  bool parseSetting(std::vector<Setting> &settings);
  bool parseMethod(std::vector<Method> &methods);
  bool parseNoParameters();

  bool parseBlock(Body &body);
  bool parseStatement(Body &body);
  bool parseIf(Statement &statement);
  bool parseSwitch(Statement &statement);
  bool parseSimpleStatement(Statement &statement);
  bool atLabel() const;

  const Expr *parseExpression(int weakest = 1);
  Expr *parseUnary();
  Expr *parsePrimary();
  bool parseArguments(Expr &into, frontend::TokenKind closing);
  const Expr *parseEnclosed(frontend::TokenKind opening, frontend::TokenKind closing);
  Expr *make(Expr::Kind kind, SourceRange first, StringRef text,
             std::vector<const Expr *> operands = {});

  bool parseName(Name &name, const llvm::Twine &what);
  Attributes takeAttributes();
  /// `{ item... }`, going on after an item that fails.
  bool parseBraces(llvm::function_ref<bool()> parseItem);

  Program &program;
  std::multimap<size_t, Name> &attributes;
};

bool Parser::parseName(Name &name, const llvm::Twine &what) {
  if (!at(Identifier)) {
    errorExpected(what);
    return false;
  }
  name = {peek().text(), peek().range};
  consume();
  return true;
}

Attributes Parser::takeAttributes() {
  Attributes taken;
  for (auto [each, end] = attributes.equal_range(position()); each != end;) {
    if (isIntent(each->second.text)) {
      ++each;
    } else {
      taken.push_back(each->second.text);
      each = attributes.erase(each);
    }
  }
  return taken;
}

bool Parser::parseBraces(llvm::function_ref<bool()> parseItem) {
  if (!expect(LBrace))
    return false;
  while (!at(RBrace) && !atEnd())
    if (!consumeIf(Semicolon) && !parseItem())
      skipStatement();
  return expect(RBrace);
}

//===----------------------------------------------------------------------===//
// Declarations
//===----------------------------------------------------------------------===//

void Parser::parseDeclarations() {
  while (!atEnd()) {
    if (consumeIf(Semicolon) || parseDeclaration())
      continue;
    skipStatement();
    consumeIf(RBrace);
  }
}

bool Parser::parseDeclaration() {
  if (at("print")) {
    Body ignored;
    diagnostics.warning("unused", peek().range, "a `print` outside all code never runs");
    return parseStatement(ignored);
  }
  std::optional<Declaration::Kind> kind = kindOfKeyword(peek().text());
  if (!kind) {
    errorExpected("a declaration");
    return false;
  }
  Declaration &declaration = program.declarations.emplace_back();
  declaration.kind = *kind;
  declaration.attributes = takeAttributes();
  bool isInstance = at("bus") || at("packet") || at("strength") || at("sfc");
  bool needsName = !at("struct") && !at("program");
  declaration.name.range = consume().range;
  if (isInstance)
    return parseName(declaration.type, "the name of a type") &&
           parseName(declaration.name, "a name") && expect(Semicolon, "after the declaration");
  if (*kind == Declaration::Kind::Extern) {
    bool parsed = parseMethod(declaration.methods);
    declaration.name = declaration.methods.front().name;
    return parsed;
  }
  if ((needsName || at(Identifier)) && !parseName(declaration.name, "a name"))
    return false;
  return parseDeclarationBody(declaration);
}

bool Parser::parseDeclarationBody(Declaration &declaration) {
  using Kind = Declaration::Kind;
  switch (declaration.kind) {
  case Kind::Enum:
  case Kind::AutoEnum:
    return parseEnumMembers(declaration);
  case Kind::Struct:
    return parseBraces([&] { return parseStructPart(declaration); }) &&
           (!at("header_length_exp") || parseHeaderLength(declaration));
  case Kind::Register:
    return parseBraces([&] { return expect("fields") && parseFields(declaration, false); });
  case Kind::Table:
    return parseBraces([&] { return parseTablePart(declaration); });
  case Kind::SpecialFunction:
  case Kind::DynamicTable:
    return parseBraces([&] { return parseMethod(declaration.methods); });
  default:
    return parseNoParameters() && parseBlock(declaration.body);
  }
}

bool Parser::parseNoParameters() {
  if (!consumeIf(LParen) || consumeIf(RParen))
    return true;
  syntaxError(peek().range, "NPL code takes no parameters; pass values on a bus");
  skipUntil({RParen, LBrace});
  return consumeIf(RParen);
}

bool Parser::parseEnumMembers(Declaration &declaration) {
  frontend::TokenKind closing = consumeIf(LParen) ? RParen : RBrace;
  if (closing == RBrace && !expect(LBrace))
    return false;
  while (!at(closing)) {
    Setting &member = declaration.settings.emplace_back();
    if (!parseName(member.name, "the name of a member") ||
        (consumeIf(Equal) && !(member.value = parseExpression())) || !consumeIf(Comma))
      break;
  }
  if (!isRecovering() && expect(closing, "after the members"))
    return true;
  skipUntil({closing});
  return consumeIf(closing);
}

bool Parser::parseHeaderLength(Declaration &declaration) {
  SourceRange keyword = consume().range;
  if (declaration.headerLength)
    diagnostics.error(keyword, "a struct has at most one `header_length_exp`");
  return expect(Colon) && (declaration.headerLength = parseExpression()) && expect(Semicolon);
}

bool Parser::parseStructPart(Declaration &declaration) {
  if (at("header_length_exp"))
    return parseHeaderLength(declaration);
  if (!peek(1).is(LBrace))
    return parseField(declaration.fields, false);
  if (consumeIf("fields") || consumeIf("field"))
    return parseFields(declaration, false);
  if (!at("overlays")) {
    errorExpected("`fields` or `overlays`");
    return false;
  }
  if (SourceRange keyword = consume().range; !declaration.settings.empty())
    diagnostics.error(keyword, "a struct has at most one `overlays` block");
  return parseBraces([&] { return parseSetting(declaration.settings) && expect(Semicolon); });
}

bool Parser::parseTablePart(Declaration &declaration) {
  if (at("keys") || at("fields") || at("field"))
    return parseFields(declaration, consume().is("keys"));
  if (at("key_construct") || at("keys_construct") || at("fields_assign")) {
    Body &body = consume().is("fields_assign") ? declaration.body : declaration.keyConstruct;
    if (!body.empty())
      diagnostics.error(previous().range, "a table has at most one `" + previous().text() + "`");
    return parseNoParameters() && parseBlock(body);
  }
  if (at("table_type") || at("minsize") || at("maxsize"))
    return parseSetting(declaration.settings) && expect(Semicolon);
  errorExpected("a part of a logical table");
  return false;
}

bool Parser::parseSetting(std::vector<Setting> &settings) {
  Setting &setting = settings.emplace_back();
  setting.attributes = takeAttributes();
  return parseName(setting.name, "a name") && expect(Colon) && (setting.value = parseExpression());
}

bool Parser::parseFields(Declaration &declaration, bool areKeys) {
  return parseBraces([&] { return parseField(declaration.fields, areKeys); });
}

bool Parser::parseType(Field &field) {
  return parseName(field.type, "a type") &&
         (!at(LBracket) || (field.width = parseEnclosed(LBracket, RBracket)));
}

bool Parser::parseField(std::vector<Field> &fields, bool isKey) {
  Field &field = fields.emplace_back();
  field.isKey = isKey;
  field.attributes = takeAttributes();
  return parseType(field) && parseName(field.name, "the name of a field") &&
         (!at(LBracket) || (field.count = parseEnclosed(LBracket, RBracket))) &&
         (!consumeIf(Equal) || (field.reset = parseExpression())) &&
         expect(Semicolon, "after the field");
}

bool Parser::parseMethod(std::vector<Method> &methods) {
  Method &method = methods.emplace_back();
  if (!parseName(method.name, "a name") || !expect(LParen))
    return false;
  while (!at(RParen)) {
    if (!at("in") && !at("out")) {
      errorExpected("`in` or `out`");
      return false;
    }
    bool isOut = consume().is("out");
    bool isGroup = consumeIf(LParen);
    do {
      Field &parameter = method.parameters.emplace_back();
      parameter.isOut = isOut;
      if (!parseType(parameter) || !parseName(parameter.name, "the name of a parameter"))
        return false;
    } while (isGroup && consumeIf(Comma));
    if (isGroup && !expect(RParen))
      return false;
    if (!consumeIf(Comma))
      break;
  }
  return expect(RParen, "after the parameters") && expect(Semicolon);
}

void Parser::parseDirective() {
  Directive &directive = program.directives.emplace_back();
  for (const Token &token : tokens.drop_back())
    directive.text.append(token.hasLeadingSpace && !token.is(At) ? " " : "").append(token.text());
  if (!peek().startsLine)
    diagnostics.warning("portability", peek().range, "a directive must start its line");
  directive.range = consume().range;
  if (!expect("NPL_PRAGMA", "after `@`") || !expect(LParen) ||
      !(directive.object = parseExpression()))
    return;
  while (consumeIf(Comma))
    if (peek(1).is(Colon) ? !parseSetting(directive.properties) : !parseExpression())
      return;
  expect(RParen, "after the directive");
}

//===----------------------------------------------------------------------===//
// Statements
//===----------------------------------------------------------------------===//

bool Parser::parseBlock(Body &body) {
  return parseBraces([&] { return parseStatement(body); });
}

bool Parser::parseStatement(Body &body) {
  NestingGuard guard(*this);
  if (!guard)
    return false;
  if (consumeIf(Semicolon))
    return true;
  if (at(LBrace))
    return parseBlock(body);
  Statement &statement = body.emplace_back();
  statement.range = peek().range;
  if (consumeIf("if"))
    return parseIf(statement);
  if (consumeIf("switch"))
    return parseSwitch(statement);
  bool declares = at("bit") || at("varbit") || kindOfKeyword(peek().text());
  if (declares && (peek(1).is(Identifier) || peek(1).is(LBracket))) {
    syntaxError(peek().range, "a declaration cannot stand inside code");
    return false;
  }
  if (!parseSimpleStatement(statement))
    return false;
  statement.range = rangeFrom(statement.range);
  bool isPrint =
      statement.kind == Statement::Kind::Call && statement.value->operands[0]->isName("print");
  bool mayOmitSemicolon = isPrint || (statement.kind == Statement::Kind::NextNode && at(RBrace));
  return consumeIf(Semicolon) || mayOmitSemicolon || expect(Semicolon, "after the statement");
}

bool Parser::parseSimpleStatement(Statement &statement) {
  using Kind = Statement::Kind;
  if (consumeIf("next_node")) {
    statement.kind = Kind::NextNode;
    return (statement.value = parsePrimary());
  }
  if (at("root_node") || at("end_node")) {
    statement.kind = consume().is("root_node") ? Kind::RootNode : Kind::EndNode;
    return expect(Colon) && (statement.value = parseExpression());
  }
  const Expr *first = parseExpression(precedenceOf("==") + 1);
  if (!first)
    return false;
  if (at(EqualEqual))
    diagnostics.warning("portability", peek().range, "this `==` assigns; write `=`");
  if (consumeIf(Equal) || consumeIf(EqualEqual)) {
    statement.kind = Kind::Assign;
    statement.target = first;
    return (statement.value = parseExpression());
  }
  statement.value = first;
  if (first->kind != Expr::Kind::Call)
    errorExpected("`=` or `(`");
  return first->kind == Expr::Kind::Call;
}

bool Parser::parseIf(Statement &statement) {
  statement.kind = Statement::Kind::If;
  if (!(statement.value = parseEnclosed(LParen, RParen)) ||
      !parseStatement(statement.arms.emplace_back().body))
    return false;
  return !consumeIf("else") || parseStatement(statement.arms.emplace_back().body);
}

bool Parser::atLabel() const {
  int depth = 0;
  for (size_t ahead = 0;; ++ahead) {
    const Token &token = peek(ahead);
    depth += token.is(LBracket) - token.is(RBracket);
    if (token.is(Colon) && depth == 0)
      return true;
    if (token.is(End) || token.is(Semicolon) || token.is(LBrace) || token.is(RBrace) ||
        token.is("if") || token.is("switch") || token.is("print") || token.is("end_node"))
      return false;
  }
}

bool Parser::parseSwitch(Statement &statement) {
  statement.kind = Statement::Kind::Switch;
  auto parseItem = [&] {
    if (!statement.arms.empty() && !atLabel())
      return parseStatement(statement.arms.back().body);
    Arm &arm = statement.arms.emplace_back();
    arm.range = peek().range;
    return (consumeIf("default") || ((arm.label = parseExpression()) &&
                                     (!consumeIf("mask") || (arm.mask = parseExpression())))) &&
           expect(Colon, "after the case");
  };
  return (statement.value = parseEnclosed(LParen, RParen)) && parseBraces(parseItem);
}

//===----------------------------------------------------------------------===//
// Expressions
//===----------------------------------------------------------------------===//

Expr *Parser::make(Expr::Kind kind, SourceRange first, StringRef text,
                   std::vector<const Expr *> operands) {
  return &program.expressions.emplace_back(
      Expr{.kind = kind, .range = rangeFrom(first), .text = text, .operands = std::move(operands)});
}

const Expr *Parser::parseEnclosed(frontend::TokenKind opening, frontend::TokenKind closing) {
  const Expr *inner = expect(opening) ? parseExpression() : nullptr;
  return inner && expect(closing) ? inner : nullptr;
}

const Expr *Parser::parseExpression(int weakest) {
  NestingGuard guard(*this);
  SourceRange first = peek().range;
  const Expr *left = guard ? parseUnary() : nullptr;
  while (left) {
    bool isPair = atJoined(Less, Greater) || atJoined(Greater, Greater);
    StringRef symbol = !isPair ? peek().text() : at(Less) ? "<>" : ">>";
    int precedence = precedenceOf(symbol);
    if (precedence < weakest)
      break;
    consume();
    if (isPair)
      consume();
    const Expr *right = guard.deepen() ? parseExpression(precedence + 1) : nullptr;
    left = right ? make(Expr::Kind::Binary, first, symbol, {left, right}) : nullptr;
  }
  return left;
}

Expr *Parser::parseUnary() {
  NestingGuard guard(*this);
  if (!guard)
    return nullptr;
  SourceRange first = peek().range;
  if (at(Tilde) || at(Bang) || at(Amp) || at(Pipe)) {
    StringRef symbol = consume().text();
    const Expr *operand = parseUnary();
    return operand ? make(Expr::Kind::Unary, first, symbol, {operand}) : nullptr;
  }
  Expr *base = parsePrimary();
  while (base && (at(Dot) || at(LBracket) || at(LParen))) {
    if (!guard.deepen())
      return nullptr;
    const Token &opening = consume();
    if (opening.is(Dot)) {
      Name member;
      if (!parseName(member, "a name after `.`"))
        return nullptr;
      base = make(Expr::Kind::Member, first, member.text, {base});
    } else if (opening.is(LParen)) {
      base = make(Expr::Kind::Call, first, "", {base});
      if (!parseArguments(*base, RParen))
        return nullptr;
    } else {
      std::vector<const Expr *> operands{base, parseExpression()};
      if (operands.back() && consumeIf(Colon))
        operands.push_back(parseExpression());
      if (!operands.back() || !expect(RBracket))
        return nullptr;
      base =
          make(operands.size() == 2 ? Expr::Kind::Index : Expr::Kind::Slice, first, "", operands);
    }
  }
  return base;
}

bool Parser::parseArguments(Expr &into, frontend::TokenKind closing) {
  while (!at(closing)) {
    Attributes taken = takeAttributes();
    const Expr *argument = parseExpression();
    if (!argument)
      return false;
    if (!taken.empty()) {
      Expr &described = program.expressions.emplace_back(*argument);
      described.attributes = std::move(taken);
      argument = &described;
    }
    into.operands.push_back(argument);
    if (!consumeIf(Comma))
      break;
  }
  bool isClosed = expect(closing);
  into.range = rangeFrom(into.range);
  return isClosed;
}

Expr *Parser::parsePrimary() {
  const Token &token = peek();
  if (consumeIf(Identifier))
    return make(Expr::Kind::Name, token.range, token.text());
  if (consumeIf(String))
    return make(Expr::Kind::String, token.range, token.text().drop_front().drop_back());
  if (consumeIf(Number)) {
    Expr *number = make(Expr::Kind::Number, token.range, token.text());
    if (std::optional<llvm::APInt> value = valueOfNumber(token.text()))
      number->number = *value;
    else
      diagnostics.error(token.range, "this is no decimal or hexadecimal number of at most " +
                                         llvm::Twine(maxValueBits) + " bits");
    return number;
  }
  if (consumeIf(LBrace)) {
    Expr *list = make(Expr::Kind::List, token.range, "");
    if (parseArguments(*list, RBrace))
      return list;
    // Or this brace would be taken for the end of the block.
    skipUntil({Semicolon});
    if (at(RBrace))
      rewind(position() + 1);
    return nullptr;
  }
  if (!at(LParen)) {
    errorExpected("a value");
    return nullptr;
  }
  const Expr *inner = parseEnclosed(LParen, RParen);
  return inner ? &program.expressions.emplace_back(*inner) : nullptr;
}

} // namespace

void parseProgram(llvm::ArrayRef<Token> tokens, frontend::DiagnosticEngine &diagnostics,
                  Program &program) {
  SeparatedTokens separated = separateAnnotations(tokens);
  Parser(separated.code, diagnostics, program, separated.attributes).parseDeclarations();
  std::multimap<size_t, Name> none;
  for (const std::vector<Token> &directive : separated.directives)
    Parser(directive, diagnostics, program, none).parseDirective();
  llvm::append_range(program.looseAttributes, llvm::make_second_range(separated.attributes));
}

} // namespace braid::npl
