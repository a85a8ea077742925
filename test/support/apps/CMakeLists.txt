# Everything but the way to Vulkan, so that a harness can link its own LoadVulkan() in place of the loader's.
add_library(vk-script-core OBJECT
  script/callbacks.cpp
  script/event.cpp
  script/header.cpp
  script/interpreter.cpp
  script/main.cpp
  script/os_${INTERLOCK_OS}.cpp
  script/script.cpp)
target_include_directories(vk-script-core PUBLIC script)

add_executable(vk-script script/loader_${INTERLOCK_OS}.cpp)
target_link_libraries(vk-script PRIVATE vk-script-core)

if(NOT MSVC)
  add_library(overlay MODULE overlay.cpp)
endif()

if(NOT WIN32)
  add_subdirectory(sites)
  add_executable(without-kcmp without_kcmp.cpp)
endif()

# Tests compile these by themselves. Nothing builds the targets, which are here for clang-tidy.
if(NOT WIN32)
  add_library(cmake-example OBJECT EXCLUDE_FROM_ALL "${PROJECT_SOURCE_DIR}/examples/cmake-project/frames.cpp")
  target_include_directories(cmake-example PRIVATE "${PROJECT_SOURCE_DIR}/include")
  add_library(stray32 OBJECT EXCLUDE_FROM_ALL "${PROJECT_SOURCE_DIR}/test/features/install/stray32.cpp")
  target_compile_options(stray32 PRIVATE -m32)
endif()
