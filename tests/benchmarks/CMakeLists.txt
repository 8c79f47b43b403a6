find_package(cppzmq REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(benchmarks ${sources})
target_compile_options(benchmarks PRIVATE -O2)
target_compile_definitions(benchmarks PRIVATE RELEASE_PROGRAM="${PROJECT_BINARY_DIR}/release/build/nowcastd")
target_link_libraries(benchmarks PRIVATE harness Eigen3::Eigen cppzmq)
