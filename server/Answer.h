//===- Answer.h - How a request ended -------------------------------------===//

#pragma once

#include <memory>
#include <string>
#include <vector>

namespace braid::service {

struct Answer {
  /// These are gRPC's codes, with its numbers.
  enum class Code {
    Ok = 0,
    Cancelled = 1,
    InvalidArgument = 3,
    DeadlineExceeded = 4,
    ResourceExhausted = 8,
    Internal = 13,
    Unavailable = 14,
    Unauthenticated = 16,
  };

  Code code = Code::Ok;
  std::string message;
  /// The code is one that clients retry, but another try would end the same way.
  bool forbidsRetry = false;
  /// Serialized responses, if the code is `Ok`.
  std::vector<std::string> replies;
};

using SharedAnswer = std::shared_ptr<const Answer>;

inline SharedAnswer share(Answer answer) { return std::make_shared<Answer>(std::move(answer)); }

} // namespace braid::service
