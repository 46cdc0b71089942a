cmake_minimum_required(VERSION 3.16)
project(examples CXX)

find_package(boxpairs 0.3 REQUIRED)

add_executable(wires wires.cpp)
target_link_libraries(wires PRIVATE boxpairs::cpp)

add_executable(traits traits.cpp)
target_link_libraries(traits PRIVATE boxpairs::cpp)
