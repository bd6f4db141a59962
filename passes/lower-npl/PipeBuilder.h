//===- PipeBuilder.h - Write a pipe program, folding on the way -----------===//

#pragma once

#include "dialects/pipe/Bits.h"
#include "dialects/pipe/BuildGauge.h"
#include "dialects/pipe/PipeOps.h"

#include "llvm/ADT/StringMap.h"
#include "llvm/ADT/StringSet.h"

namespace braid::npl {

using Field = pipe::FieldOp;

/// Names that the lowering invents start with `$`, or have one after a dot.
class PipeBuilder : public mlir::OpBuilder {
public:
  PipeBuilder(mlir::Location loc, llvm::StringRef name);
  PipeBuilder(const PipeBuilder &) = delete;
  ~PipeBuilder();

  /// Puts an op among the declarations.
  template <typename Op, typename... Arguments>
  Op declare(Arguments &&...arguments) {
    InsertionGuard guard(*this);
    setInsertionPoint(firstCode);
    return Op::create(*this, loc, std::forward<Arguments>(arguments)...);
  }
  template <typename Op, typename... Arguments>
  Op add(Arguments &&...arguments) {
    return Op::create(*this, loc, std::forward<Arguments>(arguments)...);
  }
  template <typename Op, typename... Arguments>
  mlir::Value compute(Arguments &&...arguments) {
    return createOrFold<Op>(loc, std::forward<Arguments>(arguments)...);
  }

  /// The field of this name, which is made on first use.
  Field field(const llvm::Twine &name, unsigned width);
  Field findField(const llvm::Twine &name) const { return fields.lookup(name.str()); }
  /// A field that holds a fact about each trip through `side`.
  Field input(pipe::Side side, const llvm::Twine &name, unsigned width, pipe::InputKind kind,
              uint64_t divisor = 0, uint64_t modulus = 0);

  mlir::Value read(Field field) { return add<pipe::ReadOp>(field); }
  void write(Field field, mlir::Value value, unsigned low = 0) {
    add<pipe::WriteOp>(field, value, low);
  }
  void set(Field field, uint64_t value) { write(field, constant(field.getWidth(), value)); }

  mlir::Value constant(const llvm::APInt &value) { return pipe::makeConstant(*this, loc, value); }
  mlir::Value constant(unsigned width, uint64_t value) {
    return pipe::makeConstant(*this, loc, width, value);
  }
  mlir::Value slice(mlir::Value input, unsigned low, unsigned width) {
    return pipe::makeSlice(*this, loc, input, low, width);
  }
  mlir::Value concat(mlir::ValueRange parts) { return pipe::makeConcat(*this, loc, parts); }
  mlir::Value resize(mlir::Value input, unsigned width) {
    return pipe::makeResize(*this, loc, input, width);
  }
  /// `value << amount`, in `width` bits.
  mlir::Value shiftLeft(mlir::Value value, unsigned amount, unsigned width);
  /// `flag ? number : 0`, which as wiring costs no instruction.
  mlir::Value gate(mlir::Value flag, uint64_t number);

  /// The operands may differ in width.
  mlir::Value compare(mlir::arith::CmpIPredicate predicate, mlir::Value left, mlir::Value right);
  mlir::Value equals(mlir::Value value, uint64_t number);
  mlir::Value both(mlir::Value a, mlir::Value b) { return compute<mlir::arith::AndIOp>(a, b); }
  mlir::Value either(mlir::Value a, mlir::Value b) { return compute<mlir::arith::OrIOp>(a, b); }
  mlir::Value invert(mlir::Value value);
  mlir::Value select(mlir::Value condition, mlir::Value yes, mlir::Value no) {
    return compute<mlir::arith::SelectOp>(condition, yes, no);
  }

  using Code = llvm::function_ref<void()>;
  /// If the condition is constant, only one of the two is called.
  void when(mlir::Value condition, Code then, Code otherwise = nullptr);
  /// Puts code at the start of the current segment: the code between two steps that end a trip.
  void atSegmentStart(Code code);

  void removeUnusedValues();

  pipe::BuildGauge gauge;
  mlir::OwningOpRef<pipe::ProgramOp> program;
  mlir::Block *segment = nullptr;
  mlir::Location loc;

private:
  mlir::Operation *firstCode;
  llvm::StringMap<Field> fields;
};

inline mlir::FlatSymbolRefAttr symbolOf(mlir::Operation *declaration) {
  return mlir::FlatSymbolRefAttr::get(declaration);
}

} // namespace braid::npl
