# The C tests. scripts/sanitize.sh says how each of these is configured and run.
if(NOT WEIR_TESTS)
  return()
endif()

function(weir_test_sources variable)
  list(TRANSFORM ARGN PREPEND test/native/)
  file(GLOB sources CONFIGURE_DEPENDS ${ARGN})
  set(${variable} ${sources} PARENT_SCOPE)
endfunction()

target_sources(weir_base PRIVATE test/native/support/faults.c test/native/media/reserve_faults.c)
target_compile_definitions(weir_media PUBLIC
  "$<$<COMPILE_LANGUAGE:CXX>:reserve_alloc=fallible_reserve_alloc>")
if(WEIR_ADDON)
  target_sources(weir_addon PRIVATE test/stress/failing-new.cc)
endif()
foreach(layer IN LISTS LAYERS)
  target_compile_definitions(${layer} PRIVATE
    "$<$<COMPILE_LANGUAGE:C>:malloc=fallible_malloc;calloc=fallible_calloc;realloc=fallible_realloc>")
  # GCC's name for it, which clang lacks.
  if(WEIR_SANITIZE MATCHES address)
    target_compile_definitions(${layer} PRIVATE __SANITIZE_ADDRESS__=1)
  endif()
endforeach()

weir_test_sources(SUPPORT_SOURCES support/*.c)
list(FILTER SUPPORT_SOURCES EXCLUDE REGEX faults.c$)
add_library(weir_simulator OBJECT ${SUPPORT_SOURCES})
target_include_directories(weir_simulator PUBLIC native/core native/io test/native)
target_link_libraries(weir_simulator PUBLIC ${LAYERS} deps::ssl
  -Wl,--wrap=RAND_bytes,--wrap=gettimeofday,--wrap=dtls_session_send)

weir_test_sources(TEST_SOURCES main.c audio/*.c media/call.c media/*.cc scenarios/*.c units/*.c
                  video/*.c)
add_executable(weir_tests ${TEST_SOURCES})
target_link_libraries(weir_tests PRIVATE weir_simulator)

weir_test_sources(SOCKET_SOURCES main.c sockets/*.c)
add_executable(weir_sockets EXCLUDE_FROM_ALL ${SOCKET_SOURCES})
target_link_libraries(weir_sockets PRIVATE weir_simulator)

weir_test_sources(BED_SOURCES main.c bed/*.c)
add_executable(weir_bed EXCLUDE_FROM_ALL ${BED_SOURCES})
target_link_libraries(weir_bed PRIVATE weir_simulator)

weir_test_sources(FUZZ_SOURCES fuzz/*.c)
add_executable(weir_fuzz EXCLUDE_FROM_ALL ${FUZZ_SOURCES})
target_link_libraries(weir_fuzz PRIVATE weir_simulator -fsanitize=fuzzer
                                        -Wl,--wrap=weir_certificate_create)

# With real threads, and so without the simulator and its seeded randomness.
weir_test_sources(THREAD_SOURCES main.c support/test.c audio/pool.c audio/sound.c
                  media/fake_video.cc threads/*.c threads/*.cc)
add_executable(weir_threads EXCLUDE_FROM_ALL ${THREAD_SOURCES} native/addon/codec_pool.cc
                            native/addon/command.cc native/addon/core_track.cc)
target_include_directories(weir_threads PRIVATE native/addon native/core native/io test/native)
target_link_libraries(weir_threads PRIVATE ${LAYERS})

# Coverage of the code under test is all that guides the fuzzer, and counting it is slow.
if(WEIR_SANITIZE MATCHES fuzzer)
  foreach(target weir_simulator weir_tests weir_fuzz weir_addon weir_video)
    target_compile_options(${target} PRIVATE -fno-sanitize=fuzzer-no-link)
  endforeach()
endif()

# Optimising instrumented C++ is most of the time that a sanitized addon takes to build.
if(WEIR_SANITIZE AND WEIR_ADDON)
  target_compile_options(weir_addon PRIVATE -O0 -gline-tables-only -fno-sanitize=vptr,function)
  target_precompile_headers(weir_addon PRIVATE <napi.h> <functional> <map> <mutex>)
endif()
if(WEIR_SANITIZE)
  file(GLOB MEDIA_TESTS test/native/media/*.cc test/native/threads/*.cc)
  set_source_files_properties(${MEDIA_TESTS} PROPERTIES COMPILE_OPTIONS "-O0;-gline-tables-only")
endif()
