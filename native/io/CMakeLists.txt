weir_layer(io USES core)
