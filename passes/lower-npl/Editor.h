//===- Editor.h - The editor's calls, as changes to slots -----------------===//
//
// See Headers.h for the terms. The editor follows which slots each header may be
// bound to, and which of its fields may differ from theirs, so that a call copies
// only those.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "passes/lower-npl/Headers.h"

#include "llvm/ADT/SetVector.h"

#include <memory>

namespace braid::npl {

class Editor {
public:
  /// What may be true of one header at a point of the program.
  struct Facts {
    llvm::SmallSetVector<Slot *, 4> slots;
    /// The slots that its `add_header`s have made.
    llvm::SmallSetVector<Slot *, 2> added;
    llvm::BitVector unpublished;
  };
  /// Shared until it is changed, since most branches leave it alone.
  using Flow = std::shared_ptr<llvm::MapVector<Header *, Facts>>;

  /// A part of a checksum. If `bits` is set, only so many low bits count.
  struct Summand {
    mlir::Value value;
    mlir::Value bits;
  };

  Editor(const Places &places, PipeBuilder &out, Headers &headers)
      : places(places), out(out), headers(headers) {}

  /// Changes no bytes.
  void write(Header &header, unsigned part, mlir::Value value, unsigned low);
  void copy(Header &header, Header &source);
  void add(Header &header);
  void remove(Header &header);
  /// If the header is in the packet: writes what `makeValue` gives, and publishes.
  void replace(Header &header, unsigned part, unsigned low,
               llvm::function_ref<mlir::Value()> makeValue);
  /// With no `offset`, works at the end. `data` may be null.
  void splice(Header &header, std::optional<unsigned> offset, unsigned removed, mlir::Value data);

  /// The bits after a header that is in the packet, or with none, of the whole packet. `others`
  /// are added to them.
  mlir::Value countBitsAfter(Header *header, llvm::SmallVector<mlir::Value> others, unsigned width);
  /// The contents of the slots after a header that is in the packet.
  llvm::SmallVector<Summand> contentsAfter(Header &header);

  /// Joins the flow of another branch to the present one.
  void merge(const Flow &other);
  /// After all calls: lets added slots share their owners' fields where they can, and emits.
  void emitAll();

  Flow flow = std::make_shared<Flow::element_type>();
  /// The parsed slots, in their order on the wire.
  llvm::SmallVector<Slot *> wire;

private:
  /// A slot that is at this place in the packet if `isHere`.
  struct Position {
    Slot *slot;
    mlir::Value isHere;
  };

  Facts &factsOf(Header &header);
  mlir::Value isBound(Header &header, Slot &slot);
  void bind(Header &header, Slot &slot, mlir::Value flag);
  mlir::Value isInPacket(Header &header);
  void publish(Header &header, bool isKnownInPacket);

  std::optional<int> rankOf(Header &header);
  llvm::SmallVector<Position> layOut();
  llvm::SmallVector<Position> positionsAfter(Header &header);
  void shareFields();

  const Places &places;
  PipeBuilder &out;
  Headers &headers;
  /// In the packet that headers are added to: by `group.header`, and by `header` alone.
  llvm::StringMap<int> ranks;
};

} // namespace braid::npl
