interlock_layer(VkLayer_interlock_emulation
  capabilities.cpp chain.cpp gate.cpp handle_types.cpp host.cpp layer.cpp lifetime.cpp objects.cpp payload.cpp present.cpp
  publisher.cpp submission.cpp submit.cpp transfer.cpp
  keyed_mutex.cpp memory.cpp memory_handles.cpp memory_queries.cpp resources.cpp
  backing_${INTERLOCK_OS}.cpp process_${INTERLOCK_OS}.cpp sharing_${INTERLOCK_OS}.cpp ../channel/system_${INTERLOCK_OS}.cpp)
target_sources(VkLayer_interlock_emulation PRIVATE ../common/module_${INTERLOCK_OS}.cpp)
if(NOT WIN32)
  target_sources(VkLayer_interlock_emulation PRIVATE arena_posix.cpp memory_file_posix.cpp sync_descriptor_posix.cpp)
endif()
