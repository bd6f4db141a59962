//===- Place.cpp - The method that the placement library answers ----------===//

#include "placement/Placement.h"
#include "server/Messages.h"
#include "server/worker/Handlers.h"

namespace braid::service {

llvm::Error handlePlace(v1::PlaceRequest &message) {
  if (!message.has_problem())
    return llvm::createStringError("`problem` is missing");
  if (llvm::Error error =
          checkPlacing(message.placer(), message.objective(), message.time_limit_seconds()))
    return error;
  placement::SolveOptions options;
  options.allowCommands = false;
  if (!message.placer().empty())
    options.placer = message.placer();
  if (llvm::Error error = placement::checkPlacerName(options.placer))
    return error;
  options.objective = static_cast<placement::Objective>(message.objective());
  options.work = message.has_work() ? message.work() : placement::thoroughWork;
  if (message.time_limit_seconds() != 0)
    options.timeLimit = message.time_limit_seconds();
  options.seed = message.seed();

  v1::PlaceResponse response;
  llvm::Expected<placement::Result> result = placement::solve(message.problem(), options);
  if (!result) {
    response.set_outcome(v1::OUTCOME_BAD_INPUT);
    *response.add_diagnostics() = toMessage(toDiagnostic(result.takeError()));
  } else {
    response.set_outcome(result->has_misfit() ? v1::OUTCOME_DOES_NOT_FIT : v1::OUTCOME_SUCCESS);
    if (result->has_misfit())
      response.add_diagnostics()->set_message(result->misfit().message());
    *response.mutable_result() = std::move(*result);
  }
  sendReply(response);
  return llvm::Error::success();
}

} // namespace braid::service
