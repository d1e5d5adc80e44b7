# weir_layer(NAME [USES LAYER...]) makes the static library weir_NAME of the current folder.
# Others see only its include/, and it sees only theirs, so a reach into another layer does not
# compile.
function(weir_layer name)
  cmake_parse_arguments(PARSE_ARGV 1 layer "" "" USES)
  list(TRANSFORM layer_USES PREPEND weir_)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c *.cc)
  add_library(weir_${name} STATIC ${sources})
  target_include_directories(weir_${name} PUBLIC include PRIVATE .)
  target_link_libraries(weir_${name} PUBLIC ${layer_USES})
  # From the top down, as a linker wants them.
  get_property(below GLOBAL PROPERTY WEIR_LAYERS)
  set_property(GLOBAL PROPERTY WEIR_LAYERS weir_${name} ${below})
endfunction()
