# The certificate checker. It must never link the solver or the modelling library.
file(GLOB sources CONFIGURE_DEPENDS src/checker/*.cpp)
add_library(tightbound_checker STATIC ${sources})
add_library(tightbound::checker ALIAS tightbound_checker)
tightbound_configure(tightbound_checker)
target_include_directories(tightbound_checker
  PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  PRIVATE src)
target_link_libraries(tightbound_checker
  PUBLIC ${TIGHTBOUND_GMP}
  PRIVATE $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
# The time is spent inside GMP.
target_compile_options(tightbound_checker PRIVATE $<$<NOT:$<CONFIG:Debug>>:-O1>)
