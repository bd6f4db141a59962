//===- Headers.h - Headers as the program sees them, and as bytes ---------===//
//
// A *header* is what the program names: working fields and `_PRESENT`. A *slot*
// is a run of the packet's bytes, parsed or added, and is what the deparser emits.
// A header is *bound* to a slot by extraction, assignment or `add_header`, and
// only the editor's calls copy from it to the slot.
//
// A parsed header and its slot share each field until one of them is changed.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "dialects/npl/Places.h"
#include "passes/lower-npl/PipeBuilder.h"

#include "llvm/ADT/BitVector.h"
#include "llvm/ADT/MapVector.h"

#include <deque>

namespace braid::npl {

constexpr unsigned lengthBits = 32;

struct Header;

struct Slot {
  Header *owner = nullptr;
  bool isAdded = false;
  std::string name;
  /// As in `Header`.
  llvm::SmallVector<Field> parts;
  Field valid;
  /// A varbit is a `pipe.header` of its own, so that the fixed part can give its length.
  Field varbitValid;
  pipe::HeaderOp fixedHeader;
  pipe::HeaderOp varbitHeader;
  /// The parts of an added slot that its owner's fields cannot stand in for.
  llvm::BitVector diverged;
  /// The headers, other than its owner, that may be bound to it.
  llvm::SmallVector<Header *> viewers;
};

struct Header {
  bool hasVarbit() const { return bool(length); }
  unsigned fixedCount() const { return parts.size() - (hasVarbit() ? 2 : 0); }

  mlir::SymbolRefAttr place;
  std::string name;
  HeaderLengthOp length;
  unsigned fixedBits = 0;
  llvm::DenseMap<mlir::StringAttr, unsigned> partByName;
  /// The fields and, after a varbit, its length in bits. A varbit is right-aligned.
  llvm::SmallVector<Field> parts;
  Field present;
  /// Null unless some parser node extracts it.
  Slot *parsed = nullptr;
  llvm::SmallVector<Slot *> added;
  /// Whether it is bound to each slot. It is bound to `parsed` unless a flag says otherwise.
  llvm::MapVector<Slot *, Field> bindings;
};

class Headers {
public:
  Headers(mlir::ModuleOp module, const Places &places, PipeBuilder &out);

  Header &header(mlir::SymbolRefAttr place);
  Slot &addSlot(Header &owner);
  void declareHeaders(Slot &slot);

  /// Gives a parsed header a field of its own, before it or its slot's is changed.
  void separate(Header &header, unsigned part);
  void separatePresent(Header &header);
  /// After an extraction: fills the fields that are no longer shared.
  void copyFromSlot(Header &header);

  std::deque<Slot> slots;

private:
  void separate(Field &own, Field shared);

  const Places &places;
  PipeBuilder &out;
  llvm::DenseSet<mlir::Attribute> extracted;
  bool varbitsGrow = false;
  std::deque<Header> headers;
  llvm::DenseMap<mlir::Attribute, Header *> headersByPlace;
};

/// The headers that the parser can extract, in an order that every packet has them in. Reports an
/// error if there is no such order.
mlir::FailureOr<llvm::SmallVector<mlir::SymbolRefAttr>> findWireOrder(mlir::ModuleOp module,
                                                                      const Places &places);

} // namespace braid::npl
