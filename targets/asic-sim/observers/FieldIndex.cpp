//===- FieldIndex.cpp - From containers back to the program's fields ------===//

#include "targets/asic-sim/observers/FieldIndex.h"

#include "targets/asic-sim/control/Values.h"
#include "targets/asic-sim/loader/Operands.h"

namespace braid::sim {
namespace {

bool isPresent(const v1::FieldName &field, FieldIndex::Containers containers) {
  return !field.has_valid_container() || containers[field.valid_container()] != 0;
}

/// The hardware does not read the names, so the loader has not checked them.
bool isWellFormed(const v1::FieldName &field, const v1::Pipeline &pipeline) {
  auto containers = static_cast<uint32_t>(pipeline.container_bits_size());
  auto isInContainer = [&](const v1::Slice &slice) {
    return slice.source() == v1::Slice::CONTAINER && slice.index() < containers &&
           slice.bits() != 0 && uint64_t{slice.offset()} + slice.bits() <= 32;
  };
  return (!field.has_valid_container() || field.valid_container() < containers) &&
         llvm::all_of(field.location().slices(), isInContainer);
}

} // namespace

FieldIndex::FieldIndex(const v1::Pipeline &pipeline)
    : partsByContainer(pipeline.container_bits_size()),
      contentsByValidBit(pipeline.container_bits_size()),
      sharedBits(pipeline.container_bits_size()) {
  std::vector<uint32_t> usedBits(sharedBits.size());
  for (const v1::FieldName &field : pipeline.field_names()) {
    if (!isWellFormed(field, pipeline))
      continue;
    for (const v1::Slice &slice : field.location().slices()) {
      sharedBits[slice.index()] |= usedBits[slice.index()] & maskOf(slice);
      usedBits[slice.index()] |= maskOf(slice);
    }
    // The compiler's own fields start with a dollar sign.
    if (field.name().starts_with('$'))
      continue;
    order.try_emplace(&field, order.size());
    for (const v1::Slice &slice : field.location().slices())
      partsByContainer[slice.index()].push_back({&field, maskOf(slice)});
    if (field.has_valid_container())
      contentsByValidBit[field.valid_container()].push_back(&field);
  }
}

void FieldIndex::collect(uint32_t container, uint32_t mask, std::optional<uint32_t> unit,
                         Fields &fields) const {
  for (auto [field, fieldMask] : partsByContainer[container]) {
    bool isAlone = (fieldMask & mask & ~sharedBits[container]) != 0;
    bool isInUse = unit ? llvm::binary_search(field->units(), *unit) : field->has_valid_container();
    if (isAlone || ((fieldMask & mask) != 0 && isInUse))
      fields.insert(field);
  }
}

FieldIndex::Fields FieldIndex::changed(Containers before, Containers after,
                                       std::optional<uint32_t> unit) const {
  Fields fields;
  for (auto [container, old, now] : llvm::enumerate(before, after)) {
    if (old == now)
      continue;
    collect(container, old ^ now, unit, fields);
    if (!unit)
      fields.insert_range(contentsByValidBit[container]);
  }
  fields.remove_if([&](const v1::FieldName *field) { return !isPresent(*field, after); });
  auto sorted = fields.takeVector();
  llvm::sort(sorted, [&](const v1::FieldName *a, const v1::FieldName *b) {
    return order.lookup(a) < order.lookup(b);
  });
  return {sorted.begin(), sorted.end()};
}

FieldIndex::Fields FieldIndex::invalidReads(llvm::ArrayRef<const v1::Operand *> operands,
                                            Containers containers, uint32_t unit) const {
  Fields invalid;
  llvm::SmallDenseSet<uint32_t> containersRead;
  for (const v1::Operand *operand : operands) {
    forEachContainerSlice(*operand, [&](const v1::Slice &slice) {
      containersRead.insert(slice.index());
      Fields meanings;
      collect(slice.index(), maskOf(slice), unit, meanings);
      if (llvm::none_of(meanings,
                        [&](const v1::FieldName *field) { return isPresent(*field, containers); }))
        invalid.insert_range(meanings);
    });
  }
  invalid.remove_if([&](const v1::FieldName *field) {
    return containersRead.contains(field->valid_container());
  });
  return invalid;
}

bool FieldIndex::isNamed(const v1::Operand &operand, uint32_t unit) const {
  Fields fields;
  forEachContainerSlice(operand, [&](const v1::Slice &slice) {
    collect(slice.index(), maskOf(slice), unit, fields);
  });
  return !fields.empty();
}

llvm::APInt FieldIndex::valueOf(const v1::Operand &operand, Containers containers) {
  unsigned low = bitsOf(operand);
  llvm::APInt value(low, 0);
  for (const v1::Slice &slice : operand.slices()) {
    low -= slice.bits();
    bool isConstant = slice.source() == v1::Slice::CONSTANT;
    value.insertBits(isConstant ? slice.constant() : containers[slice.index()] >> slice.offset(),
                     low, slice.bits());
  }
  return value;
}

std::string FieldIndex::describe(const v1::Operand &operand, Containers containers,
                                 uint32_t unit) const {
  Fields fields;
  uint64_t bits = 0;
  forEachContainerSlice(operand, [&](const v1::Slice &slice) {
    collect(slice.index(), maskOf(slice), unit, fields);
    bits += slice.bits();
  });
  std::string value = formatValue(valueOf(operand, containers));
  if (fields.empty())
    return bits == 0 ? value : "a computed " + value;
  bool isWhole = fields.size() == 1 && bits == bitsOf(fields[0]->location());
  auto names = llvm::map_range(fields, [](const v1::FieldName *field) { return field->name(); });
  return (isWhole ? "" : "bits of ") + llvm::join(names, " and ") + " (" + value + ")";
}

std::string FieldIndex::describe(const v1::Condition &condition, Containers containers,
                                 uint32_t unit) const {
  // From EQUAL on.
  constexpr const char *operators[] = {" == ", " != ", " < ", " <= ", " < ", " <= "};
  std::vector<std::string> terms;
  for (const v1::Condition::Term &term : condition.terms()) {
    std::vector<std::string> comparisons;
    for (const v1::Condition::Comparison &comparison : term.comparisons())
      comparisons.push_back(describe(comparison.left(), containers, unit) +
                            operators[comparison.opcode() - v1::EQUAL] +
                            describe(comparison.right(), containers, unit));
    terms.push_back(comparisons.empty() ? "true" : llvm::join(comparisons, " && "));
  }
  return terms.empty() ? "false" : llvm::join(terms, " || ");
}

} // namespace braid::sim
