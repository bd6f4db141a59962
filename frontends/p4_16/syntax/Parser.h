//===- Parser.h - Recursive descent from tokens to the syntax tree --------===//
//
// P4's grammar needs to know which names are types, as C's does, so the parser tracks scopes.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "frontends/common/ParserBase.h"
#include "frontends/p4_16/syntax/Arena.h"
#include "frontends/p4_16/syntax/Ast.h"

#include "llvm/ADT/DenseMap.h"
#include "llvm/ADT/SmallVector.h"

#include <vector>

namespace braid::p4_16 {

enum class Keyword : uint16_t {
  None,
  // These may also be names.
  Actions,
  Apply,
  Entries,
  Key,
  List,
  Priority,
  State,
  Type,
  // These are reserved.
  Abstract,
  Action,
  Bit,
  Bool,
  Break,
  Const,
  Continue,
  Control,
  Default,
  Else,
  Enum,
  Error,
  Exit,
  Extern,
  False,
  For,
  Header,
  HeaderUnion,
  If,
  In,
  InOut,
  Int,
  MatchKind,
  Out,
  Package,
  Parser,
  Return,
  Select,
  String,
  Struct,
  Switch,
  Table,
  This,
  Transition,
  True,
  Tuple,
  Typedef,
  Underscore,
  ValueSet,
  Varbit,
  Void,
};

class Parser : frontend::ParserBase {
public:
  /// Marks the keywords in `tokens`.
  Parser(llvm::MutableArrayRef<frontend::Token> tokens, frontend::DiagnosticEngine &diagnostics,
         Arena &arena);

  std::vector<const ast::Decl *> parseProgram();

private:
  using Token = frontend::Token;
  using TokenKind = frontend::TokenKind;
  using DeclList = llvm::SmallVectorImpl<const ast::Decl *>;

  /// Forgets the names declared during its life.
  class NameScope {
  public:
    explicit NameScope(Parser &parser) : parser(parser), mark(parser.hiddenNames.size()) {
      ++parser.scopeDepth;
    }
    ~NameScope();

  private:
    Parser &parser;
    size_t mark;
  };

  // Tokens and names (Parser.cpp).
  using ParserBase::at;
  using ParserBase::consumeIf;
  static Keyword keywordOf(const Token &token) { return static_cast<Keyword>(token.keyword); }
  static bool isName(const Token &token);
  bool at(Keyword keyword) const { return keywordOf(peek()) == keyword; }
  bool consumeIf(Keyword keyword);
  ast::Name parseName(const llvm::Twine &what);
  ast::Name parsePrefixedName(const llvm::Twine &what);
  void declareName(StringRef name, bool isType);
  /// Calls `parseItem` for each item in braces, skipping to the next after an error.
  void parseBraced(const llvm::Twine &where, llvm::function_ref<void()> parseItem);
  void expectSemicolon(const llvm::Twine &where);

  // Annotations and declarations (Parser.cpp).
  ast::Annotations parseAnnotations();
  void parseAnnotationBody(ast::Annotation &annotation);
  void parsePragmaBody(ast::Annotation &annotation);
  template <typename T>
  T *makeDecl(ast::Decl::Kind kind, ast::Annotations annotations);
  void parseTopLevel(DeclList &decls);
  const ast::Decl *parseDerivedType(ast::Annotations annotations);
  const ast::Decl *parseAggregate(ast::Decl::Kind kind, ast::Annotations annotations);
  const ast::Decl *parseEnumeration(ast::Decl::Kind kind, ast::Annotations annotations);
  void parseAlias(ast::Annotations annotations, DeclList &decls);
  const ast::Decl *parseExtern(ast::Annotations annotations);
  const ast::Decl *parseMethod(StringRef externName);
  const ast::Decl *parseObject(ast::Decl::Kind kind, ast::Annotations annotations);
  void parseObjectBody(ast::ObjectDecl &object);
  const ast::Decl *parseLocal(ast::Decl::Kind owner, ast::Annotations annotations);
  const ast::Decl *parseAction(ast::Annotations annotations);
  const ast::Decl *parseFunction(ast::Decl::Kind kind, ast::Annotations annotations,
                                 const ast::TypeRef *result);
  const ast::Decl *parseFunctionOrInstance(ast::Annotations annotations);
  const ast::Decl *parseInstance(ast::Annotations annotations, const ast::TypeRef *type);
  const ast::Decl *parseConstant(ast::Annotations annotations);
  const ast::Decl *parseVariable(ast::Annotations annotations, const ast::TypeRef *type);
  const ast::Decl *parseValueSet(ast::Annotations annotations);
  ArrayRef<ast::Name> parseTypeParameters();
  ArrayRef<ast::Field> parseParameters();

  // Statements, states and tables (ParseStatements.cpp).
  ast::Stmt *makeStmt(ast::Stmt::Kind kind, SourceRange first);
  const ast::Stmt *parseBlock(ast::Annotations annotations = {});
  const ast::Stmt *parseStatement();
  const ast::Stmt *parseBranch();
  const ast::Stmt *parseSimpleStatement(ast::Annotations annotations);
  const ast::Stmt *parseIf();
  const ast::Stmt *parseSwitch();
  const ast::Stmt *parseFor(ast::Annotations annotations);
  Operator parseAssignmentOperator();
  ast::State parseState(ast::Annotations annotations);
  void parseTransition(ast::State &state);
  const ast::Decl *parseTable(ast::Annotations annotations);
  ast::TableProperty parseTableProperty();
  ast::Entry parseEntry();
  const ast::Expr *parseActionReference();

  // Types and expressions (ParseExpressions.cpp).
  /// How many tokens the type name `ahead` has: 0 if there is none, 2 with a leading dot.
  unsigned typeNameLength(size_t ahead) const;
  bool startsType(size_t ahead) const;
  /// Like `startsType`, but false for `T.member` and `T(...)`, which are expressions.
  bool startsTypeNotExpression(size_t ahead) const;
  const ast::TypeRef *parseType();
  const ast::TypeRef *parseElementType();
  ast::TypeRef *parseArraySize(const ast::TypeRef *element);
  /// The sizes that follow a declared name, outermost first as in C.
  const ast::TypeRef *parseDimensions(const ast::TypeRef *element);
  const ast::Expr *parseWidth();
  ArrayRef<const ast::TypeRef *> parseTypeArguments();
  ast::Expr *makeExpr(ast::Expr::Kind kind, SourceRange first, const ast::Expr *a = nullptr,
                      const ast::Expr *b = nullptr, const ast::Expr *c = nullptr);
  const ast::Expr *parseExpression();
  const ast::Expr *parseConditional();
  const ast::Expr *parseBinary(int minimumPrecedence);
  const ast::Expr *parseUnary();
  const ast::Expr *parsePostfix(const ast::Expr *base);
  const ast::Expr *parseSubscript(const ast::Expr *base);
  const ast::Expr *parsePrimary();
  const ast::Expr *parseTypeExpression(const ast::TypeRef *type);
  const ast::Expr *parseBraces();
  const ast::Expr *parseKeyset();
  const ast::Expr *parseSimpleKeyset();
  /// Parses up to `close`, and leaves it.
  ArrayRef<ast::Argument> parseArgumentList(TokenKind close);
  ArrayRef<ast::Argument> parseCallArguments();

  struct NameInfo {
    bool isType = false;
    bool isGlobalType = false;
  };

  Arena &arena;
  llvm::DenseMap<StringRef, NameInfo> names;
  /// What each name declared in an open scope meant before: whether it was a type.
  std::vector<std::pair<StringRef, bool>> hiddenNames;
  unsigned scopeDepth = 0;
  /// In a width, outside any brackets, `>` ends the expression.
  bool isInWidth = false;
};

template <typename T>
T *Parser::makeDecl(ast::Decl::Kind kind, ast::Annotations annotations) {
  T *decl = arena.make<T>();
  decl->kind = kind;
  decl->annotations = annotations;
  return decl;
}

} // namespace braid::p4_16
