cmake_minimum_required(VERSION 3.24)
project(rapids C CXX)

include(third_party/lockstep/deps.cmake)
lockstep_add(GTest)
lockstep_add(lz4)

add_executable(version_test src/version_test.cc)
target_link_libraries(version_test PRIVATE GTest::gtest lz4_static)
