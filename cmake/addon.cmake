file(GLOB ADDON_SOURCES CONFIGURE_DEPENDS native/addon/*.cc)
add_library(weir_addon STATIC ${ADDON_SOURCES})
target_include_directories(weir_addon SYSTEM PRIVATE node_modules/node-api-headers/include
                                                     node_modules/node-addon-api)
target_compile_definitions(weir_addon PRIVATE NAPI_VERSION=8 NODE_ADDON_API_CPP_EXCEPTIONS
  NODE_ADDON_API_CPP_EXCEPTIONS_ALL NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS)
target_link_libraries(weir_addon PRIVATE ${LAYERS})
list(TRANSFORM LAYERS REPLACE .+ "$<TARGET_FILE:\\0>" OUTPUT_VARIABLE LAYER_FILES)

set(DEPS_FILES srtp2 ssl crypto opus speexdsp)
list(TRANSFORM DEPS_FILES REPLACE .+ "$<TARGET_FILE:deps::\\0>")

# The flags are in a file, so that binding.gyp links just the same.
# nodelete: Node unloads an addon that only a worker loaded, under the I/O thread's feet.
set(ADDON_LINK_FLAGS
    ${SHIPPED_LINK_FLAGS} -Wl,--whole-archive $<TARGET_FILE:weir_addon> -Wl,--no-whole-archive
    ${LAYER_FILES} ${DEPS_FILES} -pthread -ldl -lm -Wl,-z,nodelete
    -Wl,--version-script=${PROJECT_SOURCE_DIR}/native/addon/exports.map)
list(JOIN ADDON_LINK_FLAGS "\"\n\"" QUOTED_FLAGS)
file(GENERATE OUTPUT link-flags.txt CONTENT "\"${QUOTED_FLAGS}\"\n")

set(ADDON ${WEIR_OUTPUT_DIR}/weir.node)
add_custom_command(OUTPUT ${ADDON}
  COMMAND ${CMAKE_COMMAND} -E make_directory ${WEIR_OUTPUT_DIR}
  COMMAND ${CMAKE_CXX_COMPILER} -shared @link-flags.txt -o weir.node
  COMMAND ${CMAKE_COMMAND} -E rename weir.node ${ADDON}
  DEPENDS weir_addon ${LAYERS} weir_glibc ${DEPS_FILES} ${PROJECT_BINARY_DIR}/link-flags.txt)
add_custom_target(weir ALL DEPENDS ${ADDON})
