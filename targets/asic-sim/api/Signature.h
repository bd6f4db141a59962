//===- Signature.h - What a generated header assumes of an object ---------===//

#pragma once

#include "proto/control_plane.pb.h"

namespace braid::api {

/// A hash of the names, kinds and widths that the header's types stand for, in their order. Sizes
/// and placement may differ between the header's program and the config that runs.
uint64_t signatureOf(const v1::Table &table);
uint64_t signatureOf(const v1::Digest &digest);

} // namespace braid::api
