weir_layer(base)
target_link_libraries(weir_base PRIVATE deps::crypto m)
