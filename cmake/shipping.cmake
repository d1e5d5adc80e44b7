# SHIPPED_LINK_FLAGS make a binary that is small, needs only the C library, and loads on an old one.
# They go before the libraries, and a target that uses them depends on weir_glibc.
set(GLIBC_FLOOR 2.28) # that of Node 20 itself

file(GLOB SHIPPING_SOURCES CONFIGURE_DEPENDS native/shipping/*.c)
add_library(weir_glibc STATIC ${SHIPPING_SOURCES})
set(SHIPPED_LINK_FLAGS -static-libstdc++ -static-libgcc -Wl,-Bsymbolic -Wl,--gc-sections
                       -Wl,-z,relro -Wl,-z,noexecstack)

# A sanitizer intercepts the newest versions.
include(CheckSymbolExists)
check_symbol_exists(__GLIBC__ features.h HAVE_GLIBC)
if(HAVE_GLIBC AND NOT WEIR_SANITIZE)
  set(STUB_SCRIPT ${PROJECT_SOURCE_DIR}/scripts/glibc-stubs.sh)
  set(STUBS ${PROJECT_BINARY_DIR}/glibc)
  add_custom_command(OUTPUT ${STUBS}/libm.so
    COMMAND ${STUB_SCRIPT} ${CMAKE_C_COMPILER} ${GLIBC_FLOOR} ${STUBS} DEPENDS ${STUB_SCRIPT})
  target_sources(weir_glibc PRIVATE ${STUBS}/libm.so)
  list(APPEND SHIPPED_LINK_FLAGS -L${STUBS} -Wl,--no-as-needed -lpthread -ldl -lm -Wl,--as-needed
       -Wl,--whole-archive $<TARGET_FILE:weir_glibc> -Wl,--no-whole-archive)
endif()
