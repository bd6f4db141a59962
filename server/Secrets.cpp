//===- Secrets.cpp - Certificates, keys and tokens, from their files ------===//

#include "server/Secrets.h"

#include "support/Diagnostic.h"
#include "support/TextFile.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/BLAKE3.h"

namespace braid::service {
namespace {

constexpr size_t maxTokenBytes = 4096;

llvm::Error readInto(llvm::StringRef path, std::string &text) {
  if (llvm::Error error = readTextFile(path, /*limit=*/4 << 20).moveInto(text))
    return llvm::createStringError(path + ": " + toDiagnostic(std::move(error)).message);
  return llvm::Error::success();
}

} // namespace

bool Secrets::acceptsHeader(llvm::StringRef authorization) const {
  // How far two hashes agree says nothing of the token.
  auto hash = [](llvm::StringRef text) {
    return llvm::BLAKE3::hash(llvm::arrayRefFromStringRef(text));
  };
  return token.empty() || (authorization.consume_front_insensitive("bearer ") &&
                           hash(authorization.ltrim(' ')) == hash(token));
}

FlagParser::Handler readPemInto(std::string &text) {
  return [&text](llvm::StringRef path) -> llvm::Error {
    if (llvm::Error error = readInto(path, text))
      return error;
    if (!llvm::StringRef(text).contains("-----BEGIN "))
      return llvm::createStringError(path + " is not a PEM file");
    return llvm::Error::success();
  };
}

FlagParser::Handler readTokenInto(std::string &token) {
  return [&token](llvm::StringRef path) -> llvm::Error {
    if (llvm::Error error = readInto(path, token))
      return error;
    token = llvm::StringRef(token).trim().str();
    auto isVisible = [](char letter) { return llvm::isPrint(letter) && letter != ' '; };
    if (token.empty() || token.size() > maxTokenBytes || !llvm::all_of(token, isVisible))
      return llvm::createStringError(path + " must hold one word of at most " +
                                     llvm::Twine(maxTokenBytes) + " ASCII characters");
    return llvm::Error::success();
  };
}

} // namespace braid::service
