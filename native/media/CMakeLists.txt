weir_layer(media USES codec)
