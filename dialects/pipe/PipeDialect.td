//===- PipeDialect.td - The dialect and its enumerations ---*- tablegen -*-===//

#ifndef BRAID_PIPE_DIALECT_TD
#define BRAID_PIPE_DIALECT_TD

include "mlir/IR/EnumAttr.td"
include "mlir/IR/OpBase.td"
include "mlir/IR/SymbolInterfaces.td"
include "mlir/Interfaces/InferTypeOpInterface.td"
include "mlir/Interfaces/SideEffectInterfaces.td"

def Pipe_Dialect : Dialect {
  let name = "pipe";
  let cppNamespace = "::braid::pipe";
  let summary = "A switch program with no language or architecture left in it";
  let dependentDialects = ["::mlir::arith::ArithDialect", "::mlir::scf::SCFDialect"];
  let hasConstantMaterializer = 1;
}

class Pipe_Op<string mnemonic, list<Trait> traits = []> : Op<Pipe_Dialect, mnemonic, traits>;

// An op that names a declaration, and checks that use.
class Pipe_UserOp<string mnemonic, list<Trait> traits = []>
    : Pipe_Op<mnemonic, traits # [DeclareOpInterfaceMethods<SymbolUserOpInterface>]>;

defvar Pipe_Declaration = [Symbol, HasParent<"ProgramOp">];

def Pipe_Bits : Type<CPred<"::braid::pipe::isBits($_self)">,
                     "signless integer of at least one bit", "::mlir::IntegerType">;
def Pipe_BitsAttr : TypeAttrOf<Pipe_Bits>;
def Pipe_Count : ConfinedAttr<I64Attr, [IntNonNegative]>;
def Pipe_Offset : ConfinedAttr<I32Attr, [IntNonNegative]>;
def Pipe_IntegersAttr : TypedArrayAttrBase<APIntAttr, "array of integers">;

def Pipe_Fields : Resource<"::braid::pipe::FieldResource">;
def Pipe_Packet : Resource<"::braid::pipe::PacketResource">;
def Pipe_State : Resource<"::braid::pipe::StateResource">;

defvar Pipe_Changes = [MemRead<Pipe_State>, MemWrite<Pipe_State>];

defvar Pipe_Code = [HasParent<"ProgramOp">, IsolatedFromAbove, NoRegionArguments, NoTerminator,
                    SingleBlock];

class Pipe_Enum<string name, string summary, list<I32EnumAttrCase> cases>
    : I32EnumAttr<name, summary, cases> {
  let cppNamespace = "::braid::pipe";
}

def Pipe_Phase : Pipe_Enum<"Phase", "how far a program has come", [
  I32EnumAttrCase<"Lowered", 0, "lowered">,
  I32EnumAttrCase<"Parallel", 1, "parallel">,
  I32EnumAttrCase<"Mapped", 2, "mapped">,
  I32EnumAttrCase<"Placed", 3, "placed">]>;

def Pipe_Side : Pipe_Enum<"Side", "a pipeline", [
  I32EnumAttrCase<"Ingress", 0, "ingress">,
  I32EnumAttrCase<"Egress", 1, "egress">]>;

// The enumerations below have the numbers and meanings of their namesakes in proto/.

def Pipe_InputKind : Pipe_Enum<"InputKind", "a fact about a trip", [
  I32EnumAttrCase<"IngressPort", 0, "ingress_port">,
  I32EnumAttrCase<"EgressPort", 1, "egress_port">,
  I32EnumAttrCase<"Length", 2, "length">,
  I32EnumAttrCase<"Instance", 3, "instance">,
  I32EnumAttrCase<"Queue", 4, "queue">,
  I32EnumAttrCase<"EnqueueDepth", 5, "enqueue_depth">,
  I32EnumAttrCase<"DequeueDepth", 6, "dequeue_depth">,
  I32EnumAttrCase<"IngressTime", 7, "ingress_time">,
  I32EnumAttrCase<"EnqueueTime", 8, "enqueue_time">,
  I32EnumAttrCase<"QueueDelay", 9, "queue_delay">,
  I32EnumAttrCase<"TripTime", 10, "trip_time">]>;

def Pipe_MatchKind : Pipe_Enum<"MatchKind", "how a key is matched", [
  I32EnumAttrCase<"Exact", 0, "exact">,
  I32EnumAttrCase<"Ternary", 1, "ternary">,
  I32EnumAttrCase<"Lpm", 2, "lpm">,
  I32EnumAttrCase<"Range", 3, "range">,
  I32EnumAttrCase<"Optional", 4, "optional">,
  I32EnumAttrCase<"Selector", 5, "selector">]>;

def Pipe_HashAlgorithm : Pipe_Enum<"HashAlgorithm", "a hash algorithm", [
  I32EnumAttrCase<"Identity", 0, "identity">,
  I32EnumAttrCase<"Crc16", 1, "crc16">,
  I32EnumAttrCase<"Crc16Ccitt", 2, "crc16_ccitt">,
  I32EnumAttrCase<"Crc32", 3, "crc32">,
  I32EnumAttrCase<"Csum16", 4, "csum16">,
  I32EnumAttrCase<"Xor16", 5, "xor16">,
  I32EnumAttrCase<"Xxh64", 6, "xxh64">]>;

def Pipe_Content : Pipe_Enum<"Content", "what a send carries", [
  I32EnumAttrCase<"Deparsed", 0, "deparsed">,
  I32EnumAttrCase<"Received", 1, "received">,
  I32EnumAttrCase<"Fields", 2, "fields">]>;

def Pipe_Next : Pipe_Enum<"Next", "where a send's next trip is", [
  I32EnumAttrCase<"Wire", 0, "wire">,
  I32EnumAttrCase<"Ingress", 1, "ingress">,
  I32EnumAttrCase<"Egress", 2, "egress">]>;

def Pipe_Destination : Pipe_Enum<"Destination", "what a send's target names", [
  I32EnumAttrCase<"Direct", 0, "direct">,
  I32EnumAttrCase<"Port", 1, "port">,
  I32EnumAttrCase<"Group", 2, "group">,
  I32EnumAttrCase<"Session", 3, "session">,
  I32EnumAttrCase<"Bitmap", 4, "bitmap">]>;

#endif
