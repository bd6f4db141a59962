//===- P4Types.cpp - Types and attributes of the p4 dialect ---------------===//

#include "dialects/p4/P4Types.h"

#include "mlir/IR/Builders.h"
#include "mlir/IR/DialectImplementation.h"
#include "llvm/ADT/DenseSet.h"
#include "llvm/ADT/TypeSwitch.h"

#include <mutex>

using namespace mlir;
using namespace braid::p4;

#include "dialects/p4/P4Enums.cpp.inc"
#define GET_ATTRDEF_CLASSES
#include "dialects/p4/P4Attrs.cpp.inc"
#define GET_TYPEDEF_CLASSES
#include "dialects/p4/P4Types.cpp.inc"

namespace {

/// Up to this many names are searched in turn.
constexpr ptrdiff_t fewNames = 32;

/// The positions of names in wide records and enums. It lives with the dialect, as types are
/// immutable.
class NameIndex : public DialectInterface::Base<NameIndex> {
public:
  MLIR_DEFINE_EXPLICIT_INTERNAL_INLINE_TYPE_ID(NameIndex)

  explicit NameIndex(Dialect *dialect) : Base(dialect) {}

  template <typename Names>
  std::optional<unsigned> find(Type type, const Names &names, StringRef name) {
    std::lock_guard lock(mutex);
    auto &positions = types[type];
    if (positions.empty())
      for (auto [index, each] : llvm::enumerate(names))
        positions.try_emplace(each, index);
    auto found = positions.find(name);
    return found == positions.end() ? std::nullopt : std::optional(found->second);
  }

private:
  std::mutex mutex;
  DenseMap<Type, DenseMap<StringRef, unsigned>> types;
};

template <typename Names>
std::optional<unsigned> findName(Type type, const Names &names, StringRef name) {
  if (llvm::size(names) > fewNames)
    return type.getDialect().getRegisteredInterface<NameIndex>()->find(type, names, name);
  auto found = llvm::find(names, name);
  return found == names.end() ? std::nullopt : std::optional<unsigned>(found - names.begin());
}

} // namespace

void P4Dialect::registerTypesAndAttributes() {
  addInterfaces<NameIndex>();
  addAttributes<
#define GET_ATTRDEF_LIST
#include "dialects/p4/P4Attrs.cpp.inc"
      >();
  addTypes<
#define GET_TYPEDEF_LIST
#include "dialects/p4/P4Types.cpp.inc"
      >();
}

static ParseResult parseAnnotations(AsmParser &parser, DictionaryAttr &annotations) {
  NamedAttrList list;
  if (parser.parseOptionalAttrDict(list))
    return failure();
  if (!list.empty())
    annotations = list.getDictionary(parser.getContext());
  return success();
}

static void printAnnotations(AsmPrinter &printer, DictionaryAttr annotations) {
  if (annotations && !annotations.empty())
    printer << ' ' << annotations;
}

static FieldAttr parseField(AsmParser &parser) {
  std::string name;
  Type type;
  DictionaryAttr annotations;
  if (parser.parseKeywordOrString(&name) || parser.parseColonType(type) ||
      parseAnnotations(parser, annotations))
    return {};
  return FieldAttr::get(name, type, annotations);
}

static void printField(AsmPrinter &printer, FieldAttr field) {
  printer.printKeywordOrString(field.getName());
  printer << ": " << field.getType();
  printAnnotations(printer, field.getAnnotations());
}

Attribute FieldAttr::parse(AsmParser &parser, Type) {
  FieldAttr field;
  if (parser.parseLess() || !(field = parseField(parser)) || parser.parseGreater())
    return {};
  return field;
}

void FieldAttr::print(AsmPrinter &printer) const {
  printer << '<';
  printField(printer, *this);
  printer << '>';
}

Type ParameterAttr::getArgumentType() const {
  return isWritten() ? RefType::get(getType()) : getType();
}

Type RecordType::parse(AsmParser &parser) {
  SMLoc start = parser.getCurrentLocation();
  if (parser.parseLess())
    return {};
  FailureOr<RecordKind> kind = FieldParser<RecordKind>::parse(parser);
  std::string name;
  SmallVector<FieldAttr> fields;
  DictionaryAttr annotations;
  auto parseOne = [&] { return success(bool(fields.emplace_back(parseField(parser)))); };
  if (failed(kind) || parser.parseString(&name) ||
      parser.parseCommaSeparatedList(AsmParser::Delimiter::Square, parseOne) ||
      parseAnnotations(parser, annotations) || parser.parseGreater())
    return {};
  MLIRContext *context = parser.getContext();
  return parser.getChecked<RecordType>(start, context, *kind, StringAttr::get(context, name),
                                       fields, annotations);
}

void RecordType::print(AsmPrinter &printer) const {
  printer << '<' << stringifyEnum(getKind()) << ' ' << getName() << " [";
  llvm::interleaveComma(getFields(), printer, [&](FieldAttr field) { printField(printer, field); });
  printer << ']';
  printAnnotations(printer, getAnnotations());
  printer << '>';
}

LogicalResult RecordType::verify(function_ref<InFlightDiagnostic()> emitError, RecordKind kind,
                                 StringAttr, ArrayRef<FieldAttr> fields, DictionaryAttr) {
  llvm::SmallDenseSet<StringAttr, 16> names;
  for (FieldAttr field : fields) {
    if (!names.insert(field.getName()).second)
      return emitError() << "field " << field.getName() << " is declared twice";
    auto record = llvm::dyn_cast<RecordType>(field.getType());
    if (kind == RecordKind::Union && !(record && record.isHeader()))
      return emitError() << "member " << field.getName() << " of a union is not a header";
    if (llvm::isa<RefType>(field.getType()))
      return emitError() << "field " << field.getName() << " is a reference";
  }
  return success();
}

std::optional<unsigned> RecordType::findField(StringRef name) const {
  auto nameOf = [](FieldAttr field) { return field.getName().getValue(); };
  return findName(*this, llvm::map_range(getFields(), nameOf), name);
}

bool ArrayType::isStack() const {
  auto record = llvm::dyn_cast<RecordType>(getElement());
  return record && record.getKind() != RecordKind::Struct;
}

std::optional<unsigned> EnumType::findMember(StringRef name) const {
  auto nameOf = [](Attribute member) {
    auto text = llvm::dyn_cast<StringAttr>(member);
    return text ? text.getValue() : StringRef();
  };
  return findName(*this, llvm::map_range(getMembers(), nameOf), name);
}

Type braid::p4::valueType(Type type) {
  auto reference = dyn_cast<RefType>(type);
  return reference ? reference.getValue() : type;
}

SmallVector<Type> braid::p4::partTypes(Type type) {
  SmallVector<Type> parts;
  if (auto array = dyn_cast<ArrayType>(type))
    parts.assign(array.getSize(), array.getElement());
  else if (auto record = dyn_cast<RecordType>(type))
    for (FieldAttr field : record.getFields())
      parts.push_back(field.getType());
  return parts;
}

bool braid::p4::isConstantOf(Attribute value, Type type) {
  if (auto integer = dyn_cast<IntegerAttr>(value))
    return integer.getType() == type;
  if (auto text = dyn_cast<StringAttr>(value)) {
    auto enumType = dyn_cast<EnumType>(type);
    return enumType ? enumType.findMember(text).has_value() : isa<StringType>(type);
  }
  if (auto parts = dyn_cast<ArrayAttr>(value)) {
    // The size first, since the type may claim billions of parts.
    auto array = dyn_cast<ArrayType>(type);
    return (array ? array.getSize() == parts.size() : isa<RecordType>(type)) &&
           llvm::equal(parts, partTypes(type), isConstantOf);
  }
  return isa<UnitAttr>(value);
}

bool braid::p4::areKeysetsOf(ArrayAttr keysets, TypeRange types) {
  return llvm::equal(keysets, types, [](Attribute keyset, Type type) {
    if (auto mask = dyn_cast<MaskAttr>(keyset))
      return mask.getValue().getType() == type && mask.getMask().getType() == type;
    if (auto range = dyn_cast<RangeAttr>(keyset))
      return range.getLow().getType() == type && range.getHigh().getType() == type;
    return isConstantOf(keyset, type);
  });
}
