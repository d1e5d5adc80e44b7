weir_layer(codec USES core video_interface)
target_include_directories(weir_codec SYSTEM PRIVATE ${DEPS_INCLUDE_DIRS})
# Its loops see every sample, and become vector instructions only with these.
set_source_files_properties(pcm.c PROPERTIES COMPILE_OPTIONS "-O3;-fno-trapping-math")
