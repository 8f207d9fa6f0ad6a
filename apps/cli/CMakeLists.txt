# What every program shares. It links no solver, so that pep-verify can use it.
file(GLOB sources CONFIGURE_DEPENDS src/*.cpp)
add_library(tightbound_cli STATIC ${sources})
tightbound_configure(tightbound_cli)
target_include_directories(tightbound_cli PUBLIC include)
target_link_libraries(tightbound_cli
  PRIVATE CLI11::CLI11 fmt::fmt nlohmann_json::nlohmann_json ${TIGHTBOUND_GMP})
# The parser and the JSON writer are large, and run once.
set_source_files_properties(src/command.cpp src/output.cpp PROPERTIES
  COMPILE_OPTIONS $<$<NOT:$<CONFIG:Debug>>:-O1>)
set_property(SOURCE src/command.cpp PROPERTY
  COMPILE_DEFINITIONS "TIGHTBOUND_VERSION=\"${PROJECT_VERSION}\"")

# What the programs that solve share.
add_library(tightbound_cli_solver STATIC src/solver/solving.cpp)
tightbound_configure(tightbound_cli_solver)
target_link_libraries(tightbound_cli_solver
  PUBLIC tightbound_cli tightbound::solver
  PRIVATE fmt::fmt tightbound_internal)

# What pep-nolips, pep-iga and pep-run share.
file(GLOB sources CONFIGURE_DEPENDS src/pep/*.cpp)
add_library(tightbound_cli_pep STATIC ${sources})
tightbound_configure(tightbound_cli_pep)
target_link_libraries(tightbound_cli_pep
  PUBLIC tightbound_cli_solver tightbound::pep
  PRIVATE fmt::fmt tightbound_internal)
