weir_layer(core USES base)
target_link_libraries(weir_core PRIVATE deps::srtp2 deps::ssl)
