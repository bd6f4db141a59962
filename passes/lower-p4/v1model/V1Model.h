//===- V1Model.h - The v1model architecture, as bmv2 runs it --------------===//
//
// P4-14 runs on it too, with a few externs that `v1model.p4` does not declare: direct registers,
// clones to ingress and two more hash algorithms.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "passes/lower-p4/core/Lowering.h"

namespace braid::lower_p4 {

class V1Model final : public Architecture {
public:
  explicit V1Model(Lowering &core) : core(core), out(core.out) {}

  void lowerPackage(p4::PackageOp main) override;
  bool declareInstance(p4::InstanceOp instance) override;
  void declareTable(p4::TableOp source, pipe::TableOp table) override;
  void beginAction(p4::TableOp table) override;
  void beforeSetValid(const Place &header, bool valid) override;
  bool lowerCall(ExternCall &call) override;

private:
  using Value = mlir::Value;
  using FieldList = llvm::SmallVector<Field *>;

  /// The values of `instance_type`.
  enum class Path : uint8_t {
    Normal = 0,
    IngressClone = 1,
    EgressClone = 2,
    Recirculated = 4,
    Replicated = 5,
    Resubmitted = 6,
  };

  /// A copy of the packet that code can ask for, and that is made when the trip ends.
  struct Request {
    /// Holds 0, or the number from 1 of the list of fields that the last call asked to keep.
    Field *choice = nullptr;
    llvm::SmallVector<FieldList, 1> lists;
  };

  struct DirectMeter {
    /// A place of the source. As on bmv2, it gets the colour whichever action runs.
    Value result;
    /// For the action that is being built.
    Value colour;
  };

  struct Blocks {
    p4::ParserOp parser;
    p4::ControlOp verify, ingress, egress, update, deparser;
  };

  static constexpr unsigned dropPort = 511;

  // Pipeline.cpp
  bool allocateStorage(const Blocks &blocks);
  Field &standardField(llvm::StringRef name) { return fieldOf(standard, name); }
  Field &fieldOf(const Place &record, llvm::StringRef name);
  void declareInputs();
  pipe::ParserOp buildCloneParser(p4::ParserOp parser);
  void endIngress(pipe::ParserOp cloneParser);
  void endEgress(const Datum &headersBeforeDeparser);
  Send makeSend(pipe::Content content, pipe::Next next, Path path);
  Send makeSendToIngress(pipe::Content content, Path path, const FieldList &kept);
  void sendTruncated(Send send);
  void forRequest(const Request &request, llvm::function_ref<void(const FieldList &)> body);
  Value isAbsent(const Request &request);

  // Externs.cpp
  Value findMeterResult(p4::TableOp table, p4::InstanceOp meter);
  void storeColour(const Place &place, Value colour);
  void readDirectMeter(const DirectMeter &meter, const Place &place);
  bool lowerMethod(ExternCall &call);
  bool lowerDirectMethod(ExternCall &call);
  bool lowerCopy(ExternCall &call);
  bool lowerChecksum(ExternCall &call);
  void ask(Request &request, llvm::StringRef name, FieldList kept);
  void appendAnnotated(const Place &place, const llvm::APInt &index, FieldList &fields);
  FieldList fieldsToKeep(const Datum &argument, bool isIndex);
  void markToDrop(const Place &metadata);
  void truncate(Value length);
  void digest(const Datum &data, p4::ExternCallOp op);
  pipe::HashAlgorithm algorithmNamed(llvm::StringRef name);

  Lowering &core;
  PipeBuilder &out;
  Place headers;
  Place metadata;
  Place standard;
  pipe::ParserOp entry;

  /// Those of a side are indexed by it.
  std::array<Request, 2> cloneToEgress;
  std::array<Request, 2> cloneToIngress;
  Request resubmit;
  Request recirculate;
  Field *session = nullptr;
  Field *isTruncated = nullptr;
  Field *truncatedLength = nullptr;
  /// The bytes that `setValid` and `setInvalid` have added, if egress reads `packet_length`.
  Field *growth = nullptr;

  /// The table of each direct counter, meter and register, and the other way round.
  llvm::DenseMap<mlir::Operation *, p4::TableOp> owners;
  llvm::DenseMap<mlir::Operation *, llvm::SmallVector<p4::InstanceOp, 1>> directState;
  llvm::DenseMap<mlir::Operation *, DirectMeter> directMeters;
  llvm::DenseMap<std::pair<mlir::Type, mlir::Operation *>, mlir::FlatSymbolRefAttr> digests;
  unsigned namelessDigests = 0;
};

} // namespace braid::lower_p4
