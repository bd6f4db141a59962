//===- Images.cpp - Reads a config or pipe IR from a file -----------------===//

#include "tools/braid-sim/Images.h"

#include "proto/ConfigFile.h"
#include "support/Diagnostic.h"
#include "support/TextFile.h"
#include "targets/interpreter/PipeProgram.h"

#include "llvm/Support/Path.h"

using llvm::StringRef;

namespace braid::sim {
namespace {

class PipeImage final : public Image {
public:
  explicit PipeImage(std::unique_ptr<PipeProgram> pipe) : pipe(std::move(pipe)) {}

  const v1::ControlPlane &controlPlane() const override { return pipe->controlPlane(); }

  llvm::Expected<std::unique_ptr<Engine>> createEngine(EngineKind, SwitchState &state,
                                                       Observer *) const override {
    return pipe->makeEngine(state);
  }

private:
  std::unique_ptr<PipeProgram> pipe;
};

bool looksLikeIr(StringRef path, StringRef bytes) {
  return !looksLikeConfig(bytes) &&
         (path.ends_with_insensitive(".mlir") || bytes.starts_with("ML\xefR") ||
          bytes.contains("pipe.program"));
}

} // namespace

llvm::Expected<ImageRef> readImage(StringRef path) {
  llvm::Expected<std::string> bytes = readBinaryFile(path);
  if (!bytes)
    return bytes.takeError();
  StringRef name = path == "-" ? "<stdin>" : path;
  if (looksLikeIr(path, *bytes)) {
    llvm::Expected<std::unique_ptr<PipeProgram>> pipe = PipeProgram::load(std::move(*bytes), name);
    if (!pipe)
      return pipe.takeError();
    return std::make_shared<PipeImage>(std::move(*pipe));
  }
  std::string extension = llvm::sys::path::extension(path).lower();
  if (!looksLikeConfig(*bytes) && (extension == ".p4" || extension == ".npl"))
    return errorAt({name.str()}, "this is source code; compile it to a config with `braidc`");
  return loadConfig(*bytes, name);
}

} // namespace braid::sim
