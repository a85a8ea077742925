# cuda.test.ts compiles these itself. They are a target only so that clang-tidy knows how to read them.
file(GLOB fetched "${PROJECT_SOURCE_DIR}/build-tools/cuda/targets/*")
find_path(CUDA_HEADERS cuda_runtime_api.h HINTS $ENV{CUDA_PATH} /usr/local/cuda ${fetched} PATH_SUFFIXES include)
if(CUDA_HEADERS)
  set(example "${PROJECT_SOURCE_DIR}/examples/cuda-interop")
  add_library(cuda-sources OBJECT EXCLUDE_FROM_ALL cuda_double.cpp ${example}/main.cpp ${example}/renderer.cpp)
  target_include_directories(cuda-sources SYSTEM PRIVATE ${CUDA_HEADERS} "${PROJECT_SOURCE_DIR}/include")
endif()
