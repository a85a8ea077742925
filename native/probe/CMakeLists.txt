add_library(interlock_probe_system OBJECT system_${INTERLOCK_OS}.cpp)

add_executable(vk-interlock-probe main.cpp ../common/module_${INTERLOCK_OS}.cpp)
target_link_libraries(vk-interlock-probe PRIVATE interlock_probe_system)
interlock_ship(vk-interlock-probe)
