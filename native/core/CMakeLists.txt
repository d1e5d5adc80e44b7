weir_layer(core USES base)
target_include_directories(weir_core SYSTEM PRIVATE ${DEPS_INCLUDE_DIRS} ${OPENSSL_INCLUDE_DIR})
target_link_libraries(weir_core INTERFACE ${LINK_DEPENDENCIES})
