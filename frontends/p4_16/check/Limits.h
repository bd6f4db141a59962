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
constexpr uint64_t maxNodes = 1 << 20;
/// A declaration or a parser state costs later phases as much as this many expressions.
constexpr uint64_t nodesPerDeclaration = 8;
constexpr uint64_t nodesPerMember = 4;
/// A search of a list, or a text, counts as one expression for each of this many items or bytes.
constexpr uint64_t itemsPerNode = 128;
/// A constant is folded, compared and emitted scalar by scalar, however it shares its parts.
constexpr uint64_t scalarsPerNode = 8;
constexpr unsigned maxParameters = 1024;
constexpr unsigned maxApiNameBytes = 4096;
constexpr int64_t maxPriority = INT32_MAX;

} // namespace braid::p4_16
