find_program(BRAID_GRPC_CPP_PLUGIN grpc_cpp_plugin REQUIRED)
find_program(BRAID_GRPC_PYTHON_PLUGIN grpc_python_plugin REQUIRED)
find_path(BRAID_GRPC_PROTO_DIR grpc/health/v1/health.proto PATHS /usr/share/grpc-proto REQUIRED)

# The stubs of the service, and the descriptors that let reflection describe the health service.
set(stubs "${PROJECT_BINARY_DIR}/proto/service.grpc.pb")
set(health "${PROJECT_BINARY_DIR}/grpc/health/v1/health.pb")
add_custom_command(
  OUTPUT "${stubs}.cc" "${stubs}.h" "${health}.cc" "${health}.h"
  COMMAND protobuf::protoc -I "${PROJECT_SOURCE_DIR}" --grpc_out "${PROJECT_BINARY_DIR}"
          "--plugin=protoc-gen-grpc=${BRAID_GRPC_CPP_PLUGIN}" proto/service.proto
  COMMAND protobuf::protoc -I "${BRAID_GRPC_PROTO_DIR}" --cpp_out "${PROJECT_BINARY_DIR}"
          grpc/health/v1/health.proto
  DEPENDS "${PROJECT_SOURCE_DIR}/proto/service.proto")
add_library(braid_service_stubs STATIC "${stubs}.cc" "${health}.cc")
target_compile_options(braid_service_stubs PRIVATE -w)
target_link_libraries(braid_service_stubs PUBLIC
  braid_service_proto grpc++ grpc gpr absl_synchronization)

# For the Python example, the tests and the load run.
set(protos proto/chip.proto proto/placement.proto proto/service.proto)
list(TRANSFORM protos PREPEND "${PROJECT_SOURCE_DIR}/" OUTPUT_VARIABLE proto_paths)
set(python "${PROJECT_BINARY_DIR}/python")
add_custom_command(
  OUTPUT "${python}/proto/service_pb2.py"
  COMMAND "${CMAKE_COMMAND}" -E make_directory "${python}"
  COMMAND protobuf::protoc -I "${PROJECT_SOURCE_DIR}" --python_out "${python}"
          --grpc_out "${python}" "--plugin=protoc-gen-grpc=${BRAID_GRPC_PYTHON_PLUGIN}" ${protos}
  DEPENDS ${proto_paths})
add_custom_target(braid_python_stubs ALL DEPENDS "${python}/proto/service_pb2.py")

braid_library(braid_service_common
  SOURCES Address.cpp Link.cpp Messages.cpp Secrets.cpp
  USES braid_service_proto braid_support)

# The server's own process holds no compiler, and a worker no gRPC.
braid_library(braid_dispatcher
  SOURCES Cache.cpp Dispatcher.cpp Log.cpp Metrics.cpp MetricsEndpoint.cpp ServerOptions.cpp
          WorkerProcess.cpp
  USES braid_service_common)

braid_library(braid_server
  SOURCES Server.cpp
  USES braid_dispatcher braid_service_stubs
       # The archive, since the shared library would bring a second copy of Protobuf.
       -l:libgrpc++_reflection.a)

braid_library(braid_sandbox
  SOURCES worker/Sandbox.cpp
  USES seccomp)

braid_library(braid_worker MLIR
  SOURCES worker/Compile.cpp worker/Place.cpp worker/Simulate.cpp worker/Worker.cpp
  USES braid_chips braid_driver braid_placement braid_sandbox braid_service_common braid_sim_files)

braid_library(braid_client MLIR
  SOURCES client/Gather.cpp client/RemoteCompile.cpp
  USES braid_chips braid_driver braid_service_common braid_service_stubs)
braid_embed(braid_client client/service-config.json)
