# A version serves for any earlier one with the same first number.
file(READ "${CMAKE_CURRENT_LIST_DIR}/../package.json" description)
string(JSON PACKAGE_VERSION GET "${description}" version)
string(REGEX MATCH "^[0-9]+" major "${PACKAGE_VERSION}")

if(PACKAGE_FIND_VERSION_MAJOR EQUAL major AND NOT PACKAGE_FIND_VERSION VERSION_GREATER PACKAGE_VERSION)
  set(PACKAGE_VERSION_COMPATIBLE TRUE)
endif()
if(PACKAGE_FIND_VERSION VERSION_EQUAL PACKAGE_VERSION)
  set(PACKAGE_VERSION_EXACT TRUE)
endif()
