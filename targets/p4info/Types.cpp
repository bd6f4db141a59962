//===- Types.cpp - The types that a controller sees -----------------------===//

#include "targets/p4info/Types.h"

namespace braid::p4info {

using llvm::StringRef;
using mlir::dyn_cast;

std::string bytesOf(const llvm::APInt &value) {
  llvm::APInt padded = value.zext(llvm::alignTo(std::max(1u, value.getBitWidth()), 8));
  std::string bytes;
  for (unsigned end = padded.getBitWidth(); end > 0; end -= 8)
    bytes += static_cast<char>(padded.extractBitsAsZExtValue(8, end - 8));
  return bytes;
}

llvm::SmallVector<p4::FieldAttr> flattenFields(p4::RecordType header) {
  llvm::SmallVector<p4::FieldAttr> fields;
  for (p4::FieldAttr field : header.getFields()) {
    auto record = dyn_cast<p4::RecordType>(field.getType());
    if (!record) {
      fields.push_back(field);
      continue;
    }
    for (p4::FieldAttr inner : flattenFields(record))
      fields.push_back(p4::FieldAttr::get(field.getName().str() + "." + inner.getName().str(),
                                          inner.getType(), inner.getAnnotations()));
  }
  return fields;
}

Types::Types(mlir::ModuleOp module, pb::P4TypeInfo &info) : info(info) {
  for (auto named : module.getOps<p4::TypeOp>())
    namedTypes[named.getTypeName()] = named;
}

unsigned Types::widthOf(mlir::Type type, const pb::P4DataTypeSpec &spec) const {
  if (spec.has_new_type()) {
    const pb::P4NewTypeSpec &definition = info.new_types().at(spec.new_type().name());
    if (definition.has_translated_type())
      return definition.translated_type().sdn_bitwidth();
  }
  if (auto varbit = dyn_cast<p4::VarbitType>(type))
    return varbit.getMaxWidth();
  return type.isInteger() ? type.getIntOrFloatBitWidth() : 0;
}

pb::P4DataTypeSpec Types::describe(mlir::Type type, StringRef name) {
  if (p4::TypeOp named = namedTypes.lookup(name))
    return describeNamed(named);
  if (auto record = dyn_cast<p4::RecordType>(type))
    return describeRecord(record);

  pb::P4DataTypeSpec spec;
  if (type.isSignlessInteger()) {
    spec.mutable_bool_();
  } else if (type.isSignedInteger()) {
    spec.mutable_bitstring()->mutable_int_()->set_bitwidth(type.getIntOrFloatBitWidth());
  } else if (type.isUnsignedInteger()) {
    spec.mutable_bitstring()->mutable_bit()->set_bitwidth(type.getIntOrFloatBitWidth());
  } else if (auto varbit = dyn_cast<p4::VarbitType>(type)) {
    spec.mutable_bitstring()->mutable_varbit()->set_max_bitwidth(varbit.getMaxWidth());
  } else if (auto enumType = dyn_cast<p4::EnumType>(type)) {
    auto members = enumType.getMembers().getAsValueRange<mlir::StringAttr>();
    if (enumType.getName() == "error") {
      spec.mutable_error();
      info.clear_error();
      for (StringRef member : members)
        info.mutable_error()->add_members(member.str());
    } else {
      spec.mutable_enum_()->set_name(enumType.getName().str());
      pb::P4EnumTypeSpec &definition = (*info.mutable_enums())[enumType.getName().str()] = {};
      for (StringRef member : members)
        definition.add_members()->set_name(member.str());
    }
  } else if (auto array = dyn_cast<p4::ArrayType>(type)) {
    pb::P4DataTypeSpec element = describe(array.getElement(), "");
    if (element.has_header()) {
      *spec.mutable_header_stack()->mutable_header() = element.header();
      spec.mutable_header_stack()->set_size(array.getSize());
    } else if (element.has_header_union()) {
      *spec.mutable_header_union_stack()->mutable_header_union() = element.header_union();
      spec.mutable_header_union_stack()->set_size(array.getSize());
    } else {
      // P4Runtime has no other arrays.
      for (unsigned i = 0; i < array.getSize(); ++i)
        *spec.mutable_tuple()->add_members() = element;
    }
  }
  return spec;
}

pb::P4DataTypeSpec Types::describeNamed(p4::TypeOp named) {
  std::string name = named.getTypeName().str();
  pb::P4DataTypeSpec spec;
  if (mlir::ArrayAttr members = named.getMembersAttr()) {
    spec.mutable_serializable_enum()->set_name(name);
    if (info.serializable_enums().contains(name))
      return spec;
    pb::P4SerializableEnumTypeSpec &definition = (*info.mutable_serializable_enums())[name];
    definition.mutable_underlying_type()->set_bitwidth(widthOf(named.getUnderlying(), {}));
    for (mlir::Attribute member : members) {
      auto pair = dyn_cast<mlir::ArrayAttr>(member);
      auto label = pair && pair.size() == 2 ? dyn_cast<mlir::StringAttr>(pair[0]) : nullptr;
      auto value = label ? dyn_cast<mlir::IntegerAttr>(pair[1]) : nullptr;
      if (!value)
        continue;
      auto &added = *definition.add_members();
      added.set_name(label.str());
      added.set_value(bytesOf(value.getValue()));
    }
    return spec;
  }

  spec.mutable_new_type()->set_name(name);
  if (info.new_types().contains(name))
    return spec;
  Annotations annotations(named.getAnnotationsAttr());
  pb::P4NewTypeSpec definition;
  annotations.copyTo(definition, {"p4runtime_translation"});
  const Annotation *translation = annotations.find("p4runtime_translation");
  if (translation && translation->arguments.size() == 2) {
    pb::P4NewTypeTranslation &translated = *definition.mutable_translated_type();
    translated.set_uri(translation->arguments[0].value.string_value());
    // The second argument is a width, `bit<W>` or `string`.
    const pb::Expression &target = translation->arguments[1].value;
    int32_t width = target.int64_value();
    StringRef text = target.string_value();
    if (text.consume_front("bit"))
      (void)text.trim("< >").getAsInteger(0, width);
    if (width)
      translated.set_sdn_bitwidth(width);
    else
      translated.mutable_sdn_string();
  } else {
    *definition.mutable_original_type() = describe(named.getUnderlying(), "");
  }
  (*info.mutable_new_types())[name] = definition;
  return spec;
}

pb::P4DataTypeSpec Types::describeRecord(p4::RecordType record) {
  std::string name = record.getName().str();
  auto describeField = [&](p4::FieldAttr field) {
    return describe(field.getType(), Annotations(field.getAnnotations()).typeName());
  };
  // Adding the members' types can move the entries of a map, so a definition is added last.
  pb::P4DataTypeSpec spec;
  if (name.empty()) {
    spec.mutable_tuple();
    for (p4::FieldAttr field : record.getFields())
      *spec.mutable_tuple()->add_members() = describeField(field);
  } else if (record.isHeader()) {
    spec.mutable_header()->set_name(name);
    pb::P4HeaderTypeSpec definition;
    for (p4::FieldAttr field : flattenFields(record)) {
      auto &member = *definition.add_members();
      member.set_name(field.getName().str());
      *member.mutable_type_spec() = describe(field.getType(), "").bitstring();
      if (field.getType().isSignlessInteger())
        member.mutable_type_spec()->mutable_bit()->set_bitwidth(1);
    }
    (*info.mutable_headers())[name] = definition;
  } else if (record.isUnion()) {
    spec.mutable_header_union()->set_name(name);
    pb::P4HeaderUnionTypeSpec definition;
    for (p4::FieldAttr field : record.getFields()) {
      auto &member = *definition.add_members();
      member.set_name(field.getName().str());
      *member.mutable_header() = describeField(field).header();
    }
    (*info.mutable_header_unions())[name] = definition;
  } else {
    spec.mutable_struct_()->set_name(name);
    if (info.structs().contains(name))
      return spec;
    pb::P4StructTypeSpec definition;
    for (p4::FieldAttr field : record.getFields()) {
      auto &member = *definition.add_members();
      member.set_name(field.getName().str());
      *member.mutable_type_spec() = describeField(field);
    }
    (*info.mutable_structs())[name] = definition;
  }
  return spec;
}

} // namespace braid::p4info
