# The second binary, which holds the video codecs. The addon loads it from its own folder on first
# use. It is no .node file, as node-gyp-build would take that for the addon.
if(NOT WEIR_ADDON)
  return()
endif()

file(GLOB VIDEO_SOURCES CONFIGURE_DEPENDS native/video/*.c)
add_library(weir_video MODULE ${VIDEO_SOURCES})
set_target_properties(weir_video PROPERTIES PREFIX "" OUTPUT_NAME weir-video SUFFIX .so)
target_include_directories(weir_video PRIVATE native/video/include native/core/include
                                              native/base/include)
target_link_libraries(weir_video PRIVATE ${SHIPPED_LINK_FLAGS} deps::vpx deps::yuv dl
                                         -Wl,--exclude-libs,ALL)
add_dependencies(weir_video weir_glibc)

# Renamed into place, since a running process may have the old one mapped.
set(VIDEO_BINARY ${WEIR_OUTPUT_DIR}/weir-video.so)
add_custom_command(OUTPUT ${VIDEO_BINARY}
  COMMAND ${CMAKE_COMMAND} -E make_directory ${WEIR_OUTPUT_DIR}
  COMMAND ${CMAKE_COMMAND} -E copy $<TARGET_FILE:weir_video> ${VIDEO_BINARY}.new
  COMMAND ${CMAKE_COMMAND} -E rename ${VIDEO_BINARY}.new ${VIDEO_BINARY}
  DEPENDS weir_video)
add_custom_target(weir_video_binary ALL DEPENDS ${VIDEO_BINARY})
