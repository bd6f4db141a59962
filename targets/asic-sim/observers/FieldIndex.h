//===- FieldIndex.h - From containers back to the program's fields --------===//

#pragma once

#include "proto/config.pb.h"
#include "targets/asic-sim/model/Observer.h"

#include "llvm/ADT/SetVector.h"

namespace braid::sim {

/// Several fields may share bits of a container, if they are never in use together. Which of them
/// the bits mean depends on the valid headers and on the unit that touches them.
class FieldIndex {
public:
  using Containers = Observer::Containers;
  using Fields = llvm::SmallSetVector<const v1::FieldName *, 8>;

  explicit FieldIndex(const v1::Pipeline &pipeline);

  /// The fields that hold other values in `after`, in the program's order, but for those of
  /// invalid headers. Without `unit` the parser did it, and a new header shows all its fields.
  Fields changed(Containers before, Containers after, std::optional<uint32_t> unit) const;

  /// The fields of invalid headers that the operands read without also reading the valid bit.
  Fields invalidReads(llvm::ArrayRef<const v1::Operand *> operands, Containers containers,
                      uint32_t unit) const;

  /// Whether the operand is, at least in part, one of the program's fields.
  bool isNamed(const v1::Operand &operand, uint32_t unit) const;

  /// Such as `hdr.ipv4.ttl (0x40) == 0x00`.
  std::string describe(const v1::Condition &condition, Containers containers, uint32_t unit) const;

  static llvm::APInt valueOf(const v1::Operand &operand, Containers containers);

private:
  struct Part {
    const v1::FieldName *field;
    uint32_t mask;
  };

  std::string describe(const v1::Operand &operand, Containers containers, uint32_t unit) const;
  void collect(uint32_t container, uint32_t mask, std::optional<uint32_t> unit,
               Fields &fields) const;

  std::vector<llvm::SmallVector<Part, 2>> partsByContainer;
  std::vector<std::vector<const v1::FieldName *>> contentsByValidBit;
  /// Of each container, the bits that several fields have.
  std::vector<uint32_t> sharedBits;
  llvm::DenseMap<const v1::FieldName *, unsigned> order;
};

} // namespace braid::sim
