# `npm run test:sanitizers` builds these, in build folders of their own.
add_executable(canary EXCLUDE_FROM_ALL canary.cpp)

set(channel_sources
  addon/hub.cpp addon/ledger.cpp addon/merger.cpp addon/wait_reader.cpp
  channel/encoder.cpp channel/reader.cpp channel/system_posix.cpp channel/writer.cpp)
list(TRANSFORM channel_sources PREPEND "${PROJECT_SOURCE_DIR}/native/")
add_executable(channel-stress EXCLUDE_FROM_ALL channel_stress.cpp ${channel_sources})
