//===- RandomConfig.h - Valid configs that use everything a chip has ------===//

#pragma once

#include "proto/config.pb.h"
#include "test/unit/asic_sim/Dice.h"

namespace braid::sim::test {

enum class Sends { Any, MostlyUnicast };

/// No packet goes round more than once, and no probe is fatal.
v1::Config randomConfig(Dice &dice, Sends sends = Sends::Any);

} // namespace braid::sim::test
