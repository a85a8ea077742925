add_executable(vk-bench gpu.cpp header.cpp shared_memory.cpp transfers.cpp workloads.cpp)
add_library(vk_bench_mock MODULE mended_mock.cpp)
