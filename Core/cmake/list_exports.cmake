# Writes OUTPUT, the linker's list of the functions that the headers in INCLUDE declare. Its
# extension says for which linker.
file(GLOB headers "${INCLUDE}/*.h")
foreach(header IN LISTS headers)
  file(READ "${header}" text)
  # A declaration starts its line, with its type or after it; comments and members are indented.
  string(REGEX MATCHALL "\n([a-z][a-z0-9_ *]*[ *])?tp_[a-z0-9_]+\\(" declarations "${text}")
  list(FILTER declarations EXCLUDE REGEX "^\n(static|typedef) ")
  list(TRANSFORM declarations REPLACE "^.*[\n *](tp_[a-z0-9_]+)\\($" "\\1")
  list(APPEND functions ${declarations})
endforeach()

if(OUTPUT MATCHES "\\.def$")
  list(JOIN functions "\n" text)
  file(WRITE "${OUTPUT}" "EXPORTS\n${text}\n")
elseif(OUTPUT MATCHES "\\.exp$")
  list(JOIN functions "\n_" text)
  file(WRITE "${OUTPUT}" "_${text}\n")
else()
  list(JOIN functions ";\n" text)
  file(WRITE "${OUTPUT}" "{\nglobal:\n${text};\nlocal: *;\n};\n")
endif()
