# The one description of the native build. binding.gyp links what this makes.
cmake_minimum_required(VERSION 3.18)
project(weir LANGUAGES C CXX)

option(WEIR_TESTS "Build the C tests" OFF)
option(WEIR_ADDON "Build the addon, as cmake-js always does" OFF)
set(WEIR_OUTPUT_DIR ${PROJECT_SOURCE_DIR}/build/Release CACHE PATH "Where the binaries go")
set(WEIR_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")
if(CMAKE_JS_VERSION)
  set(WEIR_ADDON ON)
endif()

set(CMAKE_C_STANDARD 11)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_C_FLAGS_RELEASE "-O2")
set(CMAKE_CXX_FLAGS_RELEASE "-O2")
add_compile_definitions(_GNU_SOURCE)
add_compile_options(-Wall -Wextra -Wshadow -Wconversion -Wvla -ffunction-sections -fdata-sections
                    -fstack-protector-strong -Wno-psabi)
if(WEIR_SANITIZE)
  add_compile_options(-O1 -g -fsanitize=${WEIR_SANITIZE} -fno-sanitize-recover=all
                      -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${WEIR_SANITIZE})
endif()
# A newer compiler's new warning should stop us, not someone who only installs.
if(WEIR_TESTS OR DEFINED ENV{CI})
  add_compile_options(-Werror)
endif()

# Static where possible: Node's own OpenSSL is missing in Bun and Electron.
set(CMAKE_FIND_LIBRARY_SUFFIXES .a ${CMAKE_FIND_LIBRARY_SUFFIXES})
set(DEPS ${PROJECT_SOURCE_DIR}/.deps/${CMAKE_SYSTEM_PROCESSOR})
list(PREPEND CMAKE_PREFIX_PATH ${DEPS})
find_package(OpenSSL 3 REQUIRED)
if(EXISTS ${DEPS}/stamp)
  find_library(SPEEXDSP speexdsp REQUIRED)
  set(DEPS_INCLUDE_DIRS ${DEPS}/include ${DEPS}/include/opus)
  set(DEPS_LINK_LIBRARIES ${DEPS}/lib/libsrtp2.a ${DEPS}/lib/libopus.a ${SPEEXDSP})
else()
  find_package(PkgConfig REQUIRED)
  pkg_check_modules(DEPS REQUIRED libsrtp2 opus speexdsp)
endif()
# --wrap: see native/core/base/library.c.
set(LINK_DEPENDENCIES ${DEPS_LINK_LIBRARIES} ${OPENSSL_SSL_LIBRARY} ${OPENSSL_CRYPTO_LIBRARY}
                      -pthread -ldl -lm -Wl,--wrap=gettimeofday,--wrap=OSSL_PARAM_locate)

include(cmake/layer.cmake)
foreach(layer base core video codec media io)
  add_subdirectory(native/${layer})
endforeach()
get_property(LAYERS GLOBAL PROPERTY WEIR_LAYERS)

if(WEIR_ADDON)
  include(cmake/shipping.cmake)
  include(cmake/addon.cmake)
endif()
include(cmake/video.cmake)
include(cmake/tests.cmake)
