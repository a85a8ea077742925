# These gain nothing from optimization, and build sooner without.
add_compile_options(-O0)

# In a folder of its own, so that no program finds it by accident.
add_library(vulkan-1 MODULE loader/chain.cpp loader/discovery.cpp loader/terminator.cpp)
set_target_properties(vulkan-1 PROPERTIES PREFIX "" LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/loader")

add_executable(supervise apps/supervise.cpp)

add_executable(plain-user-probe apps/plain_user_probe.cpp ../../native/probe/main.cpp ../../native/common/module_win32.cpp)

add_subdirectory(d3d12)
