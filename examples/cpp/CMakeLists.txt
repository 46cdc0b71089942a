cmake_minimum_required(VERSION 3.16)
project(wires CXX)

find_package(boxpairs 0.3 REQUIRED)

add_executable(wires wires.cpp)
target_link_libraries(wires PRIVATE boxpairs::cpp)
