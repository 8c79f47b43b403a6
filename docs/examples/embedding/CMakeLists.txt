cmake_minimum_required(VERSION 3.25)
project(embedding CXX)

find_package(nowcastd REQUIRED)
add_executable(embedding main.cpp)
target_link_libraries(embedding PRIVATE nowcastd::engine)
