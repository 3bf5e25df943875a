# Compiles a file's bytes into a target, as what `std::string_view potmap::NAME()` returns.
function(embed_file target name file)
  set(source ${CMAKE_CURRENT_BINARY_DIR}/${name}.cpp)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${file})
  if(${file} IS_NEWER_THAN ${source})
    file(READ ${file} digits HEX)
    string(REGEX REPLACE "(..)" "\\\\x\\1" bytes "${digits}")
    file(WRITE ${source} "#include <string_view>\nnamespace potmap {\nstatic const char bytes[] = \"${bytes}\";\n"
         "std::string_view ${name}() { return {bytes, sizeof bytes - 1}; }\n}\n")
  endif()
  add_library(potmap_${name} OBJECT ${source})
  set_target_properties(potmap_${name} PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
  target_sources(${target} PRIVATE $<TARGET_OBJECTS:potmap_${name}>)
endfunction()
