cmake_minimum_required(VERSION 3.16)
project(wires CXX)

find_package(boxpairs REQUIRED)

add_executable(wires wires.cpp)
target_compile_features(wires PRIVATE cxx_std_17)
target_link_libraries(wires PRIVATE boxpairs::boxpairs)
