# One faulty program, built in the ways that change how its call sites are found. Unlike the other programs, it is
# linked to the loader, whose exported functions are one of those ways.
find_library(VULKAN_LOADER NAMES vulkan libvulkan.so.1 REQUIRED)

add_library(sites-plugin SHARED plugin.cpp)
target_compile_options(sites-plugin PRIVATE -g -O0)
target_link_libraries(sites-plugin PUBLIC ${VULKAN_LOADER})

function(sites_program name)
  add_executable(${name} main.cpp)
  target_compile_options(${name} PRIVATE -g ${ARGN})
  target_link_libraries(${name} PRIVATE sites-plugin)
endfunction()

sites_program(sites-debug -O0)
target_link_options(sites-debug PRIVATE -pie)
# A stripped copy then still has a symbol that a symbolizer could mistake for the caller.
set_target_properties(sites-debug PROPERTIES ENABLE_EXPORTS ON)
sites_program(sites-optimized -O2)
set_target_properties(sites-optimized PROPERTIES POSITION_INDEPENDENT_CODE OFF)
target_link_options(sites-optimized PRIVATE -no-pie)
