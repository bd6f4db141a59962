//===- ParseStatements.cpp - Parse parser functions, actions, controls ----===//

#include "frontends/p4_14/Parser.h"

namespace braid::p4_14 {

using Tok = frontend::TokenKind;

void Parser::parseState(ParserState &state) {
  unsigned errorsBefore = diagnostics.errorCount();
  bool hasExit = false;
  parseBraces([&] {
    if (hasExit && at(Tok::Semicolon))
      consume();
    else if (hasExit)
      errorExpected("`}` after the last statement");
    else if (!(hasExit = parseStateExit(state)))
      state.statements.push_back(parseParserStatement());
  });
  if (!hasExit && diagnostics.errorCount() == errorsBefore)
    diagnostics.error(previous().range, quote(state.name) + " must end with `return`");
}

bool Parser::parseStateExit(ParserState &state) {
  if (at("return") && peek(1).is("select")) {
    consume();
    consume();
    state.keyExprs = parseArguments();
    if (state.keyExprs.empty())
      syntaxError(previous().range, "`select` needs something to match");
    parseBraces([&] { state.cases.push_back(parseSelectCase()); });
    return true;
  }
  bool isDrop = at("parser_drop") || (at("drop") && peek(1).is(Tok::Semicolon));
  if (!isDrop && !at("parse_error") && !consumeIf("return"))
    return false;
  Transition transition = parseTransition();
  if (isDrop)
    transition.kind = Transition::Kind::Drop;
  state.cases.push_back({{}, transition});
  return true;
}

ParserStatement Parser::parseParserStatement() {
  ParserStatement statement;
  SourceRange first = peek().range;
  if ((at("extract") || at("set_metadata")) && peek(1).is(Tok::LParen)) {
    bool isExtract = consume().is("extract");
    consume();
    statement.targetExpr = parseReference();
    if (!isExtract && expect(Tok::Comma, "after the field"))
      statement.valueExpr = parseExpr();
    expect(Tok::RParen, "after the arguments");
  } else if (peek(1).is(Tok::Dot)) {
    statement.targetExpr = parseReference();
    if (expect(Tok::Equal, "after the field"))
      statement.valueExpr = parseExpr();
  } else {
    errorExpected("`extract`, `set_metadata` or `return`");
  }
  statement.range = rangeFrom(first);
  endItem();
  return statement;
}

Transition Parser::parseTransition() {
  Transition transition;
  transition.name = parseName("a parser function or a control");
  if (transition.name.text == "parser_drop") {
    transition.kind = Transition::Kind::Drop;
  } else if (transition.name.text == "parse_error") {
    transition.kind = Transition::Kind::Raise;
    transition.name = parseName("the name of an exception");
  }
  endItem();
  return transition;
}

SelectCase Parser::parseSelectCase() {
  SelectCase result;
  do {
    SelectCase::Label &label = result.labels.emplace_back();
    if (consumeIf("default"))
      continue;
    label.valueExpr = parseExpr();
    if (consumeIf("mask"))
      label.maskExpr = parseExpr();
  } while (consumeIf(Tok::Comma));
  if (expect(Tok::Colon, "after the values"))
    result.transition = parseTransition();
  return result;
}

void Parser::parseAction(Action &action) {
  if (!expect(Tok::LParen, "before the parameters"))
    return;
  if (!at(Tok::RParen))
    do
      action.parameters.emplace_back().name = parseName("the name of a parameter");
    while (consumeIf(Tok::Comma));
  if (!expect(Tok::RParen, "after the parameters"))
    return;
  parseBraces([&] {
    Call &call = action.calls.emplace_back();
    SourceRange first = peek().range;
    if (peek(1).is(Tok::Dot) || peek(1).is(Tok::LBracket)) {
      call.callee = {"modify_field", first};
      call.arguments.push_back(parseReference());
      if (expect(Tok::Equal, "after the field"))
        call.arguments.push_back(parseExpr());
    } else if ((call.callee = parseName("an action or a primitive"))) {
      call.arguments = parseArguments();
    }
    call.range = rangeFrom(first);
    endItem();
  });
}

/// Adds one statement, or all those of a nested block.
void Parser::parseStatement(Block &block) {
  NestingGuard guard(*this);
  if (!guard || consumeIf(Tok::Semicolon))
    return;
  if (at(Tok::LBrace))
    return parseBraces([&] { parseStatement(block); });
  Statement statement;
  statement.range = peek().range;
  if (consumeIf("apply")) {
    parseApply(statement);
  } else if (consumeIf("if")) {
    statement.kind = Statement::Kind::If;
    if (!expect(Tok::LParen, "after `if`"))
      return;
    statement.conditionExpr = parseExpr();
    if (!expect(Tok::RParen, "after the condition"))
      return;
    statement.range = rangeFrom(statement.range);
    parseStatement(statement.thenBlock);
    if (consumeIf("else"))
      parseStatement(statement.elseBlock);
  } else {
    statement.kind = Statement::Kind::Call;
    statement.name = parseName("`apply`, `if` or a call of a control");
    if (expect(Tok::LParen, "after the name of the control"))
      expect(Tok::RParen, "since a control has no parameters");
    endItem();
  }
  block.push_back(std::move(statement));
}

void Parser::parseApply(Statement &statement) {
  if (!expect(Tok::LParen, "after `apply`"))
    return;
  statement.name = parseName("the name of a table");
  if (!expect(Tok::RParen, "after the table"))
    return;
  statement.range = rangeFrom(statement.range);
  if (!at(Tok::LBrace))
    return endItem();
  parseBraces([&] {
    Statement::ActionCase &actionCase = statement.cases.emplace_back();
    do
      actionCase.labels.push_back(parseName("`hit`, `miss`, `default` or an action"));
    while (consumeIf(Tok::Comma));
    if (!isRecovering())
      parseStatement(actionCase.body);
  });
}

} // namespace braid::p4_14
