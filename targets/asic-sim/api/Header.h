//===- Header.h - Writes a typed C++ header for a program's objects -------===//

#pragma once

#include "proto/control_plane.pb.h"

#include "llvm/ADT/StringRef.h"

#include <string>

namespace braid::api {

/// The header declares a namespace named after `program`, over the templates of Api.h.
std::string writeHeader(const v1::ControlPlane &plane, llvm::StringRef program);

} // namespace braid::api
