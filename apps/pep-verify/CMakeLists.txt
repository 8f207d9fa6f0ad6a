tightbound_add_program(pep-verify SOURCES main.cpp LIBRARIES tightbound::checker)
