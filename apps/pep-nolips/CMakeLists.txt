tightbound_add_program(pep-nolips SOURCES main.cpp LIBRARIES tightbound_cli_pep)
