cmake_minimum_required(VERSION 3.20)
project(frames CXX)
enable_testing()

find_package(Vulkan REQUIRED)
find_package(vk-interlock 0.1 REQUIRED)

add_executable(frames frames.cpp)
target_link_libraries(frames PRIVATE Vulkan::Vulkan vk-interlock::header)

vk_interlock_add_test(NAME correct COMMAND frames OPTIONS --fail-on warning --on-hang kill)

# This one fails, to show what a finding looks like.
vk_interlock_add_test(NAME faulty COMMAND frames --repeat-value OPTIONS --html faulty.html)
