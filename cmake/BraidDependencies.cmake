# Finds LLVM, MLIR and Protobuf, and offers two ways to link the first two:
#
#   braid_static_llvm  for tools whose start-up time matters (3 ms, against 33)
#   braid_shared_llvm  for braid-opt, so that plugins load, and for tests
#
# Libraries link neither, so that each executable can choose.

find_package(MLIR 22.1 REQUIRED CONFIG PATHS /usr/lib/llvm-22)
include_directories(SYSTEM ${LLVM_INCLUDE_DIRS})

add_library(braid_shared_llvm INTERFACE)
target_link_libraries(braid_shared_llvm INTERFACE "${LLVM_LIBRARY_DIR}/libMLIR.so" LLVM)

# The packaged MLIR targets all depend on the shared libLLVM, so the archives are named
# directly. lld resolves symbols across archives in any order and takes only what is used.
set(mlir_archives
  AffineDialect Analysis ArithDialect ArithUtils AsmParser BytecodeOpInterface BytecodeReader
  BytecodeWriter CallInterfaces CastInterfaces ComplexDialect ControlFlowDialect
  ControlFlowInterfaces DataLayoutInterfaces DestinationStyleOpInterface Dialect DialectUtils
  FunctionInterfaces IR InferIntRangeCommon InferIntRangeInterface InferStridedMetadataInterface
  InferTypeOpInterface LoopLikeInterface MemOpInterfaces MemRefDialect MemorySlotInterfaces
  PDLDialect PDLInterpDialect PDLToPDLInterp ParallelCombiningOpInterface Parser Pass Presburger
  Rewrite RewritePDL RuntimeVerifiableOpInterface SCFDialect ShapedOpInterfaces
  SideEffectInterfaces SubsetOpInterface Support TensorDialect TransformUtils Transforms UBDialect
  ValueBoundsOpInterface VectorInterfaces ViewLikeInterface)
list(TRANSFORM mlir_archives REPLACE ".+" "${LLVM_LIBRARY_DIR}/libMLIR\\0.a")

execute_process(
  COMMAND "${LLVM_TOOLS_BINARY_DIR}/llvm-config" --link-static --libfiles orcjit native passes
  OUTPUT_VARIABLE llvm_archives OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
separate_arguments(llvm_archives)

add_library(braid_static_llvm INTERFACE)
target_link_libraries(braid_static_llvm INTERFACE ${mlir_archives} ${llvm_archives} z zstd)
if(NOT BRAID_SANITIZE)
  # No relocations and no dynamic C++ runtime to resolve at start-up. A tool that links a shared
  # C++ library must share its runtime, and sets BRAID_SHARED_RUNTIME.
  target_link_options(braid_static_llvm INTERFACE
    "$<$<NOT:$<BOOL:$<TARGET_PROPERTY:BRAID_SHARED_RUNTIME>>>:-no-pie;-static-libstdc++;-static-libgcc>")
endif()

if(BRAID_SANITIZE)
  # Debian's LLVM is built without ASan, so it does not keep up the marks that its headers make.
  # A report aborts, since its usual status of 1 would pass for a refusal of bad input.
  file(CONFIGURE OUTPUT "${PROJECT_BINARY_DIR}/asan_options.cpp" CONTENT
    [[extern "C" const char *__asan_default_options() {
        return "allow_user_poisoning=0:abort_on_error=1";
      }
      // libedit never frees the names of the functions that are bound to its keys.
      extern "C" const char *__lsan_default_suppressions() { return "leak:wcsdup"; }]])
  foreach(target IN ITEMS braid_shared_llvm braid_static_llvm)
    target_sources(${target} INTERFACE "$<BUILD_INTERFACE:${PROJECT_BINARY_DIR}/asan_options.cpp>")
  endforeach()
endif()

set(Protobuf_USE_STATIC_LIBS ON)
find_package(Protobuf REQUIRED)
