tightbound_add_program(pep-sweep
  SOURCES main.cpp draw.cpp judge.cpp members.cpp subjects.cpp
  LIBRARIES tightbound_cli_pep fmt::fmt)
