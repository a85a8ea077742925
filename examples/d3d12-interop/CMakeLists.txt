add_executable(d3d12-interop main.cpp producer.cpp)
target_link_libraries(d3d12-interop PRIVATE example-gpu d3d12 dxgi)
