//===- DialectsTest.cpp - Helpers for building and searching IR -----------===//

#include "dialects/IrSupport.h"
#include "dialects/p4/P4Ops.h"
#include "dialects/pipe/Bits.h"
#include "dialects/pipe/BuildGauge.h"
#include "dialects/pipe/PipeOps.h"

#include <gtest/gtest.h>

using namespace mlir;

namespace braid {
namespace {

struct Building : testing::Test {
  Building() {
    context.loadDialect<p4::P4Dialect, pipe::PipeDialect>();
    builder.setInsertionPointToEnd(&code);
  }

  /// Leaves the builder in the innermost.
  void nestBranches(Value condition, unsigned count) {
    for (unsigned level = 0; level < count; ++level)
      builder.setInsertionPointToEnd(
          scf::IfOp::create(builder, loc, TypeRange(), condition, true, false).thenBlock());
  }

  MLIRContext context;
  pipe::BuildGauge gauge;
  OpBuilder builder{&context, &gauge};
  Location loc = builder.getUnknownLoc();
  Block code;
};

TEST_F(Building, GaugeCountsLongListsAndTexts) {
  Value bit = pipe::makeConstant(builder, loc, 1, 0);
  EXPECT_EQ(gauge.size(), 1U);
  pipe::LogOp::create(builder, loc, std::string(size_t{10} * pipe::bytesPerOp, 'x'), ValueRange(),
                      /*fatal=*/false, Value());
  EXPECT_EQ(gauge.size(), 12U);
  pipe::LogOp::create(builder, loc, "", SmallVector<Value>(40, bit), /*fatal=*/false, Value());
  EXPECT_EQ(gauge.size(), 23U);
  EXPECT_EQ(gauge.depth(), 0U);
}

TEST_F(Building, GaugeKeepsTheDeepestNest) {
  Value bit = pipe::makeConstant(builder, loc, 1, 0);
  nestBranches(bit, 5);
  builder.setInsertionPointToEnd(&code);
  nestBranches(bit, 2);
  EXPECT_EQ(gauge.depth(), 5U);
}

TEST_F(Building, ClearsANestThatUsesOuterValues) {
  nestBranches(pipe::makeConstant(builder, loc, 1, 0), 100);
  clearNest(code);
  EXPECT_TRUE(code.empty());
}

TEST_F(Building, FindsMembersOfSmallAndLargeEnums) {
  for (unsigned count : {3, 1000}) {
    SmallVector<Attribute> members;
    for (unsigned index = 0; index < count; ++index)
      members.push_back(builder.getStringAttr("m" + Twine(index)));
    auto type =
        p4::EnumType::get(&context, builder.getStringAttr("E"), builder.getArrayAttr(members));
    EXPECT_EQ(type.findMember("m0"), 0U);
    EXPECT_EQ(type.findMember("m" + std::to_string(count - 1)), count - 1);
    EXPECT_EQ(type.findMember("m" + std::to_string(count)), std::nullopt);
  }
}

} // namespace
} // namespace braid
