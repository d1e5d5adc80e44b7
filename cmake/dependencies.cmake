# The libraries that scripts/deps/build.mjs has built, as targets named deps::NAME. They are linked
# in, since Node's own OpenSSL is missing in Bun and Electron.
set(DEPS ${PROJECT_SOURCE_DIR}/.deps/${CMAKE_SYSTEM_PROCESSOR})
if(WEIR_SANITIZE MATCHES "address|thread")
  string(APPEND DEPS -${CMAKE_MATCH_0})
endif()

if(NOT EXISTS ${DEPS}/built)
  message(FATAL_ERROR "${DEPS} has not been built. Run scripts/deps/build.mjs, or npm run build.")
endif()

foreach(name srtp2 ssl crypto opus speexdsp vpx yuv)
  add_library(deps::${name} STATIC IMPORTED GLOBAL)
  set_target_properties(deps::${name} PROPERTIES IMPORTED_LOCATION ${DEPS}/lib/lib${name}.a
                                                 INTERFACE_INCLUDE_DIRECTORIES ${DEPS}/include)
endforeach()
target_link_libraries(deps::crypto INTERFACE -pthread)
target_link_libraries(deps::ssl INTERFACE deps::crypto)
target_link_libraries(deps::srtp2 INTERFACE deps::crypto)
target_link_libraries(deps::opus INTERFACE m)
target_link_libraries(deps::speexdsp INTERFACE m)
target_link_libraries(deps::vpx INTERFACE -pthread m)
