# find_package(vk-interlock) reads this file, in an unpacked archive or in the npm package. It defines
#
#   vk-interlock::header      include/vk_interlock.h, through which a program tells of its calls to other APIs
#   vk_interlock_add_test()   add_test(), with the command under `vk-interlock run`

get_filename_component(_vk_interlock_root "${CMAKE_CURRENT_LIST_DIR}/.." ABSOLUTE)

if(NOT TARGET vk-interlock::header)
  add_library(vk-interlock::header INTERFACE IMPORTED)
  # The header looks for the layer at run time, which takes libdl before glibc 2.34.
  set_target_properties(vk-interlock::header PROPERTIES
    INTERFACE_INCLUDE_DIRECTORIES "${_vk_interlock_root}/include"
    INTERFACE_LINK_LIBRARIES "${CMAKE_DL_LIBS}")
endif()

# The function may be called from a folder in which no variable of this one is set.
set_property(GLOBAL PROPERTY VK_INTERLOCK_ROOT "${_vk_interlock_root}")
unset(_vk_interlock_root)

cmake_policy(PUSH)
cmake_policy(VERSION 3.20)

# Sets `result` to the archive's own Node.js, or else to the one on PATH.
function(_vk_interlock_find_node result root)
  set(node "${root}/runtime/node")
  if(WIN32)
    string(APPEND node ".exe")
  endif()
  if(NOT EXISTS "${node}")
    find_program(VK_INTERLOCK_NODE node DOC "The Node.js that runs vk-interlock")
    if(NOT VK_INTERLOCK_NODE)
      message(FATAL_ERROR "The vk-interlock in ${root} brings no Node.js for this system, and there is none on PATH. "
                          "Set VK_INTERLOCK_NODE to Node.js 20 or later, or use this system's archive.")
    endif()
    set(node "${VK_INTERLOCK_NODE}")
  endif()
  set(${result} "${node}" PARENT_SCOPE)
endfunction()

# vk_interlock_add_test(NAME <name> COMMAND <target or program> [<argument>...]
#                       [OPTIONS <option of `vk-interlock run`>...] [WORKING_DIRECTORY <folder>])
function(vk_interlock_add_test)
  set(keywords NAME COMMAND OPTIONS WORKING_DIRECTORY)
  foreach(keyword IN LISTS keywords)
    set(given_${keyword} "")
  endforeach()

  # Each word goes into brackets. A list would lose the empty ones, and split those with a semicolon.
  set(keyword "")
  set(index 0)
  while(index LESS ARGC)
    set(word "${ARGV${index}}")
    math(EXPR index "${index} + 1")
    if(word IN_LIST keywords)
      set(keyword "${word}")
      continue()
    elseif(keyword STREQUAL "")
      message(FATAL_ERROR "vk_interlock_add_test: \"${word}\" follows no keyword. Begin with NAME.")
    elseif(keyword STREQUAL "COMMAND" AND given_COMMAND STREQUAL "" AND TARGET "${word}")
      set(word "$<TARGET_FILE:${word}>")
    endif()
    string(APPEND given_${keyword} " [=====[${word}]=====]")
  endwhile()
  if(given_NAME STREQUAL "" OR given_COMMAND STREQUAL "")
    message(FATAL_ERROR "vk_interlock_add_test needs a NAME and a COMMAND.")
  endif()
  if(NOT given_WORKING_DIRECTORY STREQUAL "")
    string(PREPEND given_WORKING_DIRECTORY "WORKING_DIRECTORY")
  endif()

  get_property(root GLOBAL PROPERTY VK_INTERLOCK_ROOT)
  _vk_interlock_find_node(node "${root}")
  set(emulator "")
  if(CMAKE_CROSSCOMPILING)
    set(emulator "${CMAKE_CROSSCOMPILING_EMULATOR}")
  endif()
  cmake_language(EVAL CODE "
    add_test(NAME ${given_NAME}
      COMMAND \${emulator} \"\${node}\" \"\${root}/dist/cli/main.js\" run ${given_OPTIONS} -- ${given_COMMAND}
      ${given_WORKING_DIRECTORY})")
endfunction()

cmake_policy(POP)
