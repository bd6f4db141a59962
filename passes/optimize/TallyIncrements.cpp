//===- TallyIncrements.cpp - Add a field's many small increments at once --===//
//
// Increments of one field must each take a stage, and so order all the tables that
// make them. Instead each sets a flag of its own, and the flags are added up before
// the field is next used. A checksum unit is an adder with any number of inputs.
//
//===----------------------------------------------------------------------===//

#include "dialects/pipe/Bits.h"
#include "passes/optimize/ProgramIndex.h"
#include "passes/optimize/Transforms.h"

#include <map>

using namespace mlir;

namespace braid::pipe {
namespace {

/// Adding up takes three stages, so a shorter chain would gain nothing.
constexpr unsigned minChain = 5;
constexpr unsigned sumBits = 16;

/// The constant that the write adds to its field, if that is all it does with what it reads.
std::optional<int64_t> incrementOf(WriteOp write) {
  Operation *sum = write.getValue().getDefiningOp();
  if (!isa_and_present<arith::AddIOp, arith::SubIOp>(sum) || !sum->hasOneUse())
    return std::nullopt;
  auto read = sum->getOperand(0).getDefiningOp<ReadOp>();
  std::optional<APInt> step = constantOf(sum->getOperand(1));
  if (!read || read.getFieldAttr() != write.getFieldAttr() || !read->hasOneUse() || !step ||
      !step->isSignedIntN(sumBits))
    return std::nullopt;
  for (Operation *between = read; between != write; between = between->getNextNode())
    if (!between || isa<WriteOp>(between) || between->getNumRegions() != 0)
      return std::nullopt;
  return isa<arith::AddIOp>(sum) ? step->getSExtValue() : -step->getSExtValue();
}

/// For each amount, a count of increments.
using Counts = std::map<int64_t, unsigned>;

/// The increments of one field in a stretch of a control that does not otherwise use it.
class Tally {
public:
  Tally(Attribute field, Operation *first, Operation *last) : field(field), last(last) {
    Counts added;
    chain = number({first->getIterator(), std::next(last->getIterator())}, added);
  }

  bool isWorthwhile() const {
    uint64_t most = 0;
    for (auto [amount, count] : counts)
      most += uint64_t(std::abs(amount)) * count;
    return chain >= minChain && most < (1U << sumBits);
  }

  void apply(SymbolTable &symbols, Statistics &statistics);

private:
  struct Site {
    WriteOp write;
    int64_t amount = 0;
    unsigned flag = 0;
  };

  unsigned number(llvm::iterator_range<Block::iterator> ops, Counts &added);
  static void setFlag(WriteOp write, FieldOp flag);

  Attribute field;
  Operation *last;
  std::vector<Site> sites;
  Counts counts;
  unsigned chain = 0;
};

/// Exclusive increments by one amount get the same flag. The flags that `ops` take go into both
/// `counts` and `added`. Returns the most increments on one path.
unsigned Tally::number(llvm::iterator_range<Block::iterator> ops, Counts &added) {
  unsigned length = 0;
  for (Operation &op : ops) {
    if (auto write = dyn_cast<WriteOp>(op); write && write.getFieldAttr() == field) {
      int64_t amount = *incrementOf(write);
      sites.push_back({write, amount, counts[amount]++});
      ++added[amount];
      ++length;
    }
    Counts most;
    unsigned longest = 0;
    for (Region &region : op.getRegions()) {
      if (region.empty())
        continue;
      Counts inside;
      longest = std::max(longest, number(region.front(), inside));
      for (auto [amount, count] : inside) {
        counts[amount] -= count;
        most[amount] = std::max(most[amount], count);
      }
    }
    for (auto [amount, count] : most) {
      counts[amount] += count;
      added[amount] += count;
    }
    length += longest;
  }
  return length;
}

/// A branch that holds nothing else becomes the flag's value.
void Tally::setFlag(WriteOp write, FieldOp flag) {
  auto branch = dyn_cast<scf::IfOp>(write->getParentOp());
  bool isAlone =
      branch && !branch.elseBlock() && llvm::all_of(*write->getBlock(), [&](Operation &op) {
        return &op == write || isa<ReadOp>(op) || isMemoryEffectFree(&op);
      });
  OpBuilder builder(isAlone ? branch.getOperation() : write);
  WriteOp::create(builder, write.getLoc(), flag,
                  isAlone ? branch.getCondition() : makeConstant(builder, write.getLoc(), 1, 1));
  write.erase();
}

void Tally::apply(SymbolTable &symbols, Statistics &statistics) {
  auto total = symbols.lookup<FieldOp>(cast<FlatSymbolRefAttr>(field).getAttr());
  Location loc = sites.back().write.getLoc();
  OpBuilder builder(last->getBlock(), std::next(last->getIterator()));
  std::map<int64_t, SmallVector<FieldOp>> flags;
  std::array<SmallVector<Value>, 2> terms;
  for (auto [amount, count] : counts) {
    for (unsigned made = 0; made < count; ++made) {
      OpBuilder detached(loc.getContext());
      auto flag = FieldOp::create(detached, loc, "$tally", 1);
      symbols.insert(flag, total->getIterator());
      flags[amount].push_back(flag);
      Value bit = ReadOp::create(builder, loc, flag);
      Value zero = makeConstant(builder, loc, 1, 0);
      SmallVector<Value> product;
      for (unsigned place = sumBits; place-- > 0;)
        product.push_back((std::abs(amount) >> place & 1) != 0 ? bit : zero);
      terms[amount < 0 ? 1 : 0].push_back(makeConcat(builder, loc, product));
    }
  }
  // Each checksum is the complement of its sum, so their difference is the other way round.
  auto checksum = [&](ValueRange inputs) {
    Value sum = inputs.empty() ? makeConstant(builder, loc, APInt::getAllOnes(sumBits))
                               : HashOp::create(builder, loc, builder.getIntegerType(sumBits),
                                                HashAlgorithm::Csum16, inputs, DenseI32ArrayAttr(),
                                                ValueRange(), false, Value());
    return makeResize(builder, loc, sum, total.getWidth());
  };
  Value gains = checksum(terms[0]);
  Value change = arith::SubIOp::create(builder, loc, checksum(terms[1]), gains);
  WriteOp::create(builder, loc, total,
                  arith::AddIOp::create(builder, loc, ReadOp::create(builder, loc, total), change));
  for (const Site &site : sites)
    setFlag(site.write, flags[site.amount][site.flag]);
  statistics["increments tallied"] += sites.size();
}

std::vector<Tally> findTallies(Block &control) {
  struct Stretch {
    Operation *first = nullptr;
    Operation *last = nullptr;
    unsigned increments = 0;
  };
  std::vector<Tally> tallies;
  llvm::MapVector<Attribute, Stretch> open;
  auto close = [&](Attribute field, Stretch &stretch) {
    if (stretch.increments >= minChain)
      tallies.emplace_back(field, stretch.first, stretch.last);
    stretch = {};
  };
  for (Operation &top : control) {
    llvm::SmallMapVector<Attribute, unsigned, 4> increments;
    llvm::SmallSetVector<Attribute, 8> others;
    top.walk([&](Operation *op) {
      if (auto write = dyn_cast<WriteOp>(op)) {
        if (incrementOf(write))
          ++increments[write.getFieldAttr()];
        else
          others.insert(write.getFieldAttr());
      } else if (auto read = dyn_cast<ReadOp>(op)) {
        Operation *sum = read->hasOneUse() ? *read->user_begin() : nullptr;
        auto last = sum && sum->hasOneUse() ? dyn_cast<WriteOp>(*sum->user_begin()) : WriteOp();
        if (!last || last.getFieldAttr() != read.getFieldAttr() || !incrementOf(last))
          others.insert(read.getFieldAttr());
      }
    });
    for (Attribute field : others)
      if (auto *found = open.find(field); found != open.end())
        close(field, found->second);
    for (auto [field, count] : increments) {
      if (others.contains(field))
        continue;
      Stretch &stretch = open[field];
      stretch = {stretch.first ? stretch.first : &top, &top, stretch.increments + count};
    }
  }
  for (auto &[field, stretch] : open)
    close(field, stretch);
  return tallies;
}

} // namespace

void tallyIncrements(ProgramOp program, Statistics &statistics) {
  std::optional<SymbolTable> symbols;
  for (Side side : bothSides)
    for (Tally &tally : findTallies(bodyOf(program.getControl(side))))
      if (tally.isWorthwhile())
        tally.apply(symbols ? *symbols : symbols.emplace(program), statistics);
}

} // namespace braid::pipe
