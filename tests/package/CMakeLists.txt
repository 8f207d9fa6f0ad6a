# A user's project, which check.sh builds outside the checkout.
cmake_minimum_required(VERSION 3.22)
project(consumer LANGUAGES CXX)

if(TIGHTBOUND_URL)
  include(FetchContent)
  FetchContent_Declare(tightbound GIT_REPOSITORY ${TIGHTBOUND_URL} GIT_TAG ${TIGHTBOUND_TAG})
  FetchContent_MakeAvailable(tightbound)
else()
  find_package(tightbound 0.1 REQUIRED)
endif()

add_executable(own_sdp own_sdp.cpp)
target_link_libraries(own_sdp PRIVATE tightbound::solver)

add_executable(own_pep own_pep.cpp)
target_link_libraries(own_pep PRIVATE tightbound::pep)

add_executable(release_client release/client.cpp)
target_link_libraries(release_client PRIVATE tightbound::pep tightbound::checker)
