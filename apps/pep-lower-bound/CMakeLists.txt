tightbound_add_program(pep-lower-bound SOURCES main.cpp LIBRARIES tightbound::pep)
