//===- Psa.h - The Portable Switch Architecture ---------------------------===//
//
// Ingress and egress share no fields: each parses and deparses, and only the metadata of the
// packet's path travels between them. docs/psa.md lists what the specification leaves to a target.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "passes/lower-p4/core/Lowering.h"
#include "passes/lower-p4/psa/PathMetadata.h"
#include "passes/lower-p4/psa/RunningSum.h"

namespace braid::lower_p4 {

class Psa final : public Architecture {
public:
  explicit Psa(Lowering &core) : core(core), out(core.out) {}

  void lowerPackage(p4::PackageOp main) override;
  bool declareInstance(p4::InstanceOp instance) override;
  void declareTable(p4::TableOp source, pipe::TableOp table) override;
  void beginBlock(mlir::Operation *block) override;
  bool lowerCall(ExternCall &call) override;

private:
  using Value = mlir::Value;

  /// The blocks of ingress or of egress, and the standard metadata of a trip through them.
  struct Half {
    p4::ParserOp parser;
    p4::ControlOp control;
    p4::ControlOp deparser;
    pipe::ParserOp entry;
    Place parserInput;
    Place input;
    Place output;
    /// Only egress has this.
    Place deparserInput;
  };

  // Pipeline.cpp
  bool findBlocks(p4::PackageOp main);
  uint32_t constantNamed(p4::PackageOp main, llvm::StringRef name);
  bool allocateStorage();
  bool hasFields(mlir::Type record, llvm::ArrayRef<llvm::StringRef> names);
  Field &fieldOf(const Place &record, llvm::StringRef name) {
    return out.member(record, name).field();
  }
  void runHalf(pipe::Side side, llvm::ArrayRef<Place> parserMetadata,
               llvm::ArrayRef<Place> deparserMetadata);
  Value readOutput(const Half &half, llvm::StringRef name);
  Send makeSend(pipe::Content content, const Half &next, llvm::StringRef path,
                const PathMetadata &metadata);
  void sendClone(const Half &from, pipe::Content content, llvm::StringRef path,
                 const PathMetadata &metadata);
  void endIngress();
  void endEgress();
  void declareInputs();

  // Externs.cpp
  pipe::HashAlgorithm algorithmOf(p4::InstanceOp instance);
  void declareChecksum(p4::InstanceOp instance, pipe::HashAlgorithm algorithm, unsigned width);
  p4::InstanceOp instanceIn(p4::TableOp table, llvm::StringRef property,
                            llvm::ArrayRef<llvm::StringRef> externNames);
  void declareEmptyGroupAction(p4::TableOp source, pipe::TableOp table);
  bool lowerPathTest(ExternCall &call);
  bool lowerHash(ExternCall &call);
  bool lowerChecksum(ExternCall &call, llvm::StringRef method);
  bool lowerMeter(ExternCall &call, bool isDirect);
  bool lowerMethod(ExternCall &call);

  // Rules.cpp
  void checkPlacement(p4::PackageOp main);
  void checkProperties(p4::TableOp table, p4::InstanceOp profile);
  void checkProfileUse(p4::TableOp table, p4::InstanceOp profile);
  /// These report a second owner, and a use from outside the owner.
  bool claim(p4::InstanceOp direct, p4::TableOp table);
  bool isInOwner(p4::InstanceOp direct);

  Lowering &core;
  PipeBuilder &out;
  Half ingress;
  Half egress;
  PathMetadata normal, resubmitted, recirculated, ingressClone, egressClone;
  uint32_t recirculationPort = 0;

  /// The table of each direct counter and meter, and the first of each action profile.
  llvm::DenseMap<mlir::Operation *, p4::TableOp> owners;
  llvm::DenseMap<mlir::Operation *, mlir::FlatSymbolRefAttr> digests;
  llvm::DenseMap<mlir::Operation *, std::unique_ptr<RunningSum>> checksums;
  /// The checksums that each parser or control declares.
  llvm::DenseMap<mlir::Operation *, llvm::SmallVector<RunningSum *, 1>> checksumsOf;
};

} // namespace braid::lower_p4
