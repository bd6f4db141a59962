//===- Limits.h - The largest P4-16 programs that are accepted ------------===//

#pragma once

#include <cstdint>

namespace braid::p4_16 {

/// Bits in a `bit<W>`, an `int<W>`, a `varbit<W>` or a value of type `int`.
constexpr unsigned maxWidth = 1 << 16;
constexpr unsigned maxArraySize = 1 << 16;
/// Scalars in one value, with every struct and array opened up.
constexpr uint64_t maxScalars = 1 << 20;
constexpr unsigned maxTypeDepth = 256;
constexpr unsigned maxStringBytes = 1 << 20;
/// Instances, and copies of generic functions.
constexpr unsigned maxInstances = 100'000;
/// Expressions and statements, counting each once for each instance that holds it.
constexpr uint64_t maxNodes = 2'000'000;
constexpr unsigned maxApiNameBytes = 4096;
constexpr int64_t maxPriority = INT32_MAX;

} // namespace braid::p4_16
