add_subdirectory(checker)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.cpp)
add_library(tightbound_pep STATIC ${sources})
add_library(tightbound::pep ALIAS tightbound_pep)
tightbound_configure(tightbound_pep)
target_include_directories(tightbound_pep
  PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  PRIVATE src)
target_link_libraries(tightbound_pep
  PUBLIC tightbound::solver ${TIGHTBOUND_GMP}
  PRIVATE tightbound::checker $<BUILD_INTERFACE:tightbound_internal>
          ${TIGHTBOUND_OPENBLAS} ${TIGHTBOUND_LAPACKE} fmt::fmt
          $<BUILD_INTERFACE:Eigen3::Eigen> $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
