//===- ConfigFile.cpp - A config as the bytes of a file -------------------===//

#include "proto/ConfigFile.h"

#include "proto/MessageSize.h"

#include "llvm/ADT/Twine.h"
#include "llvm/Support/Endian.h"

#include <zlib.h>

namespace braid {
namespace {

constexpr llvm::StringLiteral mark = "BRAIDCFG";
constexpr size_t lengthOffset = 8;
constexpr size_t checksumOffset = 12;
constexpr size_t frameBytes = 16;

uint32_t checksum(llvm::StringRef message) {
  return crc32_z(0, message.bytes_begin(), message.size());
}

} // namespace

bool looksLikeConfig(llvm::StringRef bytes) { return bytes.starts_with(mark); }

std::string encodeConfig(const v1::Config &config) {
  std::string bytes = mark.str();
  bytes.resize(frameBytes);
  config.AppendToString(&bytes);
  llvm::StringRef message = llvm::StringRef(bytes).drop_front(frameBytes);
  llvm::support::endian::write32le(&bytes[lengthOffset], message.size());
  llvm::support::endian::write32le(&bytes[checksumOffset], checksum(message));
  return bytes;
}

llvm::Error decodeConfig(llvm::StringRef bytes, v1::Config &config) {
  if (!looksLikeConfig(bytes))
    return llvm::createStringError("this is not a Braid config; `braidc` makes one from a program");
  if (bytes.size() < frameBytes)
    return llvm::createStringError("the config is cut short");
  llvm::StringRef message = bytes.drop_front(frameBytes);
  uint32_t length = llvm::support::endian::read32le(bytes.data() + lengthOffset);
  if (message.size() != length)
    return llvm::createStringError(
        llvm::Twine("the config is ") + (message.size() < length ? "cut short" : "too long") +
        ": it has " + llvm::Twine(bytes.size()) + " bytes of " + llvm::Twine(length + frameBytes));
  if (checksum(message) != llvm::support::endian::read32le(bytes.data() + checksumOffset))
    return llvm::createStringError("the config is damaged: its checksum is wrong");
  if (llvm::Error error = checkParsedSize(message, config))
    return error;
  google::protobuf::LogSilencer quiet;
  if (!config.ParseFromArray(message.data(), static_cast<int>(message.size())))
    return llvm::createStringError("the config is damaged: it is not a valid message");
  if (config.format_version() == 0 || config.format_version() > configFormatVersion)
    return llvm::createStringError(
        "the config has format version " + llvm::Twine(config.format_version()) +
        ", and this Braid reads versions 1 to " + llvm::Twine(configFormatVersion));
  return llvm::Error::success();
}

} // namespace braid
