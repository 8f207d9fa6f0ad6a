tightbound_add_program(pep-paper
  SOURCES main.cpp results.cpp
  LIBRARIES tightbound_cli_solver tightbound::pep fmt::fmt)
