//===- Emitter.cpp - Types, instances and the blocks of the switch --------===//

#include "frontends/p4_14/Emitter.h"

#include "frontends/p4_14/HeaderOrder.h"
#include "frontends/p4_14/StandardMetadata.h"

#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/StringExtras.h"

namespace braid::p4_14 {

using llvm::StringRef;
using mlir::OpBuilder;

/// In the order of `Algorithm`.
static constexpr StringRef algorithmNames[] = {
    "crc16", "crc32",  "crc16_custom", "crc32_custom", "crc16_ccitt",
    "xxh64", "csum16", "xor16",        "identity",     "random"};

StringRef nameOf(Algorithm algorithm) { return algorithmNames[static_cast<int>(algorithm)]; }

Emitter::Emitter(const Program &program, frontend::FrontendContext &context)
    : program(program), context(context),
      builder(context.location(program.start->name.range), &context.mlirContext) {}

Emitter::Pipeline::Pipeline(mlir::Block *block, unsigned firstArgument) : block(block) {
  for (auto [slot, argument] : llvm::zip(std::array{&headers, &metadata, &standard},
                                         block->getArguments().drop_front(firstArgument)))
    *slot = argument;
}

void Emitter::setLocation(SourceRange range) {
  if (range.isValid())
    builder.setLoc(context.location(range));
}

mlir::OwningOpRef<mlir::ModuleOp> Emitter::emitProgram() {
  mlir::OwningOpRef<mlir::ModuleOp> owner = mlir::ModuleOp::create(builder.getLoc());
  module = *owner;
  builder.setInsertionPointToEnd(module.getBody());
  for (StringRef reserved : {"main", "accept", "reject"})
    uniqueSymbol(reserved);
  planEntries();
  findInitializers();
  defineTypes();

  // The blocks are built from the back, because the front ones do less if nothing later reads the
  // parser's status.
  auto prepend = [&](auto emit) {
    builder.setInsertionPointToStart(module.getBody());
    return mlir::FlatSymbolRefAttr::get(builder.getContext(), emit());
  };
  auto deparser = prepend([&] { return emitDeparser(); });
  auto update = prepend([&] {
    return emitControl("update_checksums", false, [&] { emitChecksums(/*isUpdate=*/true); });
  });
  auto egress = prepend([&] {
    return emitControl("egress", true, [&] {
      // A clone to egress has no metadata from the parser.
      if (clonesToEgress)
        emitInitializers();
      if (program.egress)
        emitBlock(program.egress->body);
    });
  });
  auto ingress = prepend([&] {
    return emitControl("ingress", true, [&] {
      emitEntry(0);
      beginDeclaration();
      emitImplicitExceptions();
    });
  });
  auto verify = prepend([&] {
    return emitControl("verify_checksums", false, [&] {
      if (readsChecksumError)
        emitChecksums(/*isUpdate=*/false);
    });
  });
  auto parser = prepend([&] { return emitParser(); });

  mlir::Operation *firstBlock = &module.getBody()->front();
  for (auto instance : llvm::make_early_inc_range(module.getOps<p4::InstanceOp>()))
    instance->moveBefore(firstBlock);
  builder.setInsertionPointToEnd(module.getBody());
  // The program is named after this place's file, and parsers are often in an included one.
  setLocation(program.entryControls.empty() ? program.start->name.range
                                            : program.entryControls.front()->name.range);
  p4::PackageOp::create(builder, "main", "V1Switch",
                        builder.getArrayAttr({parser, verify, ingress, egress, update, deparser}),
                        mlir::DictionaryAttr());
  return owner;
}

/// P4-14 has a namespace for each kind of thing, where the dialect has one.
StringRef Emitter::uniqueSymbol(StringRef name) {
  unsigned earlier = symbols[name]++;
  return builder.getStringAttr(earlier ? name + "." + llvm::Twine(earlier) : name).getValue();
}

/// A pragma as a P4-16 annotation, with its words as strings: `@stage(3)`, `@mode("fast")`.
static std::string spellAnnotation(const Pragma &pragma) {
  llvm::SmallVector<std::string> words;
  bool continuesWord = false;
  for (const frontend::Token &token : pragma.arguments) {
    if (token.is(frontend::TokenKind::Comma)) {
      continuesWord = false;
      continue;
    }
    if (!std::exchange(continuesWord, true) || token.hasLeadingSpace)
      words.emplace_back();
    words.back() += token.text();
  }
  for (std::string &word : words)
    if (!llvm::isDigit(word.front()) && word.front() != '"')
      word = '"' + word + '"';
  std::string name = "@" + pragma.name.text.str();
  return words.empty() ? name : name + "(" + llvm::join(words, ", ") + ")";
}

mlir::DictionaryAttr Emitter::annotationsOf(const Declaration &declaration) {
  if (declaration.pragmas.empty())
    return nullptr;
  mlir::NamedAttrList annotations;
  llvm::SmallVector<mlir::Attribute> source;
  for (const Pragma &pragma : declaration.pragmas) {
    source.push_back(builder.getStringAttr(spellAnnotation(pragma)));
    StringRef argument = pragma.arguments.empty() ? "" : pragma.arguments.front().text();
    uint32_t id = 0;
    if (pragma.name.text == "id" && !argument.getAsInteger(0, id))
      annotations.set("id", builder.getI64IntegerAttr(id));
    else if (pragma.name.text == "controller_header")
      annotations.set("controller_header", builder.getStringAttr(argument.trim('"')));
  }
  annotations.set("source", builder.getArrayAttr(source));
  return annotations.getDictionary(builder.getContext());
}

//===----------------------------------------------------------------------===//
// Types
//===----------------------------------------------------------------------===//

p4::RecordType Emitter::recordType(p4::RecordKind kind, StringRef name,
                                   llvm::ArrayRef<p4::FieldAttr> fields,
                                   mlir::DictionaryAttr notes) {
  return p4::RecordType::get(builder.getContext(), kind, builder.getStringAttr(name), fields,
                             notes);
}

p4::EnumType Emitter::enumType(StringRef name, llvm::ArrayRef<StringRef> members) {
  return p4::EnumType::get(builder.getContext(), builder.getStringAttr(name),
                           builder.getStrArrayAttr(members));
}

p4::RecordType Emitter::typeOfInstance(const Instance &instance) {
  p4::RecordType &type = recordTypes[{instance.type, instance.isMetadata}];
  if (type)
    return type;
  llvm::SmallVector<p4::FieldAttr> fields;
  for (const Field &field : instance.type->fields)
    fields.push_back(p4::FieldAttr::get(
        field.name.text,
        field.isVariable ? mlir::Type(p4::VarbitType::get(builder.getContext(), field.type.width))
                         : integerType(field.type)));
  return type = recordType(instance.isMetadata ? p4::RecordKind::Struct : p4::RecordKind::Header,
                           instance.type->name.text, fields, annotationsOf(*instance.type));
}

void Emitter::defineTypes() {
  errorType = enumType("error", {"NoError", "PacketTooShort", "NoMatch", "StackOutOfBounds",
                                 "HeaderTooShort", "ParserTimeout", "ParserInvalidArgument",
                                 "p4_pe_header_too_short"});
  algorithmType = enumType("HashAlgorithm", algorithmNames);
  cloneType = enumType("CloneType", {"I2E", "E2E", "I2I", "E2I"});
  auto number = [&](StringRef name, unsigned width) {
    return p4::FieldAttr::get(name, integerType({width}));
  };

  llvm::SmallVector<p4::FieldAttr> standard, headers, metadata;
  for (const SwitchField &field : switchFields())
    standard.push_back(number(field.name, field.width));
  standard.push_back(p4::FieldAttr::get("parser_error", errorType));
  standardType = recordType(p4::RecordKind::Struct, "standard_metadata_t", standard);

  // What v1model lacks goes in ordinary metadata, under a name that no program can declare.
  llvm::SmallVector<p4::FieldAttr> own = {
      number("parser_status", 8), number("parser_error_location", 8),
      number("entry", std::max(1u, llvm::Log2_32_Ceil(entries.size())))};
  for (const InitialValue &initial : llvm::make_second_range(initialValues))
    if (!initial.flag.empty())
      own.push_back(number(initial.flag, 1));
  metadata.push_back(p4::FieldAttr::get(
      "standard_metadata", recordType(p4::RecordKind::Struct, "standard_metadata", own)));

  for (const Instance &instance : program.instances) {
    if (&instance == program.standardMetadata)
      continue;
    mlir::Type type = typeOfInstance(instance);
    if (instance.stackSize)
      type = p4::ArrayType::get(builder.getContext(), instance.stackSize, type);
    (instance.isMetadata ? metadata : headers)
        .push_back(p4::FieldAttr::get(instance.name.text, type));
  }
  headersType = recordType(p4::RecordKind::Struct, "headers", headers);
  metadataType = recordType(p4::RecordKind::Struct, "metadata", metadata);
}

//===----------------------------------------------------------------------===//
// Blocks
//===----------------------------------------------------------------------===//

p4::InstanceOp Emitter::instantiate(const Declaration &declaration, StringRef externName,
                                    llvm::ArrayRef<mlir::Type> types,
                                    llvm::ArrayRef<mlir::Attribute> arguments) {
  p4::InstanceOp &instance = instances[&declaration];
  if (instance)
    return instance;
  auto atEnd = OpBuilder::atBlockEnd(module.getBody());
  return instance = p4::InstanceOp::create(
             atEnd, context.location(declaration.name.range), uniqueSymbol(declaration.name.text),
             p4::ExternType::get(builder.getContext(), builder.getStringAttr(externName), types),
             builder.getArrayAttr(arguments), builder.getStringAttr(declaration.name.text),
             annotationsOf(declaration));
}

StringRef Emitter::emitControl(StringRef name, bool hasStandard, Body body) {
  llvm::SmallVector<p4::ParameterAttr> signature = {
      p4::ParameterAttr::get(p4::Direction::InOut, "hdr", headersType),
      p4::ParameterAttr::get(p4::Direction::InOut, "meta", metadataType)};
  if (hasStandard)
    signature.push_back(
        p4::ParameterAttr::get(p4::Direction::InOut, "standard_metadata", standardType));
  const Control *source = name == "egress" ? program.egress : entries.front();
  setLocation(source ? source->name.range : program.start->name.range);
  auto control = p4::ControlOp::create(builder, uniqueSymbol(name), signature);
  mlir::Block *block = control.getBody();
  pipeline = Pipeline(block, 0);
  builder.setInsertionPointToEnd(block);
  body();
  return control.getSymName();
}

StringRef Emitter::emitDeparser() {
  auto packet = p4::ExternType::get(builder.getContext(), builder.getStringAttr("packet_out"), {});
  auto control =
      p4::ControlOp::create(builder, uniqueSymbol("deparser"),
                            {p4::ParameterAttr::get(p4::Direction::None, "packet", packet),
                             p4::ParameterAttr::get(p4::Direction::In, "hdr", headersType)});
  pipeline = Pipeline(control.getBody(), 1);
  builder.setInsertionPointToEnd(control.getBody());
  for (HeaderRef header : deparseOrder(program)) {
    setLocation(header.instance->name.range);
    p4::EmitOp::create(builder, headerPlace(header));
  }
  return control.getSymName();
}

void Emitter::emitChecksums(bool isUpdate) {
  for (const CalculatedField &calculated : program.calculatedFields) {
    const Term &field = *calculated.field;
    // Only the first clause whose condition holds counts.
    Value noneYet;
    for (const CalculatedField::Clause &clause : calculated.clauses) {
      if (clause.isUpdate != isUpdate)
        continue;
      setLocation(clause.calculationName.range);
      const Calculation &calculation = *clause.calculation;
      auto also = [&](Value lhs, Value rhs) {
        return lhs ? operate(Operator::And, lhs, rhs) : rhs;
      };
      Value holds = clause.condition ? emitCondition(*clause.condition) : boolean(true);
      Value applies = also(noneYet, holds);
      noneYet = also(noneYet, complement(holds));
      if (!isUpdate)
        applies = also(
            applies,
            emitValue({.kind = Term::Kind::Valid, .range = field.range, .header = field.header}));

      std::string name = isUpdate ? "update_checksum" : "verify_checksum";
      if (calculation.input->payload.isValid())
        name += "_with_payload";
      Value place = fieldPlace(field);
      callExtern(name, {applies, emitFieldList(*calculation.input), isUpdate ? place : read(place),
                        enumerator(algorithmType, nameOf(*calculation.algorithm))});
      if (isUpdate && calculation.avoidsZero) {
        Value zero = constant(llvm::APInt(), field.field->type);
        emitIf(also(applies, operate(Operator::Equal, read(place), zero)),
               [&] { assign(place, complement(zero)); });
      }
    }
  }
}

//===----------------------------------------------------------------------===//
// Initial values of metadata
//===----------------------------------------------------------------------===//

void Emitter::findInitializers() {
  bool copiesPackets = false;
  for (const Action &action : program.actions)
    for (const Step &step : action.steps)
      if (step.primitive) {
        copiesPackets |= step.primitive->kind >= PrimitiveKind::Resubmit;
        clonesToEgress |= step.primitive->kind == PrimitiveKind::CloneEgressToEgress ||
                          step.primitive->kind == PrimitiveKind::CloneIngressToEgress;
      }
  for (const Instance &instance : program.instances)
    for (const Instance::Initializer &initializer : instance.initializers) {
      Term field{.kind = Term::Kind::Field,
                 .range = initializer.fieldName.range,
                 .header = {&instance},
                 .field = initializer.field};
      std::string flag = (instance.name.text + "." + initializer.fieldName.text + ".isSet").str();
      if (!initializer.value->value.isZero())
        initialValues[{&instance, initializer.field}] = {field, initializer.value,
                                                         copiesPackets ? flag : ""};
    }
}

/// A value that a copy of the packet brings along replaces the initial one. The field's flag is
/// brought along with it, and so tells the two cases apart.
void Emitter::emitInitializers() {
  for (const InitialValue &initial : llvm::make_second_range(initialValues)) {
    setLocation(initial.field.range);
    if (initial.flag.empty()) {
      storeConverted(initial.field, *initial.value);
      continue;
    }
    Value flag = ownField(initial.flag);
    emitIf(operate(Operator::Equal, read(flag), constant(0, 1)), [&] {
      storeConverted(initial.field, *initial.value);
      assign(flag, constant(1, 1));
    });
  }
}

} // namespace braid::p4_14
