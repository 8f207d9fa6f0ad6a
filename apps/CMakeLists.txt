# Every folder with a CMakeLists.txt is a program, or a library that programs share.
file(GLOB lists CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(list IN LISTS lists)
  cmake_path(GET list PARENT_PATH folder)
  add_subdirectory(${folder})
endforeach()

get_property(programs GLOBAL PROPERTY TIGHTBOUND_PROGRAMS)
add_custom_target(tightbound_programs DEPENDS ${programs})
