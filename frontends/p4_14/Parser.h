//===- Parser.h - P4-14 tokens to a syntax tree ---------------------------===//
//
// No word is reserved: real programs name things `metadata`, `drop` and `size`. The attributes of
// a declaration may come in any order.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "frontends/common/ParserBase.h"
#include "frontends/p4_14/Ast.h"

#include "llvm/ADT/STLFunctionalExtras.h"

#include <utility>

namespace braid::p4_14 {

class Parser : frontend::ParserBase {
public:
  Parser(llvm::ArrayRef<frontend::Token> tokens, frontend::DiagnosticEngine &diagnostics,
         Program &program)
      : ParserBase(tokens, diagnostics), program(program) {}

  /// Adds the declarations to the program. After an error the tree has holes, and must not be
  /// checked.
  void parseProgram();

private:
  /// Unlike in C, the bitwise operators bind tighter than comparisons, as the grammar demands.
  enum Precedence {
    Or = 1,
    And,
    Equality,
    Order,
    BitOr,
    BitXor,
    BitAnd,
    Shift,
    Sum,
    Product,
    Prefix
  };

  struct BinaryOperator {
    Operator op;
    int precedence;
  };

  Name parseName(const llvm::Twine &what);
  const Expr *make(const Expr &expr) { return &program.exprs.emplace_back(expr); }
  std::optional<BinaryOperator> peekBinaryOperator() const;
  const Expr *parseExpr(int minPrecedence = Or);
  const Expr *parseOperand();
  const Expr *parseReference();
  std::vector<const Expr *> parseArguments();

  void parseBraces(llvm::function_ref<void()> parseItem);
  void endItem();
  void parseAttributes(llvm::StringRef owner,
                       llvm::function_ref<bool(llvm::StringRef)> parseAttribute);
  bool parseValue(const Expr *&slot);
  bool parseValue(Name &slot);
  bool parseNameList(std::vector<Name> &names);
  void parseSignAndSaturation(bool &isSigned, bool &isSaturating);

  template <typename T>
  T &declare(std::deque<T> &list, llvm::StringRef what) {
    T &declaration = list.emplace_back();
    declaration.pragmas = std::exchange(pragmas, {});
    declaration.name = parseName("the name of the " + what);
    return declaration;
  }

  bool parseDeclaration();
  void parsePragma();
  void parseHeaderType(HeaderType &type);
  Field parseField();
  void parseInstance(bool isMetadata);
  void parseFieldList(FieldList &list);
  void parseCalculation(Calculation &calculation);
  void parseCalculatedField();
  void parseState(ParserState &state);
  bool parseStateExit(ParserState &state);
  ParserStatement parseParserStatement();
  Transition parseTransition();
  SelectCase parseSelectCase();
  void parseMemory(Memory &memory, llvm::StringRef kind);
  void parseAction(Action &action);
  void parseProfile(ActionProfile &profile);
  void parseSelector(ActionSelector &selector);
  void parseTable(Table &table);
  void parseDefaultAction(Table &table);
  void parseStatement(Block &block);
  void parseApply(Statement &statement);

  Program &program;
  /// Those that wait for the next declaration.
  std::vector<Pragma> pragmas;
};

} // namespace braid::p4_14
