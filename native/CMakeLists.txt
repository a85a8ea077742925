set(OS ${INTERLOCK_OS})

interlock_layer(VkLayer_interlock_validation
  channel/encoder.cpp
  channel/system_${OS}.cpp
  channel/writer.cpp
  common/module_${OS}.cpp
  layer/call.cpp
  layer/callbacks.cpp
  layer/children.cpp
  layer/commands.cpp
  layer/counters.cpp
  layer/deferral.cpp
  layer/descriptors_${OS}.cpp
  layer/entry.cpp
  layer/header.cpp
  layer/header_${OS}.cpp
  layer/kept_descriptors.cpp
  layer/launch_${OS}.cpp
  layer/lifetime.cpp
  layer/link_${OS}.cpp
  layer/memory/handles.cpp
  layer/memory/mapping_${OS}.cpp
  layer/memory/resource_queries.cpp
  layer/memory/sharing.cpp
  layer/neighbours.cpp
  layer/offers.cpp
  layer/os_${OS}.cpp
  layer/queries.cpp
  layer/recording/attachments.cpp
  layer/recording/descriptors.cpp
  layer/recording/draws.cpp
  layer/recording/hooks.cpp
  layer/recording/use_list.cpp
  layer/session.cpp
  layer/settings.cpp
  layer/sites.cpp
  layer/stack_${OS}.cpp
  layer/verdict.cpp)
if(NOT WIN32)
  # vk_interlock.h finds the loaded library by this name.
  target_link_options(VkLayer_interlock_validation PRIVATE -Wl,-soname,libVkLayer_interlock_validation.so)
endif()

# cmake-js says where the headers of Node-API are.
if(CMAKE_JS_INC)
  # binding.gyp reads the same list.
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS addon/sources.txt)
  file(STRINGS addon/sources.txt addon_sources)
  string(CONFIGURE "${addon_sources}" addon_sources @ONLY)
  add_library(addon MODULE ${addon_sources} ${CMAKE_JS_SRC})
  interlock_ship(addon)
  set_target_properties(addon PROPERTIES OUTPUT_NAME vk-interlock PREFIX "" SUFFIX .node)
  set(NODE_ADDON_API_DIR "${PROJECT_SOURCE_DIR}/node_modules/node-addon-api" CACHE PATH "Where napi.h is")
  target_include_directories(addon SYSTEM PRIVATE ${CMAKE_JS_INC} ${NODE_ADDON_API_DIR})
  target_compile_definitions(addon PRIVATE NAPI_VERSION=8 NAPI_CPP_EXCEPTIONS)
  target_link_libraries(addon PRIVATE ${CMAKE_JS_LIB})
  if(WIN32)
    include(addon/windows.cmake)
  else()
    # Its copy of the C++ runtime must not stand in for that of Node.js.
    target_link_options(addon PRIVATE -Wl,--exclude-libs,ALL)
  endif()
endif()
