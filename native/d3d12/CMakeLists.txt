target_sources(VkLayer_interlock_validation PRIVATE capture.cpp devices.cpp fences.cpp)

add_library(d3d12-inject OBJECT inject.cpp)
add_library(d3d12-modules OBJECT modules.cpp)

add_library(d3d12-attach MODULE attach.cpp)
target_link_libraries(d3d12-attach PRIVATE d3d12-modules)
add_executable(d3d12-launcher launcher.cpp)
foreach(target d3d12-attach d3d12-launcher)
  target_link_libraries(${target} PRIVATE d3d12-inject)
  interlock_ship(${target})
  set_target_properties(${target} PROPERTIES PREFIX "" OUTPUT_NAME vk-interlock-d3d12 PDB_NAME ${target})
endforeach()
