# Headers, libraries, programs and docs, the CMake package, and CPack's .deb and tarball.

include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

foreach(folder solver pep/checker pep)
  cmake_path(GET folder FILENAME library)
  set_target_properties(tightbound_${library} PROPERTIES EXPORT_NAME ${library})
  install(TARGETS tightbound_${library} EXPORT tightboundTargets
    INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
  install(DIRECTORY ${folder}/include/ TYPE INCLUDE)
endforeach()

get_property(programs GLOBAL PROPERTY TIGHTBOUND_PROGRAMS)
list(REMOVE_ITEM programs pep-sweep)  # a test of the others
if(programs)
  # Installed programs keep the OpenBLAS that they were linked with, whatever the system's default.
  cmake_path(GET TIGHTBOUND_OPENBLAS_LIBRARY PARENT_PATH openblas_folder)
  if(NOT openblas_folder IN_LIST CMAKE_CXX_IMPLICIT_LINK_DIRECTORIES)
    set_property(TARGET ${programs} APPEND PROPERTY INSTALL_RPATH ${openblas_folder})
  endif()
  install(TARGETS ${programs})
endif()

install(FILES README.md third_party/packages.tsv TYPE DOC)
install(DIRECTORY docs TYPE DOC)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/tightbound)
install(EXPORT tightboundTargets NAMESPACE tightbound:: DESTINATION ${package_folder})
write_basic_package_version_file(tightboundConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES cmake/tightboundConfig.cmake third_party/linked.cmake
              ${PROJECT_BINARY_DIR}/tightboundConfigVersion.cmake
  DESTINATION ${package_folder})

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB TGZ)
  set(CPACK_PACKAGE_CONTACT "The Tightbound project" CACHE STRING "The maintainer of the .deb")
  set(CPACK_PACKAGE_VENDOR "The Tightbound project")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION math)
  set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "Programs and C++ libraries that solve performance estimation problems\nand semidefinite programs.")
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS
    "libopenblas-openmp-dev, liblapacke-dev, libsuitesparse-dev, libgmp-dev, libfmt-dev, zlib1g-dev")
  include(CPack)
endif()
