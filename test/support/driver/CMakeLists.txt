add_library(vk_test_driver MODULE entry.cpp memory.cpp memory_${INTERLOCK_OS}.cpp objects.cpp physical_device.cpp queue.cpp scheduler.cpp swapchain.cpp switches.cpp sync.cpp)
if(NOT WIN32)
  # Calls are counted for the whole process, across instances.
  target_link_options(vk_test_driver PRIVATE -Wl,-z,nodelete)
endif()
file(GENERATE OUTPUT "${PROJECT_BINARY_DIR}/bin/vk_test_driver.json" CONTENT [[{
  "file_format_version": "1.0.1",
  "ICD": { "library_path": "./$<TARGET_FILE_NAME:vk_test_driver>", "api_version": "1.3.0" }
}
]])
