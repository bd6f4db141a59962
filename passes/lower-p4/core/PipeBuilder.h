//===- PipeBuilder.h - Build a pipe program from values and places --------===//
//
// Code is only ever appended to a block, in the order in which it runs. That lets the builder know
// which fields hold constants, which loops and stack cursors need, and whether a field has changed
// since it was read. The blocks of an `scf.if` get their terminators in `finish`.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "dialects/pipe/BuildGauge.h"
#include "passes/lower-p4/core/Data.h"

#include "mlir/IR/OwningOpRef.h"
#include "llvm/ADT/StringSet.h"
#include "llvm/Support/StringSaver.h"

namespace braid::lower_p4 {

using Body = llvm::function_ref<void()>;

class PipeBuilder : public mlir::ImplicitLocOpBuilder {
public:
  using Value = mlir::Value;
  using Predicate = mlir::arith::CmpIPredicate;

  PipeBuilder(mlir::Location location, llvm::StringRef programName);
  PipeBuilder(const PipeBuilder &) = delete;
  ~PipeBuilder();

  // Declarations and blocks (PipeBuilder.cpp).

  pipe::ProgramOp program() { return *owner; }
  /// The code built so far, and the values and fields kept for it, in ops.
  uint64_t size() const;
  unsigned depth() const { return gauge.depth(); }
  /// `wanted`, or that with a number if it is taken.
  mlir::StringAttr uniqueSymbol(const llvm::Twine &wanted);
  /// Adds a declaration to the program, ahead of its code.
  template <typename Op, typename... Arguments>
  Op declare(Arguments &&...arguments) {
    mlir::OpBuilder above(firstCode, &gauge);
    return Op::create(above, getLoc(), std::forward<Arguments>(arguments)...);
  }
  /// Moves a parser to stand between the declarations and the control of its side.
  void placeBeforeControl(pipe::ParserOp parser);
  void moveTo(mlir::Block *block) { setInsertionPointToEnd(block); }
  const Moment *now();
  void moveTo(const Moment &moment);
  /// Builds only the branch that runs if `condition` is constant. Neither may hold a P4 jump.
  void ifThen(Value condition, Body thenBody, Body elseBody = {});
  /// Removes what is unused, makes the IR valid, and gives up the program (Cleanup.cpp).
  mlir::OwningOpRef<pipe::ProgramOp> finish();

  // Fields (PipeBuilder.cpp).

  /// Storage that starts each trip as zero. A field is declared when it is first used.
  Place allocate(const llvm::Twine &name, mlir::Type type, bool isLocal = false);
  Field &allocateField(const llvm::Twine &name, unsigned width, bool isLocal = false);
  /// Of a fixed place.
  llvm::MutableArrayRef<Field> fieldsOf(const Place &place);
  pipe::FieldOp declarationOf(Field &field);
  pipe::HeaderOp headerOf(Field &valid);
  Value read(Field &field);
  void write(Field &field, Value value, unsigned low = 0);
  void write(Field &field, uint64_t value) { write(field, constant(field.width, value)); }
  /// Records a write that some other op makes.
  void noteWrite(Field &field, mlir::IntegerAttr known = {});
  /// Has each trip through `side` start with a fact in the field.
  void input(pipe::Side side, Field &field, pipe::InputKind kind, uint64_t divisor = 0);

  // What is known of fields (PipeBuilder.cpp).

  void setKnown(Field &field, mlir::IntegerAttr value);
  /// Names the present state of knowledge.
  size_t mark() const { return changes.size(); }
  /// Returns to `mark`, and adds to `changed` the fields that differed since.
  void rollBack(size_t mark, llvm::SmallVectorImpl<Field *> &changed);
  void forget(llvm::ArrayRef<Field *> fields);
  void forgetSince(size_t mark);
  /// No earlier mark may be used again.
  void forgetAll();

  // Values and places (Places.cpp).

  /// Null for a leaf with no bits.
  Value valueOf(const Leaf &leaf);
  /// Of a number, Boolean or enum.
  Value valueOf(const Datum &scalar) { return valueOf(scalar.leaves.front()); }
  Leaf leafOf(Value value);
  Datum makeDatum(mlir::Type type, llvm::ArrayRef<Leaf> leaves);
  /// Cuts or zero-extends `value` to the number, Boolean or enum `type`.
  Datum scalar(mlir::Type type, Value value);
  /// From an attribute in the form of `p4.const`.
  Datum constantDatum(mlir::Type type, mlir::Attribute value);
  Datum zero(mlir::Type type) { return constantDatum(type, getUnitAttr()); }
  Datum select(Value condition, const Datum &ifTrue, const Datum &ifFalse);
  /// All slots as one number, which has at least one bit, and back.
  Value pack(const Datum &datum);
  llvm::APInt packConstant(mlir::Type type, mlir::Attribute value);
  Datum unpack(mlir::Type type, Value bits);
  /// A value from the bits that a packet has for it. Its headers are valid.
  Datum fromWire(mlir::Type type, Value bits);

  /// A field or an element, by position.
  Datum part(const Datum &whole, unsigned position);
  Place part(const Place &whole, unsigned position);
  /// The field must exist.
  Datum member(const Datum &record, llvm::StringRef name);
  Place member(const Place &record, llvm::StringRef name);
  Datum element(const Datum &array, Value index);
  /// The element `index - bias`.
  Place element(const Place &array, Value index, unsigned bias = 0);
  Datum load(const Place &place);
  void store(const Place &place, const Datum &datum);
  /// Cuts or zero-extends `value` to the number in `place`.
  void store(const Place &place, Value value) { store(place, scalar(place.type, value)); }
  /// Runs `body` on the first field of whichever choice holds.
  void forEachChoice(const Place &place, llvm::function_ref<void(Field *)> body);
  /// Makes the other members of a header's union invalid, if `isValid` holds.
  void displaceRivals(Field &valid, Value isValid);

  // Arithmetic that folds (Arithmetic.cpp). Where noted, null stands for a value with no bits.

  mlir::IntegerAttr numberAttr(const llvm::APInt &value);
  mlir::IntegerAttr numberAttr(unsigned width, uint64_t value);
  Value constant(const llvm::APInt &value);
  Value constant(unsigned width, uint64_t value);
  Value slice(Value value, unsigned low, unsigned width);
  /// Takes and may give null.
  Value concat(llvm::ArrayRef<Value> parts);
  /// Takes and may give null.
  Value resize(Value value, unsigned width, bool isSigned = false);
  template <typename Op, typename... Flags>
  Value apply(Value lhs, Value rhs, Flags... flags) {
    return createOrFold<Op>(lhs.getType(), lhs, rhs, flags...);
  }
  Value complement(Value value);
  Value both(Value lhs, Value rhs) { return apply<mlir::arith::AndIOp>(lhs, rhs); }
  Value either(Value lhs, Value rhs) { return apply<mlir::arith::OrIOp>(lhs, rhs); }
  Value compare(Predicate predicate, Value lhs, Value rhs);
  /// False if `number` is too large for `value`.
  Value equals(Value value, uint64_t number);
  Value select(Value condition, Value ifTrue, Value ifFalse);
  Value shiftLeft(Value value, Value amount);
  Value shiftRight(Value value, Value amount, bool isSigned);
  Value multiply(Value lhs, Value rhs);

  Layouts layouts;
  /// Of all stacks so far.
  llvm::SmallVector<Field *> cursors;

private:
  template <typename Item>
  llvm::ArrayRef<Item> save(llvm::ArrayRef<Item> items) {
    return items.copy(arena);
  }
  void describeFields(const llvm::Twine &name, mlir::Type type, Field *first, Field *valid);
  void appendConstant(mlir::Type type, mlir::Attribute value, llvm::SmallVectorImpl<Leaf> &leaves);
  Datum loadFrom(const Place &place, Field *first);
  void spillAcrossStates(pipe::ParserOp parser);
  void removeUnused(mlir::Block &block);

  pipe::BuildGauge gauge;
  mlir::OwningOpRef<pipe::ProgramOp> owner;
  mlir::Operation *firstCode = nullptr;
  llvm::BumpPtrAllocator arena;
  llvm::StringSaver strings{arena};
  /// With the last suffix that each has been given.
  llvm::StringMap<unsigned> symbols;
  llvm::DenseMap<mlir::StringAttr, Field *> declaredFields;
  /// Each change of `Field::known`, with the value before it.
  llvm::SmallVector<std::pair<Field *, mlir::IntegerAttr>> changes;
  uint64_t clock = 0;
};

/// How many low bits of `value` are surely zero.
unsigned trailingZeros(mlir::Value value);

} // namespace braid::lower_p4
