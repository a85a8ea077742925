# Microsoft's own headers. MinGW's end at ID3D12Device1.
find_path(DIRECTX_HEADERS d3d12sdklayers.h PATHS /usr/include/directx NO_DEFAULT_PATH NO_CMAKE_FIND_ROOT_PATH REQUIRED)
include_directories(SYSTEM ${DIRECTX_HEADERS})
# They would ask for a later rpcndr.h than MinGW's, of which they need nothing.
add_compile_definitions(__REQUIRED_RPCNDR_H_VERSION__=475)

add_executable(d3d12-abi abi.cpp)

# In a folder of its own. A program gets the shim by being copied beside it.
add_library(d3d12-shim SHARED shim/device.cpp shim/entry.cpp shim/fences.cpp)
set_target_properties(d3d12-shim PROPERTIES
  PREFIX "" OUTPUT_NAME d3d12 RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/shim")

add_executable(d3d12-cases
  cases/attaching.cpp cases/handles.cpp cases/hangs.cpp cases/lifetime.cpp cases/main.cpp cases/signals.cpp cases/stage.cpp)
target_include_directories(d3d12-cases PRIVATE "${PROJECT_SOURCE_DIR}/include")
target_link_libraries(d3d12-cases PRIVATE example-gpu d3d12-modules d3d12)

add_executable(d3d12-bench "${PROJECT_SOURCE_DIR}/scripts/bench/d3d12.cpp")
target_compile_options(d3d12-bench PRIVATE -O2)
target_include_directories(d3d12-bench PRIVATE "${PROJECT_SOURCE_DIR}/include")
target_link_libraries(d3d12-bench PRIVATE interlock_probe_system)
