//===- ProgramIndex.h - A program's declarations, numbered ----------------===//

#pragma once

#include "dialects/pipe/PipeOps.h"

#include "llvm/ADT/DenseMap.h"
#include "llvm/ADT/SmallVector.h"

#include <array>
#include <vector>

namespace braid::pipe {

using FieldId = unsigned;

struct HeaderFields {
  HeaderOp op;
  FieldId valid = 0;
  /// The members, and then the length if there is one.
  llvm::SmallVector<FieldId> contents;
};

/// Where a trip can start: at a parser or, with none, at a control.
struct TripStart {
  Side side = Side::Ingress;
  ParserOp parser;
};

/// A parser's states, in order, and the edges between them.
class StateGraph {
public:
  explicit StateGraph(ParserOp parser);

  /// `end` for no name.
  unsigned find(mlir::StringAttr name) const { return name ? numbers.at(name) : end; }
  /// Where the state's transition can lead, and `on_short` if the state touches the packet.
  llvm::SmallVector<unsigned> successors(unsigned state) const;

  std::vector<StateOp> states;
  /// Stands for the end of parsing.
  unsigned end = 0;
  unsigned onShort = 0;

private:
  llvm::DenseMap<mlir::StringAttr, unsigned> numbers;
};

/// Whether the op leaves its state when the packet is too short.
inline bool needsPacket(mlir::Operation *op) { return llvm::isa<PeekOp, AdvanceOp, ExtractOp>(op); }

/// Valid until a declaration is added or erased.
class ProgramIndex {
public:
  explicit ProgramIndex(ProgramOp program);

  FieldId field(mlir::Attribute symbol) const { return numberOf(symbol); }
  unsigned headerNumber(mlir::Attribute symbol) const { return numberOf(symbol); }
  const HeaderFields &header(mlir::Attribute symbol) const { return headers[numberOf(symbol)]; }
  unsigned tableNumber(mlir::Attribute symbol) const { return numberOf(symbol); }
  /// Indices into `starts`. The send must not be to the wire.
  unsigned startOf(SendOp send) const;
  unsigned entryStart() const { return entry; }

  std::vector<FieldOp> fields;
  std::vector<unsigned> widths;
  std::vector<HeaderFields> headers;
  std::vector<TableOp> tables;
  /// The first two are the two controls.
  std::vector<TripStart> starts{{Side::Ingress}, {Side::Egress}};

  struct Pipeline {
    std::vector<InputOp> inputs;
    ControlOp control;
    DeparserOp deparser;
  };
  const Pipeline &pipeline(Side side) const { return pipelines[size_t(side)]; }

private:
  unsigned numberOf(mlir::Attribute symbol) const { return numbers.at(symbol); }

  /// By symbol reference, which saves unwrapping it for each use.
  llvm::DenseMap<mlir::Attribute, unsigned> numbers;
  std::array<Pipeline, 2> pipelines;
  unsigned entry = 0;
};

void setCarriedFields(SendOp send, llvm::ArrayRef<mlir::Attribute> keeps,
                      llvm::ArrayRef<mlir::Attribute> sets, mlir::ValueRange values);

/// The code of a control, a deparser or a state.
inline mlir::Block &bodyOf(mlir::Operation *op) { return op->getRegion(0).front(); }

} // namespace braid::pipe
