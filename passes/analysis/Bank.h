//===- Bank.h - The share of a large state object that an op reaches ------===//

#pragma once

#include "mlir/IR/BuiltinAttributes.h"
#include "mlir/IR/Operation.h"

namespace braid::pipe {

/// As `Bank` in proto/config.proto.
struct Bank {
  uint32_t number = 0;
  uint32_t indexBits = 0;
};

constexpr llvm::StringLiteral bankAttribute = "pipe.bank";

inline std::optional<Bank> bankOf(mlir::Operation *op) {
  auto numbers =
      llvm::dyn_cast_or_null<mlir::DenseI32ArrayAttr>(op->getDiscardableAttr(bankAttribute));
  if (!numbers || numbers.size() != 2 || numbers[0] < 0 || numbers[1] < 0 || numbers[1] >= 32)
    return std::nullopt;
  return Bank{uint32_t(numbers[0]), uint32_t(numbers[1])};
}

inline void setBank(mlir::Operation *op, Bank bank) {
  op->setDiscardableAttr(
      bankAttribute, mlir::DenseI32ArrayAttr::get(op->getContext(),
                                                  {int32_t(bank.number), int32_t(bank.indexBits)}));
}

} // namespace braid::pipe
