# Each source file is a small program, example-<name>. They are not installed.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
foreach(source IN LISTS sources)
  cmake_path(GET source STEM name)
  add_executable(example-${name} ${source})
  tightbound_configure(example-${name})
  target_link_libraries(example-${name} PRIVATE tightbound::pep fmt::fmt)
endforeach()
