tightbound_add_program(sdp-solve SOURCES main.cpp LIBRARIES tightbound_cli_solver)
