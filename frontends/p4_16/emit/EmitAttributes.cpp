//===- EmitAttributes.cpp - Convert types, constants and annotations ------===//

#include "frontends/p4_16/emit/Emitter.h"

#include "frontends/p4_16/check/Numbers.h"

#include "llvm/ADT/MapVector.h"

namespace braid::p4_16 {

using frontend::TokenKind;
using llvm::SmallVector;

//===----------------------------------------------------------------------===//
// Types
//===----------------------------------------------------------------------===//

mlir::IntegerType Emitter::unsignedType(unsigned width) {
  return builder.getIntegerType(width, /*isSigned=*/false);
}

mlir::Type Emitter::convertEnum(const NamedType &named) {
  SmallVector<Attribute> members;
  for (const Field &member : named.fields)
    members.push_back(builder.getStringAttr(member.name.text));
  return p4::EnumType::get(builder.getContext(), builder.getStringAttr(named.name.text),
                           list(members));
}

mlir::Type Emitter::convertRecord(const Type *type, SourceRange use) {
  const NamedType *named = type->named;
  SmallVector<p4::FieldAttr> fields;
  for (auto [index, part] : llvm::enumerate(type->parts))
    fields.push_back(p4::FieldAttr::get(
        named ? named->fields[index].name.text : StringRef(std::to_string(index)),
        convertType(part, use),
        named ? convertAnnotations(named->fields[index].annotations, part) : nullptr));
  p4::RecordKind kind = type->is(Type::Header)  ? p4::RecordKind::Header
                        : type->is(Type::Union) ? p4::RecordKind::Union
                                                : p4::RecordKind::Struct;
  return p4::RecordType::get(builder.getContext(), kind,
                             builder.getStringAttr(named ? type->str() : ""), fields,
                             named ? convertAnnotations(named->annotations) : nullptr);
}

mlir::Type Emitter::convertType(const Type *type, SourceRange use) {
  if (mlir::Type known = convertedTypes.lookup(type))
    return known;
  mlir::MLIRContext *mlirContext = builder.getContext();
  auto convertExtern = [&](StringRef name) {
    SmallVector<mlir::Type> arguments;
    for (const Type *argument : type->arguments)
      arguments.push_back(argument->is(Type::Void, Type::DontCare) ? builder.getNoneType()
                                                                   : convertType(argument, use));
    return p4::ExternType::get(mlirContext, builder.getStringAttr(name), arguments);
  };
  mlir::Type result = builder.getI1Type();
  if (type->is(Type::NewType, Type::SerializableEnum))
    result = convertType(type->representation(), use);
  else if (type->isFixedWidth())
    result = builder.getIntegerType(type->size, type->is(Type::Int));
  else if (type->hasFields() || type->is(Type::Tuple))
    result = convertRecord(type, use);
  else if (type->is(Type::Array))
    result = p4::ArrayType::get(mlirContext, type->size, convertType(type->element(), use));
  else if (type->is(Type::Varbit))
    result = p4::VarbitType::get(mlirContext, type->size);
  else if (type->is(Type::Enum, Type::Error))
    result = convertEnum(type->named ? *type->named : *program.errors);
  else if (type->is(Type::String, Type::MatchKind))
    result = p4::StringType::get(mlirContext);
  else if (type->is(Type::Extern, Type::ValueSet))
    result = convertExtern(type->named ? type->named->name.text : "value_set");
  else if (!type->is(Type::Bool))
    context.diagnostics.error(use,
                              "a value of type " + type->describe() + " cannot exist at run time");
  return convertedTypes[type] = result;
}

mlir::Type Emitter::typeOf(const Expr *expr) {
  if (expr->kind == Expr::Number && expr->type->is(Type::Integer))
    return builder.getIntegerType(expr->number.getBitWidth(), /*isSigned=*/true);
  if (expr->kind != Expr::Aggregate || !expr->type->is(Type::List))
    return convertType(expr->type, expr->range);
  SmallVector<p4::FieldAttr> fields;
  for (const Expr *element : expr->operands)
    fields.push_back(p4::FieldAttr::get(std::to_string(fields.size()), typeOf(element)));
  return p4::RecordType::get(builder.getContext(), p4::RecordKind::Struct,
                             builder.getStringAttr(""), fields, nullptr);
}

void Emitter::describeType(const Type *type) {
  if (!describedTypes.insert(type).second)
    return;
  const NamedType &named = *type->named;
  SmallVector<Attribute> members;
  for (const Field &member : named.fields)
    if (member.value)
      members.push_back(
          list({builder.getStringAttr(member.name.text), convertConstant(member.value)}));
  mlir::DictionaryAttr annotations = convertAnnotations(named.annotations, named.base);
  mlir::OpBuilder::InsertionGuard guard(builder);
  builder.setInsertionPointToEnd(module->getBody());
  auto op = add<p4::TypeOp>(named.name.range, named.name.text, convertType(type, named.name.range),
                            members.empty() ? nullptr : list(members), annotations);
  sourceOrder[op] = 0;
}

//===----------------------------------------------------------------------===//
// Constants
//===----------------------------------------------------------------------===//

mlir::Attribute Emitter::convertConstant(const Expr *constant) {
  if (!constant)
    return builder.getUnitAttr();
  switch (constant->kind) {
  case Expr::Number: {
    auto type = llvm::cast<mlir::IntegerType>(typeOf(constant));
    return builder.getIntegerAttr(type, constant->number.sextOrTrunc(type.getWidth()));
  }
  case Expr::Text:
    return builder.getStringAttr(constant->text);
  case Expr::Aggregate:
    return convertConstants(constant->operands);
  case Expr::Object:
    return symbolOf(constant->instance);
  case Expr::Mask:
  case Expr::Range: {
    auto first = llvm::cast<mlir::IntegerAttr>(convertConstant(constant->operands[0]));
    auto second = llvm::cast<mlir::IntegerAttr>(convertConstant(constant->operands[1]));
    if (constant->kind == Expr::Mask)
      return p4::MaskAttr::get(builder.getContext(), first, second);
    return p4::RangeAttr::get(builder.getContext(), first, second);
  }
  case Expr::Zero:
  case Expr::DontCare:
    return builder.getUnitAttr();
  default:
    context.diagnostics.error(constant->range, "this value must be known at compile time");
    return builder.getUnitAttr();
  }
}

mlir::ArrayAttr Emitter::convertConstants(ArrayRef<const Expr *> constants) {
  SmallVector<Attribute> items;
  for (const Expr *constant : constants)
    items.push_back(convertConstant(constant));
  return list(items);
}

//===----------------------------------------------------------------------===//
// Annotations
//===----------------------------------------------------------------------===//

/// As P4Info has it: the tokens of the body, a space apart.
static std::string spellAnnotation(const ast::Annotation &syntax) {
  std::string text = ("@" + syntax.name.text).str();
  if (syntax.body.empty() && !syntax.isStructured)
    return text;
  text += syntax.isStructured ? '[' : '(';
  llvm::interleave(
      syntax.body, [&](const frontend::Token &token) { text += token.text(); },
      [&] { text += ' '; });
  return text + (syntax.isStructured ? ']' : ')');
}

/// The strings and numbers of the body: `unit` for none, and a list for several.
mlir::Attribute Emitter::annotationValue(const Annotation &annotation) {
  SmallVector<Attribute> items;
  auto addNumber = [&](const llvm::APInt &number) {
    if (std::optional<int64_t> small = number.trySExtValue())
      items.push_back(builder.getI64IntegerAttr(*small));
  };
  for (const Expr *value : annotation.values) {
    if (value->kind == Expr::Number)
      addNumber(value->number);
    else if (value->kind == Expr::Text)
      items.push_back(builder.getStringAttr(value->text));
  }
  if (!annotation.syntax->isParsed) {
    for (const frontend::Token &token : annotation.syntax->body) {
      if (token.is(TokenKind::Number))
        addNumber(parseNumber(token.text()).value);
      else if (token.is(TokenKind::String))
        items.push_back(builder.getStringAttr(token.text().drop_front().drop_back()));
    }
  }
  StringRef name = annotation.syntax->name.text;
  if (items.size() > 1 || name == "field_list" || name == "p4runtime_translation")
    return list(items);
  return items.empty() ? builder.getUnitAttr() : items.front();
}

mlir::DictionaryAttr Emitter::convertAnnotations(Annotations annotations, const Type *type,
                                                 StringRef implied) {
  llvm::SmallMapVector<StringRef, Attribute, 4> entries;
  SmallVector<Attribute> source;
  SmallVector<Attribute> fieldLists;
  for (const Annotation &annotation : annotations) {
    source.push_back(builder.getStringAttr(spellAnnotation(*annotation.syntax)));
    StringRef name = annotation.syntax->name.text;
    if (annotation.syntax->isStructured || name == "source" || name == "type_name")
      continue;
    Attribute value = annotationValue(annotation);
    if (name == "field_list")
      llvm::append_range(fieldLists, llvm::cast<mlir::ArrayAttr>(value));
    entries[name] = value;
  }
  if (!fieldLists.empty())
    entries["field_list"] = list(fieldLists);
  if (!implied.empty() && entries.insert({implied, builder.getUnitAttr()}).second)
    source.push_back(builder.getStringAttr("@" + implied));
  if (!source.empty())
    entries["source"] = list(source);
  if (type && type->is(Type::NewType, Type::SerializableEnum)) {
    describeType(type);
    entries["type_name"] = builder.getStringAttr(type->named->name.text);
  }
  if (entries.empty())
    return nullptr;
  return builder.getDictionaryAttr(llvm::map_to_vector(
      entries, [&](const auto &entry) { return builder.getNamedAttr(entry.first, entry.second); }));
}

} // namespace braid::p4_16
