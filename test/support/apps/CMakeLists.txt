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
