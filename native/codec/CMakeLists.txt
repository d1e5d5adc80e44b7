weir_layer(codec USES core video_interface)
target_link_libraries(weir_codec PRIVATE deps::opus deps::speexdsp)
# Its loops see every sample, and become vector instructions only with these.
set_source_files_properties(pcm.c PROPERTIES COMPILE_OPTIONS "-O3;-fno-trapping-math")
