find_package(doctest REQUIRED)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(nlohmann_json 3.11 REQUIRED)
find_package(rapidcheck REQUIRED)
find_program(MOSQUITTO mosquitto PATHS /usr/sbin REQUIRED)

# Tests spend their time in the libraries, which are optimised, and compile much faster like this.
add_compile_options(-O0)

file(GLOB support CONFIGURE_DEPENDS support/*.cpp)
add_library(test_support STATIC ${support})
target_link_libraries(test_support PUBLIC nowcastd_config doctest::doctest nlohmann_json::nlohmann_json
                                   PRIVATE Eigen3::Eigen)
target_compile_definitions(test_support PUBLIC DOCTEST_CONFIG_SUPER_FAST_ASSERTS
                                        PRIVATE NOWCASTD_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

file(GLOB unit CONFIGURE_DEPENDS unit/*.cpp)
add_executable(unit_tests ${unit})
target_link_libraries(unit_tests PRIVATE test_support rapidcheck)
add_test(NAME unit COMMAND unit_tests)

file(GLOB integration CONFIGURE_DEPENDS integration/*.cpp)
add_executable(integration_tests ${integration})
target_link_libraries(integration_tests PRIVATE test_support)
target_compile_definitions(integration_tests PRIVATE NOWCASTD_PROGRAM="$<TARGET_FILE:nowcastd>"
                                                     MOSQUITTO_PROGRAM="${MOSQUITTO}")
add_dependencies(integration_tests nowcastd)
add_test(NAME integration COMMAND integration_tests)

add_subdirectory(fuzz)
