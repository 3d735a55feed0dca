cmake_minimum_required(VERSION 3.24)
project(mixed C CXX)

include(third_party/lockstep/deps.cmake)
lockstep_add(json)
lockstep_add(lz4)

add_executable(report src/report.cc)
target_link_libraries(report PRIVATE lz4_static nlohmann_json::nlohmann_json)
