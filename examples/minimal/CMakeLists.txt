cmake_minimum_required(VERSION 3.24)
project(minimal CXX)

include(third_party/lockstep/deps.cmake)
lockstep_add(json)

add_executable(app main.cc)
target_link_libraries(app PRIVATE nlohmann_json::nlohmann_json)
