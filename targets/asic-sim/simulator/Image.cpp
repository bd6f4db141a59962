//===- Image.cpp - A program that a simulated switch can run --------------===//

#include "targets/asic-sim/simulator/Image.h"

#include "proto/ConfigFile.h"
#include "support/Diagnostic.h"
#include "support/TextFile.h"
#include "targets/asic-sim/loader/Loader.h"

namespace braid::sim {
namespace {

class ConfigImage final : public Image {
public:
  explicit ConfigImage(std::unique_ptr<Program> loaded) : loaded(std::move(loaded)) {}

  const v1::ControlPlane &controlPlane() const override { return loaded->config.control_plane(); }
  const Program *program() const override { return loaded.get(); }

  llvm::Expected<std::unique_ptr<Engine>> createEngine(EngineKind kind, SwitchState &state,
                                                       Observer *observer) const override {
    return makeEngine(kind, *loaded, state, observer);
  }

private:
  std::unique_ptr<Program> loaded;
};

} // namespace

llvm::Expected<ImageRef> loadConfig(llvm::StringRef bytes, llvm::StringRef name) {
  v1::Config config;
  if (llvm::Error error = decodeConfig(bytes, config))
    return errorAt({name.str()}, toString(std::move(error)));
  llvm::Expected<std::unique_ptr<Program>> program = loadProgram(std::move(config));
  if (!program)
    return errorAt({name.str()}, toString(program.takeError()));
  return std::make_shared<ConfigImage>(std::move(*program));
}

llvm::Expected<ImageRef> loadConfigFile(llvm::StringRef path) {
  llvm::Expected<std::string> bytes = readBinaryFile(path);
  if (!bytes)
    return bytes.takeError();
  return loadConfig(*bytes, path);
}

} // namespace braid::sim
