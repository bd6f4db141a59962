//===- Trips.cpp - Cut the program into trips through the chip ------------===//
//
// A chip parses first and then matches, while NPL may do either at any time. So
// each `parse_begin` and `parse_continue` starts a *segment*. A packet that needs
// the parser for its next segment goes round again, and any other runs on. The
// first `parse_begin` needs no trip of its own if the code before it can run in
// the parser, or after it. `mmu.execute()` divides ingress from egress.
//
//===----------------------------------------------------------------------===//

#include "passes/lower-npl/Lowering.h"

#include "dialects/IrSupport.h"

#include "llvm/Support/SaveAndRestore.h"

using namespace mlir;

namespace braid::npl {
namespace {

constexpr unsigned maxSegments = 64;

// The values of a side's `step` field.
unsigned readyFor(size_t segment) { return 2 * segment; }
unsigned waitingFor(size_t segment) { return 2 * segment - 1; }

/// The fields that some pipe code reads and writes.
struct Accesses {
  void add(Operation *code, SymbolTable &declarations) {
    code->walk([&](Operation *op) {
      if (auto read = dyn_cast<pipe::ReadOp>(op)) {
        reads.insert(read.getFieldAttr());
      } else if (auto write = dyn_cast<pipe::WriteOp>(op)) {
        writes.insert(write.getFieldAttr());
      } else if (auto extract = dyn_cast<pipe::ExtractOp>(op)) {
        auto header = declarations.lookup<pipe::HeaderOp>(extract.getHeader());
        writes.insert_range(header.getFields());
        writes.insert_range(ArrayRef<Attribute>{header.getValidAttr(), header.getLengthAttr()});
      }
    });
  }

  bool conflictsWith(const Accesses &other) const {
    auto otherWrites = [&](Attribute field) { return other.writes.contains(field); };
    auto otherReads = [&](Attribute field) { return other.reads.contains(field); };
    return llvm::any_of(reads, otherWrites) || llvm::any_of(writes, otherWrites) ||
           llvm::any_of(writes, otherReads);
  }

  DenseSet<Attribute> reads;
  DenseSet<Attribute> writes;
};

bool isWiring(Operation &op) {
  return isa<arith::ConstantOp, pipe::ReadOp, pipe::WriteOp, pipe::SliceOp, pipe::ConcatOp>(op);
}

} // namespace

Lowering::Lowering(ModuleOp module, ProgramOp source)
    : module(module), source(source), places(module, symbols),
      out(source.getLoc(), source.getProgramName().empty() ? "main" : source.getProgramName()),
      headers(module, places, out), editor(places, out, headers), registers(module, places, out) {}

void Lowering::survey() {
  module.walk([&](Operation *op) {
    surveyTableUse(op);
    edits |=
        isa<AddHeaderOp, DeleteHeaderOp, ReplaceFieldOp, ChecksumOp, UpdateLengthOp, SpliceOp>(op);
    needsLength |= isa<UpdateLengthOp, HeaderLengthOp>(op);
    if (auto checksum = dyn_cast<ChecksumOp>(op))
      needsTailChecksum |= checksum.getPayload().has_value();
    else if (auto bind = dyn_cast<BindOp>(op))
      bindsByTarget[bind.getTargetAttr()].push_back(bind);
  });
}

Lowering::~Lowering() {
  for (Segment &segment : segments)
    clearNest(*segment.code);
}

OwningOpRef<pipe::ProgramOp> Lowering::run() {
  survey();
  declareTables();
  out.loc = source.getLoc();
  if (edits) {
    FailureOr<SmallVector<SymbolRefAttr>> order = findWireOrder(module, places);
    if (failed(order))
      return nullptr;
    for (SymbolRefAttr header : *order)
      editor.wire.push_back(headers.header(header).parsed);
  }
  beginSegment(nullptr);
  lowerSteps(bodyOf(source), nullptr);
  if (!hasFailed) {
    out.loc = source.getLoc();
    finishProgram();
  }
  return hasFailed ? nullptr : std::move(out.program);
}

//===----------------------------------------------------------------------===//
// Steps
//===----------------------------------------------------------------------===//

bool Lowering::endsTrip(Operation *op) {
  if (auto execute = dyn_cast<ExecuteOp>(op)) {
    auto function = places.find<SpecialFunctionOp>(execute.getTargetAttr());
    return function && builtInOf(function) == BuiltIn::Mmu;
  }
  if (auto call = dyn_cast<CallOp>(op))
    op = places.resolve(call.getTargetAttr());
  if (op->getNumRegions() == 0)
    return isa<ParseBeginOp, ParseContinueOp>(op);
  if (auto [known, isNew] = tripEnders.try_emplace(op, false); !isNew)
    return known->second;
  llvm::SaveAndRestore deeper(depth, depth + 1);
  bool ends =
      spend(op) && llvm::any_of(op->getRegions(), [&](Region &region) {
        return llvm::any_of(region.getOps(), [&](Operation &inner) { return endsTrip(&inner); });
      });
  return tripEnders[op] = ends;
}

void Lowering::lowerSteps(Block &block, Field guard) {
  llvm::SaveAndRestore deeper(depth, depth + 1);
  for (Operation &op : block) {
    if (isExpression(&op) || !spend(&op))
      continue;
    out.loc = op.getLoc();
    if (!endsTrip(&op)) {
      branch(guard ? out.read(guard) : out.constant(1, 1), [&] { lowerStatement(&op); });
    } else if (auto call = dyn_cast<CallOp>(op)) {
      lowerSteps(bodyOf(places.resolve(call.getTargetAttr())), guard);
    } else if (op.getNumRegions() != 0) {
      lowerBranchingStep(&op, guard);
    } else if (auto mmu = dyn_cast<ExecuteOp>(op)) {
      if (guard || side == pipe::Side::Egress) {
        fail(mmu) << "`mmu.execute()` divides the program, so it must run once, for every packet";
        return;
      }
      endSide(mmu);
      receiveCopy(mmu);
    } else {
      lowerParseStep(&op, guard);
    }
  }
}

/// The arms outlast a trip, so each has a field that says whether it was taken.
void Lowering::lowerBranchingStep(Operation *op, Field guard) {
  Value tested = lower(op->getOperand(0));
  Value remains = guard ? out.read(guard) : out.constant(1, 1);
  SmallVector<Field> taken;
  for (size_t arm = 0; arm < op->getNumRegions(); ++arm) {
    auto cases = dyn_cast<SwitchOp>(op);
    Value holds = cases ? matchesCase(cases, tested, arm) : arm == 0 ? tested : out.constant(1, 1);
    out.write(taken.emplace_back(out.field("$arm" + Twine(guardCount++), 1)),
              out.both(remains, holds));
    remains = out.both(remains, out.invert(holds));
  }
  bool before = mayHaveParsed, after = before;
  for (auto [region, flag] : llvm::zip(op->getRegions(), taken)) {
    mayHaveParsed = before;
    if (!region.empty())
      lowerSteps(region.front(), flag);
    after |= mayHaveParsed;
  }
  mayHaveParsed = after;
}

void Lowering::beginSegment(pipe::ParserOp parser) {
  out.segment = segments.emplace_back(Segment{parser, std::make_unique<Block>()}).code.get();
  out.setInsertionPointToEnd(out.segment);
}

void Lowering::lowerParseStep(Operation *op, Field guard) {
  auto name = op->getAttrOfType<FlatSymbolRefAttr>("target");
  bool begins = isa<ParseBeginOp>(op);
  if (begins && mayHaveParsed)
    return (void)(fail(op) << "a packet may reach `parse_begin` twice; use `parse_break` and "
                              "`parse_continue`");
  if (segments.size() == maxSegments)
    return (void)(fail(op) << "the parser is started more often than the limit of " << maxSegments
                           << " times");
  if (!begins && !mayHaveParsed)
    return;
  pipe::ParserOp parser = lowerParser(places.find<NodeOp>(name));
  out.loc = op->getLoc();
  mayHaveParsed = true;
  if (begins && !guard && segments.size() == 1 && !registers.awaitLoading() && parseAtEntry(parser))
    return;

  registers.endSegment();
  Value parses = guard ? out.read(guard) : out.constant(1, 1);
  if (!begins)
    parses = out.both(parses, out.equals(out.read(pausedAt()), numberOfNode(name)));
  out.when(
      parses, [&] { out.set(stepField(), waitingFor(segments.size())); },
      [&] { out.set(stepField(), readyFor(segments.size())); });
  beginSegment(parser);
}

/// Moves the plain copies with which the side begins into the parser. The rest stays, and so runs
/// after the parser, which is right if neither can tell.
bool Lowering::parseAtEntry(pipe::ParserOp parser) {
  Block &code = *out.segment;
  Block::iterator rest = llvm::find_if_not(code, isWiring);
  while (rest != code.begin() && !isa<pipe::WriteOp>(*std::prev(rest)))
    --rest;
  SymbolTable declarations(*out.program);
  Accesses ofParser, ofRest;
  ofParser.add(parser, declarations);
  for (Operation &op : llvm::make_range(rest, code.end()))
    ofRest.add(&op, declarations);
  auto isUsedByRest = [&](Operation &op) {
    return llvm::any_of(op.getUsers(), [&](Operation *user) {
      return rest != code.end() && !code.findAncestorOpInBlock(*user)->isBeforeInBlock(&*rest);
    });
  };
  if (ofRest.conflictsWith(ofParser) || std::any_of(code.begin(), rest, isUsedByRest))
    return false;
  Block &start = *cast<pipe::StateOp>(parser.getBody()->front()).getBody();
  start.getOperations().splice(start.begin(), code.getOperations(), code.begin(), rest);
  entryParsers[size_t(side)] = parser;
  return true;
}

//===----------------------------------------------------------------------===//
// The ends of the sides
//===----------------------------------------------------------------------===//

pipe::SendOp Lowering::send(pipe::Content content, pipe::Next next, pipe::Destination destination,
                            Value target) {
  return sends.emplace_back(out.add<pipe::SendOp>(content, next, destination, target, nullptr,
                                                  nullptr, nullptr, ValueRange(), Value(),
                                                  Value()));
}

void Lowering::afterLastSegment(Code code) {
  if (dropsOnThisSide)
    out.when(out.read(out.findField("$dropped")), [&] {
      count(stringifyEnum(side) + ".packet_drop", dropCodes, out.read(out.findField("$drop_code")));
    });

  out.setInsertionPointToEnd(out.program->getDeparser(side).getBody());
  for (auto [index, segment] : llvm::enumerate(segments)) {
    if (index == 0)
      continue;
    out.when(out.equals(out.read(stepField()), waitingFor(index)), [&] {
      Value step = out.constant(stepField().getWidth(), readyFor(index));
      pipe::SendOp again =
          send(pipe::Content::Fields,
               side == pipe::Side::Ingress ? pipe::Next::Ingress : pipe::Next::Egress,
               pipe::Destination::Direct, Value());
      again.setParserAttr(symbolOf(segment.parser));
      again.setSetsAttr(out.getArrayAttr(symbolOf(stepField())));
      again.getValuesMutable().assign(step);
    });
  }
  Value goesOn = out.constant(1, 1);
  if (segments.size() > 1)
    goesOn = out.equals(out.read(stepField()), readyFor(segments.size() - 1));
  if (std::exchange(dropsOnThisSide, false))
    goesOn = out.both(goesOn, out.invert(out.read(out.findField("$dropped"))));
  out.when(goesOn, code);
  registers.endSegment();
  assembleControl(side, segments);
  segments.clear();
}

void Lowering::assembleControl(pipe::Side side, MutableArrayRef<Segment> parts) {
  out.setInsertionPointToEnd(out.program->getControl(side).getBody());
  for (auto [index, segment] : llvm::enumerate(parts))
    out.when(parts.size() == 1 ? out.constant(1, 1)
                               : out.equals(out.read(stepField()), readyFor(index)),
             [&] {
               out.getBlock()->getOperations().splice(out.getInsertionPoint(),
                                                      segment.code->getOperations());
             });
}

/// With no `mmu`, all of the program is ingress.
void Lowering::endSide(ExecuteOp mmu) {
  if (!entryParsers[0]) {
    llvm::SaveAndRestore atStart(mayHaveParsed, false);
    entryParsers[0] = lowerParser(nullptr);
  }
  out.program->setEntryAttr(symbolOf(entryParsers[0]));
  afterLastSegment([&] { sendCopies(mmu); });
  side = pipe::Side::Egress;
  beginSegment(nullptr);
}

void Lowering::finishProgram() {
  bool hasMmu = side == pipe::Side::Egress;
  if (!hasMmu)
    endSide(nullptr);
  auto sendOut = [&](Value length) {
    bool changesPort = hasMmu && hasOutPort;
    pipe::SendOp last =
        send(edits ? pipe::Content::Deparsed : pipe::Content::Received, pipe::Next::Wire,
             changesPort ? pipe::Destination::Port : pipe::Destination::Direct,
             changesPort ? out.read(outPort()) : Value());
    if (length)
      last.getTruncateMutable().assign(length);
  };
  afterLastSegment([&] {
    Field reasons = out.findField("$drop_reasons");
    Field cut = out.findField("$truncate_to");
    out.when(reasons ? out.equals(out.read(reasons), 0) : out.constant(1, 1), [&] {
      out.when(
          cut ? out.equals(out.read(cut), 0) : out.constant(1, 1), [&] { sendOut(Value()); },
          [&] { sendOut(out.read(cut)); });
    });
  });
  if (edits) {
    out.setInsertionPointToStart(out.program->getDeparser(pipe::Side::Egress).getBody());
    editor.emitAll();
  }

  // The optimizer finds out which of them matter.
  ArrayAttr everything = out.getArrayAttr(llvm::map_to_vector(
      out.program->getOps<Field>(), [](Field field) -> Attribute { return symbolOf(field); }));
  for (pipe::SendOp each : sends) {
    if (each.getNext() != pipe::Next::Wire)
      each.setKeepsAttr(everything);
    if (each.getNext() == pipe::Next::Egress && !each.getParser() && entryParsers[1])
      each.setParserAttr(symbolOf(entryParsers[1]));
  }
  out.removeUnusedValues();
}

} // namespace braid::npl
