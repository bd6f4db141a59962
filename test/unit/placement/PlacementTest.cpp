//===- PlacementTest.cpp - The verifier, the bounds and the placers -------===//

#include "placement/Random.h"
#include "placement/Verifier.h"
#include "placement/placers/Placer.h"
#include "placement/workbench/Generator.h"

#include <gmock/gmock.h>
#include <google/protobuf/text_format.h>

namespace braid::placement {
namespace {

using testing::HasSubstr;

template <typename Message>
Message parse(const std::string &text) {
  Message message;
  EXPECT_TRUE(google::protobuf::TextFormat::ParseFromString(text, &message));
  return message;
}

const std::string smallProblem = R"(
  chip { stages: 4 resources { name: "sram" capacity: 4 block_watts: 0.5 }
         resources { name: "alus" capacity: 1 }
         delays { match: 12 action: 3 other: 1 exit: 5 } exits_early: true }
  tables { name: "big" entries: 600 splittable: true
           shapes { memory: "sram" unit_blocks: 1 unit_entries: 100 min_units: 2 active_blocks: 1 } }
  tables { name: "next" demands { resource: "alus" amount: 1 } }
  tables { name: "free" demands { resource: "alus" amount: 1 } }
  dependencies { from: "big" to: "next" kind: MATCH cause: "port" })";

Solution smallSolution() {
  return parse<Solution>(R"(
    stages: 3
    tables { name: "big" parts { stage: 0 memory: "sram" unit_blocks: 1 units: 4 }
                         parts { stage: 1 memory: "sram" unit_blocks: 1 units: 2 } }
    tables { name: "next" parts { stage: 2 } }
    tables { name: "free" parts { stage: 0 } })");
}

std::string faultAfter(llvm::function_ref<void(Solution &)> damage,
                       const std::string &problem = smallProblem) {
  Solution solution = smallSolution();
  damage(solution);
  return toString(verify(parse<Problem>(problem), solution).takeError());
}

Solution::Part &partOf(Solution &solution, int table, int part = 0) {
  return *solution.mutable_tables(table)->mutable_parts(part);
}

TEST(Verifier, MeasuresALegalSolution) {
  Measures measures = cantFail(verify(parse<Problem>(smallProblem), smallSolution()));
  EXPECT_EQ(measures.stages, 3U);
  EXPECT_EQ(measures.latency, 1U + 12 + 5);
  EXPECT_EQ(measures.watts, 2 * 0.5);
}

TEST(Verifier, NamesEachBrokenConstraint) {
  EXPECT_THAT(faultAfter([](Solution &s) { s.mutable_tables()->RemoveLast(); }),
              HasSubstr("`free` is not placed"));
  EXPECT_THAT(faultAfter([](Solution &s) { partOf(s, 0).set_units(3); }),
              HasSubstr("has room for 500 of its 600 entries"));
  EXPECT_THAT(faultAfter([](Solution &s) { partOf(s, 0).set_units(5); }),
              HasSubstr("stage 0 uses 5 of `sram`, and has 4"));
  EXPECT_THAT(faultAfter([](Solution &s) { partOf(s, 0, 1).set_units(1); }),
              HasSubstr("its shape needs at least 2"));
  EXPECT_THAT(faultAfter([](Solution &s) { partOf(s, 0).set_unit_blocks(2); }),
              HasSubstr("has no shape of 2 blocks"));
  EXPECT_THAT(faultAfter([](Solution &s) { partOf(s, 1).set_stage(1); }),
              HasSubstr("the match dependency `big` -> `next` (port) is broken"));
  EXPECT_THAT(faultAfter([](Solution &s) { partOf(s, 2).set_stage(2); }),
              HasSubstr("stage 2 uses 2 of `alus`"));
  EXPECT_THAT(faultAfter([](Solution &s) { partOf(s, 2).set_stage(4); }),
              HasSubstr("the chip's last is 3"));
  EXPECT_THAT(faultAfter([](Solution &s) { s.set_stages(2); }), HasSubstr("claims 2 stages"));
  EXPECT_THAT(faultAfter([](Solution &) {}, smallProblem + R"(groups { tables: ["big", "free"] })"),
              HasSubstr("must end in the same stage"));
}

TEST(Solve, ProvesAMisfit) {
  Problem problem = parse<Problem>(smallProblem);
  problem.mutable_chip()->set_stages(2);
  Misfit misfit = cantFail(solve(problem)).misfit();
  EXPECT_TRUE(misfit.proved());
  EXPECT_EQ(misfit.stages_needed(), 3U);
  ASSERT_EQ(misfit.chain_size(), 2);
  EXPECT_EQ(misfit.chain(1).cause(), "port");
}

TEST(Solve, VerifiesARegisteredPlacer) {
  registerPlacer("fixed",
                 [](const Task &) -> llvm::Expected<Answer> { return Answer{smallSolution()}; });
  Problem problem = parse<Problem>(smallProblem);
  EXPECT_TRUE(cantFail(solve(problem, {.placer = "fixed"})).solution().optimal());
  problem.mutable_tables(0)->set_entries(700);
  EXPECT_THAT(toString(solve(problem, {.placer = "fixed"}).takeError()),
              HasSubstr("placer `fixed` gave a wrong answer"));
}

// 4 x 3 + 4 fills a stage, but a table that takes all it can leaves a block over.
TEST(Search, InterleavesTablesToFillStages) {
  Problem problem = parse<Problem>(R"(
    chip { stages: 20 resources { name: "tcam" capacity: 16 } }
    tables { name: "a" entries: 32 splittable: true
             shapes { memory: "tcam" unit_blocks: 3 unit_entries: 1 } }
    tables { name: "b" entries: 8 splittable: true
             shapes { memory: "tcam" unit_blocks: 4 unit_entries: 1 } })");
  EXPECT_EQ(cantFail(solve(problem, {.placer = "ffd"})).solution().stages(), 9U);
  EXPECT_EQ(cantFail(solve(problem, {.work = thoroughWork})).solution().stages(), 8U);
}

double valueOf(const Solution &solution, Objective objective) {
  return Measures{solution.stages(), solution.latency_cycles(), solution.power_watts()}.of(
      objective);
}

/// Adds what the published models lack, and programs have.
void addGroupsAndState(Problem &problem, Random &random) {
  for (Problem::Table &table : *problem.mutable_tables())
    if (random.chance(0.3))
      *table.add_last_stage_demands() = parse<Problem::Demand>(R"(resource: "sram" amount: 20)");
  Problem::Group &group = *problem.add_groups();
  for (int member = 0; member < 2; ++member)
    group.add_tables(problem.tables(problem.tables_size() - 1 - 3 * member).name());
}

TEST(Search, LiesBetweenItsBoundAndEveryGreedyPlacer) {
  unsigned compared = 0;
  for (uint64_t seed = 0; seed < 60; ++seed) {
    Problem problem = cantFail(makeProblem(
        generate({.seed = seed, .tables = 14, .shape = GraphShape(seed % 4), .stages = 64})));
    if (Random random(seed); seed % 5 < 2)
      addGroupsAndState(problem, random);
    auto objective = Objective(seed % 3);
    Result searched = cantFail(solve(problem, {.objective = objective}));
    for (const char *placer : {"ffd", "ffl", "ffls"}) {
      Result greedy = cantFail(solve(problem, {.placer = placer, .objective = objective}));
      if (!greedy.has_solution())
        continue;
      ++compared;
      ASSERT_TRUE(searched.has_solution()) << seed;
      double value = valueOf(searched.solution(), objective);
      EXPECT_LE(value, valueOf(greedy.solution(), objective) * (1 + 1e-9)) << seed;
      EXPECT_LE(searched.solution().lower_bound(), value) << seed;
    }
  }
  EXPECT_GT(compared, 120U);
}

TEST(Search, EqualsTheIntegerProgram) {
  for (uint64_t seed = 0; seed < 8; ++seed) {
    Problem problem =
        cantFail(makeProblem(generate({.seed = seed, .tables = 5, .maxEntries = 64'000})));
    Solution exact = cantFail(solve(problem, {.placer = "ilp"})).solution();
    Solution searched = cantFail(solve(problem)).solution();
    ASSERT_TRUE(exact.optimal()) << seed;
    EXPECT_EQ(searched.stages(), exact.stages()) << seed;
    EXPECT_LE(searched.stages_lower_bound(), exact.stages()) << seed;
  }
}

} // namespace
} // namespace braid::placement
