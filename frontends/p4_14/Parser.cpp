//===- Parser.cpp - Parse the declarations of P4-14 -----------------------===//

#include "frontends/p4_14/Parser.h"

#include "llvm/ADT/StringSet.h"

namespace braid::p4_14 {

using llvm::StringRef;
using Tok = frontend::TokenKind;
using frontend::Token;

//===----------------------------------------------------------------------===//
// Blocks and attributes
//===----------------------------------------------------------------------===//

void Parser::parseBraces(llvm::function_ref<void()> parseItem) {
  if (!expect(Tok::LBrace))
    return;
  while (!at(Tok::RBrace) && !atEnd()) {
    size_t before = position();
    parseItem();
    if (isRecovering() || position() == before)
      skipStatement();
  }
  expect(Tok::RBrace);
}

void Parser::endItem() {
  if (!isRecovering())
    expect(Tok::Semicolon);
}

/// `parseAttribute` gets the attribute's name, already consumed, and says whether it knows it.
void Parser::parseAttributes(StringRef owner, llvm::function_ref<bool(StringRef)> parseAttribute) {
  llvm::StringSet<> seen;
  parseBraces([&] {
    Name name = parseName("an attribute of the " + owner);
    if (!name)
      return;
    if (!parseAttribute(name.text))
      syntaxError(name.range, "the " + owner + " has no attribute " + quote(name));
    else if (!seen.insert(name.text).second)
      diagnostics.error(name.range, quote(name) + " is given twice");
  });
}

bool Parser::parseValue(const Expr *&slot) {
  if (expect(Tok::Colon, "after the attribute"))
    slot = parseExpr();
  endItem();
  return true;
}

bool Parser::parseValue(Name &slot) {
  if (expect(Tok::Colon, "after the attribute"))
    slot = parseName("a name");
  endItem();
  return true;
}

bool Parser::parseNameList(std::vector<Name> &names) {
  parseBraces([&] {
    names.push_back(parseName("a name"));
    endItem();
  });
  return true;
}

void Parser::parseSignAndSaturation(bool &isSigned, bool &isSaturating) {
  do {
    if (consumeIf("signed"))
      isSigned = true;
    else if (consumeIf("saturating"))
      isSaturating = true;
    else
      errorExpected("`signed` or `saturating`");
  } while (consumeIf(Tok::Comma));
}

//===----------------------------------------------------------------------===//
// Declarations
//===----------------------------------------------------------------------===//

void Parser::parseProgram() {
  program.beginning = peek().range;
  while (!atEnd()) {
    if (at(Tok::At)) {
      parsePragma();
      continue;
    }
    // Real programs put a `;` after a closing brace.
    if (consumeIf(Tok::Semicolon))
      continue;
    if (!parseDeclaration())
      errorExpected("a declaration");
    pragmas.clear();
    if (isRecovering() && !consumeIf(Tok::RBrace))
      skipStatement();
  }
}

void Parser::parsePragma() {
  consume();
  if (!expect("pragma", "after `@`"))
    return;
  size_t first = position();
  while (!peek().startsLine && !atEnd())
    consume();
  llvm::ArrayRef<Token> line = tokens.slice(first, position() - first);
  if (!line.empty())
    pragmas.push_back({{line.front().text(), line.front().range}, line.drop_front()});
}

bool Parser::parseDeclaration() {
  if (consumeIf("header_type")) {
    parseHeaderType(declare(program.headerTypes, "header type"));
  } else if (at("header") || at("metadata")) {
    parseInstance(consume().is("metadata"));
  } else if (consumeIf("field_list")) {
    // A forward declaration, which nothing needs.
    if (at(Tok::Identifier) && peek(1).is(Tok::Semicolon))
      skipStatement();
    else
      parseFieldList(declare(program.fieldLists, "field list"));
  } else if (consumeIf("field_list_calculation")) {
    parseCalculation(declare(program.calculations, "calculation"));
  } else if (consumeIf("calculated_field")) {
    parseCalculatedField();
  } else if (consumeIf("parser_value_set")) {
    declare(program.valueSets, "value set");
    endItem();
  } else if (consumeIf("parser")) {
    parseState(declare(program.states, "parser function"));
  } else if (consumeIf("parser_exception")) {
    parseState(declare(program.handlers, "exception"));
  } else if (consumeIf("counter")) {
    parseMemory(declare(program.counters, "counter"), "counter");
  } else if (consumeIf("meter")) {
    parseMemory(declare(program.meters, "meter"), "meter");
  } else if (consumeIf("register")) {
    parseMemory(declare(program.registers, "register"), "register");
  } else if (consumeIf("primitive_action")) {
    // Before v1.0.3, programs declared their primitives. It adds none that Braid could run.
    parseName("the name of the primitive");
    parseArguments();
    endItem();
  } else if (consumeIf("action")) {
    parseAction(declare(program.actions, "action"));
  } else if (consumeIf("action_profile")) {
    parseProfile(declare(program.profiles, "action profile"));
  } else if (consumeIf("action_selector")) {
    parseSelector(declare(program.selectors, "action selector"));
  } else if (consumeIf("table")) {
    parseTable(declare(program.tables, "table"));
  } else if (consumeIf("control")) {
    Control &control = declare(program.controls, "control");
    parseBraces([&] { parseStatement(control.body); });
  } else if (at("blackbox_type") || at("blackbox") || at("extern_type") || at("extern")) {
    syntaxError(peek().range, quote(peek().text()) + " is not part of P4-14 v1.0");
  } else {
    return false;
  }
  return true;
}

void Parser::parseHeaderType(HeaderType &type) {
  bool hasFields = false;
  parseAttributes("header type", [&](StringRef attribute) {
    if (attribute == "length")
      return parseValue(type.lengthExpr);
    if (attribute == "max_length")
      return parseValue(type.maxLengthExpr);
    if (attribute != "fields")
      return false;
    parseBraces([&] { type.fields.push_back(parseField()); });
    return hasFields = true;
  });
  if (!hasFields && !isRecovering())
    diagnostics.error(type.name.range, "header type " + quote(type.name) + " needs `fields`");
}

Field Parser::parseField() {
  Field field;
  if ((at("bit") || at("int")) && !peek(1).is(Tok::Colon)) {
    // P4 v1.1 wrote `bit<8> ttl;`.
    const Token &keyword = consume();
    field.type.isSigned = keyword.is("int");
    if (consumeIf(Tok::Less)) {
      field.widthExpr = parseExpr(BitOr);
      expect(Tok::Greater, "after the width");
    } else {
      field.widthExpr =
          make({.kind = Expr::Kind::Number, .range = keyword.range, .name = {"1", keyword.range}});
    }
    field.name = parseName("the name of a field");
  } else {
    field.name = parseName("the name of a field");
    if (expect(Tok::Colon, "after the name of the field") && !consumeIf(Tok::Star))
      field.widthExpr = parseExpr();
    if (consumeIf(Tok::LParen)) {
      parseSignAndSaturation(field.type.isSigned, field.isSaturating);
      expect(Tok::RParen, "after the attributes");
    }
  }
  endItem();
  return field;
}

void Parser::parseInstance(bool isMetadata) {
  Name typeName = parseName("the name of a header type");
  Instance &instance = declare(program.instances, "instance");
  instance.typeName = typeName;
  instance.isMetadata = isMetadata;
  if (consumeIf(Tok::LBracket)) {
    instance.sizeExpr = parseExpr();
    expect(Tok::RBracket, "after the size");
  }
  if (!isMetadata || !at(Tok::LBrace))
    return endItem();
  parseBraces([&] {
    Instance::Initializer &initializer = instance.initializers.emplace_back();
    initializer.fieldName = parseName("the name of a field");
    parseValue(initializer.valueExpr);
  });
}

void Parser::parseFieldList(FieldList &list) {
  parseBraces([&] {
    list.entryExprs.push_back(parseExpr());
    endItem();
  });
}

void Parser::parseCalculation(Calculation &calculation) {
  parseAttributes("calculation", [&](StringRef attribute) {
    if (attribute == "input")
      return parseNameList(calculation.inputNames);
    if (attribute == "output_width")
      return parseValue(calculation.outputWidthExpr);
    if (attribute != "algorithm")
      return false;
    if (!at(Tok::LBrace))
      return parseValue(calculation.algorithmName);
    std::vector<Name> choices;
    parseNameList(choices);
    if (!choices.empty())
      calculation.algorithmName = choices.front();
    if (choices.size() > 1)
      diagnostics.warning("unsupported", choices[1].range, "only the first algorithm is used");
    return true;
  });
}

void Parser::parseCalculatedField() {
  CalculatedField &calculated = program.calculatedFields.emplace_back();
  calculated.pragmas = std::exchange(pragmas, {});
  calculated.fieldExpr = parseReference();
  parseBraces([&] {
    if (!at("update") && !at("verify"))
      return errorExpected("`update` or `verify`");
    CalculatedField::Clause &clause = calculated.clauses.emplace_back();
    clause.isUpdate = consume().is("update");
    clause.calculationName = parseName("the name of a calculation");
    if (consumeIf("if") && expect(Tok::LParen, "after `if`")) {
      clause.conditionExpr = parseExpr();
      expect(Tok::RParen, "after the condition");
    }
    endItem();
  });
}

void Parser::parseMemory(Memory &memory, StringRef kind) {
  bool isRegister = kind == "register";
  parseAttributes(kind, [&](StringRef attribute) {
    const Expr *ignored = nullptr;
    if (attribute == "direct" || attribute == "static") {
      if (memory.tableName && memory.isDirect != (attribute == "direct"))
        diagnostics.error(previous().range, "the " + kind + " cannot be both direct and static");
      memory.isDirect = attribute == "direct";
      return parseValue(memory.tableName);
    }
    if (attribute == "instance_count")
      return parseValue(memory.countExpr);
    if (attribute == "type" && !isRegister)
      return parseValue(memory.unitName);
    if (attribute == (isRegister ? "width" : "min_width") && kind != "meter")
      return parseValue(memory.widthExpr);
    if (attribute == "max_width" && kind == "counter")
      return parseValue(ignored);
    if (attribute == "result" && kind == "meter")
      return parseValue(memory.resultExpr);
    if (attribute == "layout" && isRegister)
      return parseValue(memory.layoutName);
    if ((attribute == "pre_color" || attribute == "implementation") && kind == "meter") {
      diagnostics.warning("unsupported", previous().range, quote(attribute) + " is ignored");
      return parseValue(ignored);
    }
    if (attribute == "saturating" && kind == "counter")
      memory.isSaturating = true;
    else if (attribute != "attributes" || !isRegister)
      return false;
    else if (expect(Tok::Colon, "after the attribute"))
      parseSignAndSaturation(memory.isSigned, memory.isSaturating);
    endItem();
    return true;
  });
}

void Parser::parseProfile(ActionProfile &profile) {
  parseAttributes("action profile", [&](StringRef attribute) {
    if (attribute == "actions")
      return parseNameList(profile.actionNames);
    if (attribute == "size")
      return parseValue(profile.sizeExpr);
    return attribute == "dynamic_action_selection" && parseValue(profile.selectorName);
  });
}

void Parser::parseSelector(ActionSelector &selector) {
  parseAttributes("action selector", [&](StringRef attribute) {
    if (attribute == "selection_key")
      return parseValue(selector.keyName);
    // These tune how another chip spreads flows over a group.
    Name hint;
    return (attribute == "selection_mode" || attribute == "selection_type") && parseValue(hint);
  });
}

void Parser::parseTable(Table &table) {
  parseAttributes("table", [&](StringRef attribute) {
    if (attribute == "actions")
      return parseNameList(table.actionNames);
    if (attribute == "action_profile")
      return parseValue(table.profileName);
    if (attribute == "size")
      return parseValue(table.sizeExpr);
    if (attribute == "min_size")
      return parseValue(table.minSizeExpr);
    if (attribute == "max_size")
      return parseValue(table.maxSizeExpr);
    if (attribute == "support_timeout")
      return parseValue(table.timeoutExpr);
    if (attribute == "default_action" || (attribute == "const" && consumeIf("default_action"))) {
      table.isDefaultConst = attribute == "const";
      parseDefaultAction(table);
      return true;
    }
    if (attribute != "reads") {
      if (!at(Tok::Colon))
        return false;
      diagnostics.warning("unknown", previous().range,
                          "unknown table attribute " + quote(attribute) + " is ignored");
      const Expr *ignored = nullptr;
      return parseValue(ignored);
    }
    parseBraces([&] {
      Table::Key &key = table.keys.emplace_back();
      key.valueExpr = parseReference();
      if (consumeIf("mask"))
        key.maskExpr = parseExpr();
      if (expect(Tok::Colon, "after the key"))
        key.matchKind = parseName("a match type");
      endItem();
    });
    return true;
  });
}

void Parser::parseDefaultAction(Table &table) {
  if (!expect(Tok::Colon, "after the attribute"))
    return;
  Call &call = table.defaultCall;
  call.callee = parseName("the name of an action");
  if (at(Tok::LParen)) {
    call.arguments = parseArguments();
    // p4c reads `action()` as constant, and controllers see that in P4Info.
    table.isDefaultConst |= call.arguments.empty();
  }
  call.range = rangeFrom(call.callee.range);
  endItem();
}

} // namespace braid::p4_14
