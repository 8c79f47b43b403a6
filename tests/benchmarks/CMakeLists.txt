find_package(cppzmq REQUIRED)
find_package(PahoMqttCpp REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(benchmarks ${sources})
target_compile_options(benchmarks PRIVATE -O2)
target_link_libraries(benchmarks PRIVATE harness Eigen3::Eigen cppzmq PahoMqttCpp::paho-mqttpp3)
