tightbound_add_program(pep-iga SOURCES main.cpp LIBRARIES tightbound_cli_pep)
