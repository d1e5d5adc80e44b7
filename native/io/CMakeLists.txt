weir_layer(io USES core)
target_include_directories(weir_io PRIVATE ../core)
