# The set-up that the examples have in common.
add_library(example-gpu STATIC gpu.cpp)
target_include_directories(example-gpu PUBLIC .)
target_link_libraries(example-gpu PRIVATE interlock_probe_system)

# With debug information, findings name the source line.
if(MSVC)
  target_compile_options(example-gpu PUBLIC /Zi /Od)
  target_link_options(example-gpu PUBLIC /DEBUG)
else()
  # Wine's DbgHelp reads no later version of DWARF.
  target_compile_options(example-gpu PUBLIC -gdwarf-4 -O0)
endif()

add_executable(interop-demo interop.cpp handle_${INTERLOCK_OS}.cpp)
target_link_libraries(interop-demo PRIVATE example-gpu)

add_executable(frames-demo frames.cpp sharing.cpp child_${INTERLOCK_OS}.cpp)
target_link_libraries(frames-demo PRIVATE example-gpu)
