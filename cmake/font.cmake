# Pictures are lettered in a font that is compiled in, so that they look the same on a machine that has none.
function(compile_font_into target)
  set(source ${CMAKE_CURRENT_BINARY_DIR}/font.cpp)
  if(${POTMAP_FONT} IS_NEWER_THAN ${source})
    file(READ ${POTMAP_FONT} digits HEX)
    string(REGEX REPLACE "(..)" "\\\\x\\1" bytes "${digits}")
    file(WRITE ${source} "#include <string_view>\nnamespace potmap {\nstatic const char bytes[] = \"${bytes}\";\n"
         "std::string_view font_file() { return {bytes, sizeof bytes - 1}; }\n}\n")
  endif()
  add_library(potmap_font OBJECT ${source})
  set_target_properties(potmap_font PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
  target_sources(${target} PRIVATE $<TARGET_OBJECTS:potmap_font>)
endfunction()
