//===- Messages.h - The driver's types as messages, and back --------------===//

#pragma once

#include "driver/Driver.h"
#include "proto/service.pb.h"

#include "llvm/Support/Error.h"

namespace braid::service {

/// Makes any bytes valid UTF-8, by the rule in service.proto. `unescapeText` undoes it.
std::string escapeText(llvm::StringRef bytes);
std::string unescapeText(llvm::StringRef text);

v1::Outcome toMessage(ExitStatus status);
v1::Diagnostic toMessage(const Diagnostic &diagnostic);
v1::CompileRequest toMessage(const CompileRequest &request);
v1::CompileResponse toMessage(CompileResult result);

/// The result never uses the host. Fails if the request is wrong whatever its files hold.
llvm::Expected<CompileRequest> fromMessage(v1::CompileRequest message);
CompileResult fromMessage(v1::CompileResponse message);

/// What `CompileRequest` and `PlaceRequest` both say of placing.
llvm::Error checkPlacing(llvm::StringRef placer, v1::Objective objective, double timeLimit);

} // namespace braid::service
