find_package(doctest REQUIRED)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)

# Tests spend their time in the libraries, which are optimised, and compile much faster like this.
add_compile_options(-O0)

file(GLOB support CONFIGURE_DEPENDS support/*.cpp)
add_library(test_support STATIC ${support})
target_link_libraries(test_support PUBLIC nowcastd::engine doctest::doctest PRIVATE Eigen3::Eigen)
target_compile_definitions(test_support PUBLIC DOCTEST_CONFIG_SUPER_FAST_ASSERTS
                                        PRIVATE NOWCASTD_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

file(GLOB engine CONFIGURE_DEPENDS unit/engine/*.cpp)
add_executable(unit_tests ${engine})
target_link_libraries(unit_tests PRIVATE test_support)
precompile_standard_headers(unit_tests <doctest/doctest.h>)
add_test(NAME unit COMMAND unit_tests)

if(NOWCASTD_ENGINE_ONLY)
  target_compile_definitions(test_support PRIVATE NOWCASTD_ENGINE_ONLY)
  return()
endif()

find_package(nlohmann_json 3.11 REQUIRED)
find_package(rapidcheck REQUIRED)
find_package(ZLIB REQUIRED)
find_program(MOSQUITTO mosquitto PATHS /usr/sbin REQUIRED)
find_program(PYTHON python3 HINTS /usr/bin REQUIRED)  # The one that Debian's packages are for.
find_file(FAKETIME libfaketimeMT.so.1 PATHS /usr/lib/${CMAKE_LIBRARY_ARCHITECTURE}/faketime REQUIRED)

target_link_libraries(test_support PUBLIC nowcastd_config nlohmann_json::nlohmann_json)
file(GLOB adapters CONFIGURE_DEPENDS unit/adapters/*.cpp)
target_sources(unit_tests PRIVATE ${adapters})
target_link_libraries(unit_tests PRIVATE rapidcheck ZLIB::ZLIB)

add_library(harness STATIC integration/harness.cpp)
target_link_libraries(harness PUBLIC test_support)
target_compile_definitions(harness PRIVATE NOWCASTD_PROGRAM="$<TARGET_FILE:nowcastd>" MOSQUITTO_PROGRAM="${MOSQUITTO}")
add_dependencies(harness nowcastd)

file(GLOB integration CONFIGURE_DEPENDS integration/*_test.cpp)
add_executable(integration_tests ${integration})
target_link_libraries(integration_tests PRIVATE harness)
target_compile_definitions(integration_tests PRIVATE FAKETIME_LIBRARY="${FAKETIME}"
                                                     TAHU_PACKAGE="${PROJECT_BINARY_DIR}/tahu/node_modules/sparkplug-payload")
precompile_standard_headers(integration_tests <doctest/doctest.h> <nlohmann/json.hpp>)
add_test(NAME integration COMMAND integration_tests)

foreach(suite first_try history http browser dashboard layers modbus modbus_out mqtt outside packaging sparkplug)
  add_test(NAME ${suite} COMMAND ${PYTHON} -B -m unittest test_${suite} WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/system)
  set_tests_properties(${suite} PROPERTIES ENVIRONMENT NOWCASTD_BUILD=${PROJECT_BINARY_DIR})
endforeach()

add_subdirectory(benchmarks)
add_subdirectory(fuzz)
add_subdirectory(prior)
