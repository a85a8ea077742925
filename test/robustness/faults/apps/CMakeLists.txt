add_library(vk_saboteur MODULE saboteur.cpp)

add_executable(vk-bare-chain bare_chain.cpp)
add_executable(vk-recording-stress recording_stress.cpp)
set_target_properties(vk-recording-stress PROPERTIES ENABLE_EXPORTS ON)
add_executable(vk-impostor impostor.cpp)

add_library(vk_node_host MODULE node_host.cpp ../../../support/apps/script/loader_posix.cpp)
target_link_libraries(vk_node_host PRIVATE vk-script-core)
set_target_properties(vk_node_host PROPERTIES PREFIX "" SUFFIX .node)
