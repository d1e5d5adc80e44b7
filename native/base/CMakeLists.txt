weir_layer(base)
