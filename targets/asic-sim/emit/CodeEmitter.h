//===- CodeEmitter.h - Operands, instructions and words -------------------===//

#pragma once

#include "passes/analysis/Bank.h"
#include "passes/analysis/ControlPlane.h"
#include "passes/map/Phv.h"
#include "proto/config.pb.h"

namespace braid::pipe {

/// Shared by all the parts of one config.
class CodeEmitter {
public:
  CodeEmitter(ProgramOp program, const ControlPlaneDescription &objects, v1::Config &config);

  /// Reports the first fault only. Emission goes on, and its result is dropped.
  void fail(mlir::Operation *op, const llvm::Twine &message);
  bool hasFailed() const { return failed; }

  llvm::ArrayRef<ContainerSlice> slices(Side of, FieldId field) const {
    return layouts[size_t(of)][field];
  }
  /// The fields that have bits which another also has.
  llvm::BitVector findOverlaid(Side of) const;
  /// A parser's place in the list of its side.
  uint32_t parserNumber(mlir::Attribute symbol) const { return parserNumbers.at(symbol); }

  /// These add bits at the less significant end. A field with no containers is zero.
  static void append(v1::Operand &operand, v1::Slice::Source source, uint32_t index,
                     uint32_t offset, uint32_t bits);
  static void appendConstant(v1::Operand &operand, const llvm::APInt &value);
  void appendField(v1::Operand &operand, Side of, FieldId field, unsigned low,
                   unsigned width) const;
  void appendField(v1::Operand &operand, Side of, FieldId field) const {
    appendField(operand, of, field, 0, index.widths[field]);
  }
  /// With `lowBits`, only so many of the low bits.
  void appendValue(v1::Operand &operand, mlir::Value value, unsigned lowBits = ~0U);

  void setOrigin(v1::Origin &origin, mlir::Location loc);
  void setCondition(v1::Condition &condition, mlir::Value value, mlir::Operation *user);
  void setInstruction(v1::Instruction &instruction, mlir::Operation *op);
  /// Passes over the ops that touch the packet, and the terminator.
  void addWord(v1::Word &word, mlir::Block &code);

  const ProgramIndex index;
  const ControlPlaneDescription &objects;
  /// Whose containers the code reads and writes.
  Side side = Side::Ingress;

private:
  void setHash(v1::Instruction &instruction, HashOp op);
  void setAtom(v1::Atom &atom, RegisterUpdateOp op);

  v1::Config &config;
  std::array<std::vector<llvm::SmallVector<ContainerSlice, 2>>, 2> layouts;
  llvm::DenseMap<mlir::Attribute, uint32_t> parserNumbers;
  llvm::DenseMap<mlir::StringAttr, uint32_t> fileNumbers;
  uint32_t randomStreams = 0;
  bool failed = false;
};

void describeBank(v1::Bank &message, Bank bank);

void emitParser(CodeEmitter &code, ParserOp parser, v1::Pipeline &pipeline);
void emitDeparsers(CodeEmitter &code, ProgramOp program, v1::Config &config);

} // namespace braid::pipe
