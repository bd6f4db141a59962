//===- Log.cpp - One JSON object a line, on standard error ----------------===//

#include "server/Log.h"

#include "llvm/Support/FormatVariadic.h"

#include <cstdio>
#include <ctime>

namespace braid::service {
namespace {

/// As in RFC 3339.
std::string currentTime() {
  timespec now;
  timespec_get(&now, TIME_UTC);
  tm parts;
  char seconds[32];
  std::strftime(seconds, sizeof(seconds), "%FT%T", gmtime_r(&now.tv_sec, &parts));
  return llvm::formatv("{0}.{1:d3}Z", seconds, now.tv_nsec / 1'000'000);
}

} // namespace

void logEvent(llvm::StringRef event,
              std::initializer_list<std::pair<llvm::StringRef, llvm::json::Value>> fields) {
  std::string line;
  llvm::raw_string_ostream out(line);
  llvm::json::OStream json(out);
  json.object([&] {
    json.attribute("time", currentTime());
    json.attribute("event", event);
    for (const auto &[name, value] : fields)
      json.attribute(name, value);
  });
  out << '\n';
  // One locked write keeps the lines of different threads apart.
  std::fwrite(line.data(), 1, line.size(), stderr);
}

} // namespace braid::service
