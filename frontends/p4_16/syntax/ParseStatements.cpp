//===- ParseStatements.cpp - Parse statements, states and tables ----------===//

#include "frontends/p4_16/syntax/Parser.h"

namespace braid::p4_16 {

using ast::Expr;
using ast::Stmt;
using llvm::SmallVector;

Stmt *Parser::makeStmt(Stmt::Kind kind, SourceRange first) {
  auto *stmt = arena.make<Stmt>();
  stmt->kind = kind;
  stmt->range = rangeFrom(first);
  return stmt;
}

const Stmt *Parser::parseBlock(ast::Annotations annotations) {
  NameScope scope(*this);
  SourceRange first = peek().range;
  SmallVector<const Stmt *> statements;
  parseBraced("before the statements", [&] { statements.push_back(parseStatement()); });
  Stmt *block = makeStmt(Stmt::Block, first);
  block->annotations = annotations;
  block->statements = arena.copy(statements);
  return block;
}

const Stmt *Parser::parseStatement() {
  NestingGuard guard(*this);
  ast::Annotations annotations = parseAnnotations();
  SourceRange first = peek().range;
  if (at(TokenKind::LBrace))
    return parseBlock(annotations);
  if (consumeIf(TokenKind::Semicolon))
    return makeStmt(Stmt::Empty, first);

  auto keywordStatement = [&](Stmt::Kind kind) {
    consume();
    const Expr *value = nullptr;
    if (kind == Stmt::Return && !at(TokenKind::Semicolon))
      value = parseExpression();
    Stmt *stmt = makeStmt(kind, first);
    stmt->value = value;
    expectSemicolon("after the statement");
    return stmt;
  };
  switch (keywordOf(peek())) {
  case Keyword::If:
    return parseIf();
  case Keyword::Switch:
    return parseSwitch();
  case Keyword::For:
    return parseFor(annotations);
  case Keyword::Return:
    return keywordStatement(Stmt::Return);
  case Keyword::Exit:
    return keywordStatement(Stmt::Exit);
  case Keyword::Break:
    return keywordStatement(Stmt::Break);
  case Keyword::Continue:
    return keywordStatement(Stmt::Continue);
  case Keyword::Const: {
    const ast::Decl *constant = parseConstant(annotations);
    Stmt *stmt = makeStmt(Stmt::Declaration, first);
    stmt->decl = constant;
    return stmt;
  }
  default:
    const Stmt *stmt = parseSimpleStatement(annotations);
    expectSemicolon("after the statement");
    return stmt;
  }
}

const Stmt *Parser::parseBranch() {
  const Stmt *stmt = parseStatement();
  if (stmt && stmt->kind == Stmt::Declaration && !isRecovering())
    diagnostics.error(stmt->range, "a declaration here needs braces around it");
  return stmt;
}

/// Yields `None` for plain `=`, and consumes nothing if there is no such operator.
Operator Parser::parseAssignmentOperator() {
  static constexpr std::pair<TokenKind, Operator> operators[] = {
      {TokenKind::Equal, Operator::None},
      {TokenKind::StarEqual, Operator::Mul},
      {TokenKind::SlashEqual, Operator::Div},
      {TokenKind::PercentEqual, Operator::Mod},
      {TokenKind::PlusEqual, Operator::Add},
      {TokenKind::MinusEqual, Operator::Sub},
      {TokenKind::PipePlusPipeEqual, Operator::AddSat},
      {TokenKind::PipeMinusPipeEqual, Operator::SubSat},
      {TokenKind::LessLessEqual, Operator::Shl},
      {TokenKind::AmpEqual, Operator::BitAnd},
      {TokenKind::PipeEqual, Operator::BitOr},
      {TokenKind::CaretEqual, Operator::BitXor}};
  for (auto [token, op] : operators)
    if (consumeIf(token))
      return op;
  if (!atJoined(TokenKind::Greater, TokenKind::GreaterEqual))
    return Operator::None;
  consume();
  consume();
  return Operator::Shr;
}

/// A variable, an assignment or a call, without its `;`.
const Stmt *Parser::parseSimpleStatement(ast::Annotations annotations) {
  SourceRange first = peek().range;
  const Expr *target = nullptr;
  // Two names in a row declare a variable of a misspelt type, which the checker can help with.
  if (startsType(0) || (isName(peek()) && isName(peek(1)) && !peek(1).startsLine)) {
    const ast::TypeRef *type = parseType();
    if (at(TokenKind::LParen)) {
      syntaxError(type->range, "an instance cannot be declared among statements; move it to "
                               "the declarations of the parser or control");
      return nullptr;
    }
    if (!at(TokenKind::Dot)) {
      const ast::Decl *variable = parseVariable(annotations, type);
      Stmt *stmt = makeStmt(Stmt::Declaration, first);
      stmt->decl = variable;
      return stmt;
    }
    target = parsePostfix(parseTypeExpression(type));
  } else if (isName(peek()) || at(TokenKind::Dot) || at(TokenKind::LParen) || at(Keyword::This)) {
    target = parsePostfix(parsePrimary());
  } else {
    errorExpected("a statement");
    return nullptr;
  }

  size_t beforeOperator = position();
  Operator op = parseAssignmentOperator();
  if (position() == beforeOperator) {
    if (target && target->kind != Expr::Call)
      errorExpected("`=` or a call");
    Stmt *call = makeStmt(Stmt::Call, first);
    call->value = target;
    return call;
  }
  const Expr *value = parseExpression();
  Stmt *assignment = makeStmt(Stmt::Assign, first);
  assignment->op = op;
  assignment->target = target;
  assignment->value = value;
  return assignment;
}

const Stmt *Parser::parseIf() {
  SourceRange first = consume().range;
  expect(TokenKind::LParen, "after `if`");
  const Expr *condition = parseExpression();
  if (!expect(TokenKind::RParen, "after the condition")) {
    skipUntil({TokenKind::RParen, TokenKind::LBrace, TokenKind::Semicolon});
    consumeIf(TokenKind::RParen);
  }
  Stmt *stmt = makeStmt(Stmt::If, first);
  stmt->value = condition;
  stmt->body = parseBranch();
  if (consumeIf(Keyword::Else))
    stmt->elseBody = parseBranch();
  return stmt;
}

const Stmt *Parser::parseSwitch() {
  SourceRange first = consume().range;
  expect(TokenKind::LParen, "after `switch`");
  const Expr *value = parseExpression();
  expect(TokenKind::RParen, "after the value");
  Stmt *stmt = makeStmt(Stmt::Switch, first);
  stmt->value = value;
  SmallVector<ast::SwitchCase> cases;
  parseBraced("before the cases", [&] {
    ast::SwitchCase arm;
    SourceRange labelStart = peek().range;
    if (!consumeIf(Keyword::Default))
      arm.label = parseExpression();
    arm.range = rangeFrom(labelStart);
    if (!expect(TokenKind::Colon, "after the label"))
      return skipStatement();
    if (at(TokenKind::LBrace) || at(TokenKind::At))
      arm.body = parseBlock(parseAnnotations());
    cases.push_back(arm);
  });
  stmt->cases = arena.copy(cases);
  return stmt;
}

const Stmt *Parser::parseFor(ast::Annotations annotations) {
  NameScope scope(*this);
  Stmt *stmt = makeStmt(Stmt::For, consume().range);
  stmt->annotations = annotations;
  expect(TokenKind::LParen, "after `for`");
  auto parseClause = [&](TokenKind close) {
    SmallVector<const Stmt *> statements;
    if (!at(close)) {
      do
        statements.push_back(parseSimpleStatement(parseAnnotations()));
      while (consumeIf(TokenKind::Comma));
    }
    return arena.copy(statements);
  };

  stmt->statements = parseClause(TokenKind::Semicolon);
  const Stmt *only = stmt->statements.size() == 1 ? stmt->statements.front() : nullptr;
  if (only && only->decl && !only->decl->as<ast::ValueDecl>().value && consumeIf(Keyword::In)) {
    stmt->kind = Stmt::ForIn;
    stmt->decl = only->decl;
    stmt->statements = {};
    SourceRange first = peek().range;
    stmt->value = parseExpression();
    if (consumeIf(TokenKind::DotDot))
      stmt->value = makeExpr(Expr::Range, first, stmt->value, parseExpression());
  } else {
    expect(TokenKind::Semicolon, "before the condition");
    stmt->value = parseExpression();
    expect(TokenKind::Semicolon, "after the condition");
    stmt->updates = parseClause(TokenKind::RParen);
    for (const Stmt *update : stmt->updates)
      if (update && update->decl)
        syntaxError(update->range, "the last clause of a `for` cannot declare a variable");
  }
  expect(TokenKind::RParen, "before the body of the loop");
  stmt->body = parseBranch();
  return stmt;
}

//===----------------------------------------------------------------------===//
// Parser states
//===----------------------------------------------------------------------===//

ast::State Parser::parseState(ast::Annotations annotations) {
  NameScope scope(*this);
  ast::State state;
  state.annotations = annotations;
  consume();
  state.name = parseName("the name of the state");
  SmallVector<const Stmt *> statements;
  parseBraced("before the statements", [&] {
    if (state.transitionRange.isValid())
      errorExpected("`}`, as the transition comes last");
    else if (at(Keyword::Transition))
      parseTransition(state);
    else
      statements.push_back(parseStatement());
  });
  state.statements = arena.copy(statements);
  return state;
}

void Parser::parseTransition(ast::State &state) {
  state.transitionRange = consume().range;
  if (!consumeIf(Keyword::Select)) {
    state.next = parseName("the name of a state");
    return expectSemicolon("after the transition");
  }
  SmallVector<const Expr *> selectors;
  expect(TokenKind::LParen, "after `select`");
  if (!at(TokenKind::RParen)) {
    do
      selectors.push_back(parseExpression());
    while (consumeIf(TokenKind::Comma));
  }
  expect(TokenKind::RParen, "after the values to select on");
  state.transitionRange = rangeFrom(state.transitionRange);
  SmallVector<ast::SelectCase> cases;
  parseBraced("before the cases", [&] {
    ast::SelectCase &arm = cases.emplace_back();
    arm.keyset = parseKeyset();
    expect(TokenKind::Colon, "after the keyset");
    arm.state = parseName("the name of a state");
    expectSemicolon("after the case");
  });
  state.selectors = arena.copy(selectors);
  state.cases = arena.copy(cases);
}

//===----------------------------------------------------------------------===//
// Tables
//===----------------------------------------------------------------------===//

const ast::Decl *Parser::parseTable(ast::Annotations annotations) {
  auto *table = makeDecl<ast::TableDecl>(ast::Decl::Table, annotations);
  consume();
  table->name = parseName("the name of the table");
  declareName(table->name.text, false);
  SmallVector<ast::TableProperty> properties;
  parseBraced("before the properties", [&] { properties.push_back(parseTableProperty()); });
  table->properties = arena.copy(properties);
  return table;
}

ast::TableProperty Parser::parseTableProperty() {
  ast::TableProperty property;
  property.annotations = parseAnnotations();
  property.isConst = consumeIf(Keyword::Const);
  Keyword keyword = keywordOf(peek());
  property.name = parseName("a table property");
  expect(TokenKind::Equal, "after the name of the property");
  if (keyword == Keyword::Key) {
    SmallVector<ast::KeyElement> keys;
    parseBraced("before the key", [&] {
      ast::KeyElement &key = keys.emplace_back();
      key.value = parseExpression();
      expect(TokenKind::Colon, "and a match kind");
      key.matchKind = parseName("a match kind");
      key.annotations = parseAnnotations();
      expectSemicolon("after the match kind");
    });
    property.keys = arena.copy(keys);
  } else if (keyword == Keyword::Actions) {
    SmallVector<ast::ActionElement> actions;
    parseBraced("before the actions", [&] {
      ast::Annotations annotations = parseAnnotations();
      actions.push_back({annotations, parseActionReference()});
      expectSemicolon("after the action");
    });
    property.actions = arena.copy(actions);
  } else if (keyword == Keyword::Entries) {
    SmallVector<ast::Entry> entries;
    parseBraced("before the entries", [&] { entries.push_back(parseEntry()); });
    property.entries = arena.copy(entries);
  } else {
    property.value = parseExpression();
    expectSemicolon("after the property");
  }
  return property;
}

ast::Entry Parser::parseEntry() {
  ast::Entry entry;
  entry.isConst = consumeIf(Keyword::Const);
  if (at(Keyword::Priority) && peek(1).is(TokenKind::Equal)) {
    consume();
    consume();
    entry.priority = parseUnary();
    expect(TokenKind::Colon, "after the priority");
  }
  entry.keyset = parseKeyset();
  expect(TokenKind::Colon, "after the keyset");
  entry.action = parseActionReference();
  entry.annotations = parseAnnotations();
  expectSemicolon("after the entry");
  return entry;
}

const Expr *Parser::parseActionReference() {
  ast::Name name = parsePrefixedName("the name of an action");
  Expr *reference = makeExpr(Expr::Reference, name.range);
  reference->name = name;
  if (!at(TokenKind::LParen))
    return reference;
  ArrayRef<ast::Argument> arguments = parseCallArguments();
  Expr *call = makeExpr(Expr::Call, name.range, reference);
  call->arguments = arguments;
  return call;
}

} // namespace braid::p4_16
