# Writes bufcheck.1 from TEMPLATE and the help that PROGRAM prints.
cmake_minimum_required(VERSION 3.21)

function(read_help result)
  execute_process(COMMAND "${PROGRAM}" ${ARGN} --help OUTPUT_VARIABLE help COMMAND_ERROR_IS_FATAL ANY)
  string(REPLACE "\\" "\\e" help "${help}")
  string(REPLACE "-" "\\-" help "${help}")
  string(REPLACE "`" "\\(ga" help "${help}")
  string(REPLACE "'" "\\(aq" help "${help}")
  set(${result} "${help}" PARENT_SCOPE)
endfunction()

# The indented lines under a heading.
function(section result help heading)
  string(REGEX MATCH "\n${heading}:((\n  [^\n]*)*)" unused "${help}")
  set(${result} "${CMAKE_MATCH_1}" PARENT_SCOPE)
endfunction()

# Each line is a term, perhaps a placeholder in capitals, and what it means.
function(definitions result lines)
  string(REGEX REPLACE "\n  ([^ \n]+)( [A-Z][A-Z.]* | ) *" "\n.TP\n\\\\fB\\1\\\\fI\\2\\\\fR\n\\\\&" lines
         "${lines}")
  string(STRIP "${lines}" lines)
  set(${result} "${lines}" PARENT_SCOPE)
endfunction()

read_help(overview)
section(lines "${overview}" Targets)
definitions(TARGETS "${lines}")

section(lines "${overview}" Commands)
string(REGEX MATCHALL "\n  [^ \n]+" names "${lines}")
foreach(name IN LISTS names)
  string(STRIP "${name}" name)
  string(REPLACE "\\" "" name "${name}")
  read_help(help ${name})
  section(lines "${help}" Options)
  definitions(options "${lines}")
  string(REGEX MATCH "^Usage: ([^\n]*)\n\n([^\n]*)" unused "${help}")
  string(APPEND COMMANDS ".SS \"${CMAKE_MATCH_1}\"\n${CMAKE_MATCH_2}\n${options}\n")
endforeach()
string(STRIP "${COMMANDS}" COMMANDS)

configure_file("${TEMPLATE}" bufcheck.1 @ONLY)
file(TOUCH bufcheck.1)
