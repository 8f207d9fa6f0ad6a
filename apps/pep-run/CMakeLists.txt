tightbound_add_program(pep-run SOURCES main.cpp LIBRARIES tightbound_cli_pep fmt::fmt)
