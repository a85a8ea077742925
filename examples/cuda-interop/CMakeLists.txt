# A project of its own: cmake -S examples/cuda-interop -B build-cuda && cmake --build build-cuda
cmake_minimum_required(VERSION 3.20)
project(cuda-interop CXX)

find_package(CUDAToolkit REQUIRED)
find_package(Vulkan REQUIRED)

add_executable(cuda-interop main.cpp renderer.cpp)
target_compile_features(cuda-interop PRIVATE cxx_std_17)
target_include_directories(cuda-interop PRIVATE ../../include)
# With debug information, findings name the source line.
target_compile_options(cuda-interop PRIVATE -g)
target_link_libraries(cuda-interop PRIVATE CUDA::cudart Vulkan::Vulkan)
