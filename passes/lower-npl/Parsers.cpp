//===- Parsers.cpp - From parser nodes to states --------------------------===//
//
// Every test becomes a transition, with `&&` and `||` as jumps, since a TCAM is
// all the logic that a parser has. The optimizer joins the states again.
//
//===----------------------------------------------------------------------===//

#include "passes/lower-npl/Lowering.h"

using namespace mlir;
using Predicate = mlir::arith::CmpIPredicate;

namespace braid::npl {

class ParserLowering {
public:
  ParserLowering(Lowering &lowering, pipe::ParserOp parser)
      : lowering(lowering), out(lowering.out), parser(parser) {}

  void run(NodeOp start);

private:
  /// Null for the end of parsing.
  using State = StringAttr;

  struct Pending {
    State state;
    Block *block;
    State after;
    StringRef node;
  };

  State invent() { return out.getStringAttr(node + ".$" + Twine(++inventedCount)); }
  void begin(State state);
  void jump(State next) { out.add<pipe::TransitionOp>(next); }
  void transition(Value key, State otherwise, ArrayRef<std::pair<pipe::Ternary, State>> cases);
  State stateOfNode(FlatSymbolRefAttr name);
  State stateOfRegion(Region &region, State after);

  void lowerBlock(Block &block, State after);
  void lowerTest(Value condition, State yes, State no);
  void lowerExtract(Header &header);
  void lowerVarbit(Header &header);
  void consume(Value bits);

  Lowering &lowering;
  PipeBuilder &out;
  pipe::ParserOp parser;
  std::deque<Pending> pending;
  DenseSet<Attribute> reached;
  StringRef node;
  State finish;
  unsigned inventedCount = 0;
};

void ParserLowering::begin(State state) {
  out.setInsertionPointToEnd(parser.getBody());
  out.setInsertionPointToEnd(out.add<pipe::StateOp>(state).getBody());
}

void ParserLowering::transition(Value key, State otherwise,
                                ArrayRef<std::pair<pipe::Ternary, State>> cases) {
  out.setInsertionPointToEnd(&out.add<pipe::TransitionOp>(otherwise, key).getCases().front());
  for (const auto &[pattern, next] : cases)
    out.add<pipe::CaseOp>(pattern.value & pattern.mask, pattern.mask, next);
}

ParserLowering::State ParserLowering::stateOfNode(FlatSymbolRefAttr name) {
  if (reached.insert(name).second)
    pending.push_back(
        {name.getAttr(), &bodyOf(lowering.places.resolve(name)), finish, name.getValue()});
  return name.getAttr();
}

ParserLowering::State ParserLowering::stateOfRegion(Region &region, State after) {
  if (region.empty() || region.front().empty())
    return after;
  if (auto next = dyn_cast<NextNodeOp>(region.front().front()))
    return stateOfNode(next.getTargetAttr());
  return pending.emplace_back(Pending{invent(), &region.front(), after, node}).state;
}

void ParserLowering::run(NodeOp start) {
  if (lowering.needsTailChecksum)
    parser.setOnShortAttr(finish = out.getStringAttr("$finish"));
  begin(out.getStringAttr("$start"));
  if (lowering.mayHaveParsed)
    out.set(lowering.pausedAt(), 0);
  else if (lowering.needsLength)
    out.write(lowering.bitsLeft(),
              out.shiftLeft(out.read(out.input(lowering.side, "length", lengthBits - 3,
                                               pipe::InputKind::Length)),
                            3, lengthBits));
  jump(start ? stateOfNode(symbolOf(start)) : finish);
  for (; !pending.empty(); pending.pop_front()) {
    Pending next = pending.front();
    node = next.node;
    out.loc = next.block->getParentOp()->getLoc();
    begin(next.state);
    lowerBlock(*next.block, next.after);
  }
  if (finish) {
    begin(finish);
    out.write(lowering.tailChecksum(),
              out.add<pipe::HashOp>(out.getI16Type(), pipe::HashAlgorithm::Csum16, ValueRange(),
                                    nullptr, ValueRange(), /*payload=*/true, Value()));
    jump(nullptr);
  }
}

void ParserLowering::lowerBlock(Block &block, State after) {
  for (Operation &op : block) {
    if (isExpression(&op) || !lowering.spend(&op))
      continue;
    out.loc = op.getLoc();
    if (auto next = dyn_cast<NextNodeOp>(op))
      return jump(stateOfNode(next.getTargetAttr()));
    if (auto pause = dyn_cast<ParseBreakOp>(op)) {
      out.set(lowering.pausedAt(), lowering.numberOfNode(pause.getTargetAttr()));
      return jump(finish);
    }
    if (auto extract = dyn_cast<ExtractOp>(op)) {
      lowerExtract(lowering.headers.header(extract.getHeader()));
      continue;
    }
    if (!isa<IfOp, SwitchOp>(op)) {
      lowering.lowerStatement(&op);
      continue;
    }

    bool isLast = &op == &block.back();
    State rest = isLast ? after : invent();
    if (auto test = dyn_cast<IfOp>(op)) {
      State yes = stateOfRegion(test.getThenRegion(), rest);
      lowerTest(test.getCondition(), yes, stateOfRegion(test.getElseRegion(), rest));
    } else {
      auto choice = cast<SwitchOp>(op);
      SmallVector<std::pair<pipe::Ternary, State>> cases;
      for (auto [label, mask, region] :
           llvm::zip(choice.getLabels().getAsValueRange<IntegerAttr>(),
                     choice.getMasks().getAsValueRange<IntegerAttr>(), choice.getCases()))
        cases.push_back({{label, mask}, stateOfRegion(region, rest)});
      bool hasDefault = !cases.empty() && cases.back().first.mask.isZero();
      State otherwise = hasDefault ? cases.pop_back_val().second : rest;
      transition(lowering.lower(choice.getValue()), otherwise, cases);
    }
    if (isLast)
      return;
    begin(rest);
  }
  jump(after);
}

void ParserLowering::lowerTest(Value condition, State yes, State no) {
  APInt wanted(1, 1);
  if (auto binary = condition.getDefiningOp<BinaryOp>()) {
    Operator kind = binary.getKind();
    Value left = binary.getLhs();
    Value right = binary.getRhs();
    if (kind == Operator::And || kind == Operator::Or) {
      State second = invent();
      lowerTest(left, kind == Operator::And ? second : yes, kind == Operator::And ? no : second);
      begin(second);
      return lowerTest(right, yes, no);
    }
    if (left.getDefiningOp<ConstantOp>())
      std::swap(left, right);
    if (auto constant = right.getDefiningOp<ConstantOp>();
        constant && (kind == Operator::Eq || kind == Operator::Ne)) {
      wanted = constant.getValue();
      if ((kind == Operator::Ne) != (wanted.getBitWidth() == 1 && wanted.isZero()))
        std::swap(yes, no);
      if (wanted.getBitWidth() == 1)
        return lowerTest(left, yes, no);
      condition = left;
    }
  }
  APInt mask = APInt::getAllOnes(wanted.getBitWidth());
  transition(lowering.lower(condition), no, {{{wanted, mask}, yes}});
}

void ParserLowering::consume(Value bits) {
  if (lowering.needsLength)
    out.write(lowering.bitsLeft(), out.compute<arith::SubIOp>(out.read(lowering.bitsLeft()), bits));
}

void ParserLowering::lowerExtract(Header &header) {
  out.add<pipe::ExtractOp>(header.parsed->fixedHeader.getSymName(), Value());
  consume(out.constant(lengthBits, header.fixedBits));
  if (header.hasVarbit())
    lowerVarbit(header);
  lowering.headers.copyFromSlot(header);
}

/// As in Broadcom's model, a length that is too short or too long is clamped, to the header's
/// limits and to the end of the packet.
void ParserLowering::lowerVarbit(Header &header) {
  Slot &slot = *header.parsed;
  HeaderLengthOp rule = header.length;
  unsigned width = rule.getType().getWidth();
  auto readCount = [&] {
    Field field = slot.parts[header.partByName.lookup(rule.getFieldAttr().getAttr())];
    return out.slice(out.read(field), rule.getLow(), width);
  };
  int64_t times = std::max<int64_t>(8 * int64_t{rule.getTimes()}, 1);
  int64_t base = 8 * int64_t{rule.getPlus()} - header.fixedBits;
  int64_t room = slot.parts[header.fixedCount()].getWidth();
  Field bits = out.field("$parser.varbit_bits", lengthBits);
  State full = invent(), partial = invent(), check = invent(), cut = invent(), take = invent();
  State done = invent();

  SmallVector<std::pair<pipe::Ternary, State>> cases;
  auto addCases = [&](int64_t low, int64_t high, State next) {
    high = std::min<int64_t>(high, llvm::maxUIntN(width));
    if ((low = std::max<int64_t>(low, 0)) <= high)
      for (const pipe::Ternary &each :
           pipe::rangeToTernaries({width, uint64_t(low)}, {width, uint64_t(high)}))
        cases.emplace_back(each, next);
  };
  addCases(0, llvm::divideFloorSigned(-base, times), done);
  addCases(llvm::divideFloorSigned(room - base, times) + 1, INT64_MAX, full);
  transition(readCount(), partial, cases);

  begin(full);
  out.set(bits, room);
  jump(check);
  begin(partial);
  Value scaled = llvm::isPowerOf2_64(times)
                     ? out.shiftLeft(readCount(), llvm::Log2_64(times), lengthBits)
                     : out.compute<arith::MulIOp>(out.resize(readCount(), lengthBits),
                                                  out.constant(lengthBits, times));
  out.write(bits, out.compute<arith::AddIOp>(scaled, out.constant(lengthBits, base)));
  jump(check);
  begin(check);
  Value left = out.read(lowering.bitsLeft());
  transition(out.compare(Predicate::ult, left, out.read(bits)), take,
             {{{APInt(1, 1), APInt(1, 1)}, cut}});
  begin(cut);
  out.write(bits, out.read(lowering.bitsLeft()));
  jump(take);
  begin(take);
  out.add<pipe::ExtractOp>(slot.varbitHeader.getSymName(), out.read(bits));
  consume(out.read(bits));
  jump(done);
  begin(done);
}

unsigned Lowering::numberOfNode(FlatSymbolRefAttr node) {
  return nodeNumbers.try_emplace(node, nodeNumbers.size() + 1).first->second;
}

pipe::ParserOp Lowering::lowerParser(NodeOp start) {
  OpBuilder::InsertionGuard guard(out);
  auto parser = out.declare<pipe::ParserOp>("$parser" + std::to_string(parserCount++), side);
  ParserLowering(*this, parser).run(start);
  return parser;
}

} // namespace braid::npl
