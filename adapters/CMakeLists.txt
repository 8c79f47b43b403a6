find_package(cppzmq REQUIRED)
find_package(CURL 7.85 REQUIRED)
find_package(date REQUIRED)
find_package(nlohmann_json 3.11 REQUIRED)
find_package(OpenSSL REQUIRED)
find_package(PahoMqttCpp REQUIRED)
find_package(PkgConfig REQUIRED)
find_package(pugixml REQUIRED)
find_package(spdlog REQUIRED)
find_package(SQLite3 3.35 REQUIRED)
find_package(Threads REQUIRED)
find_package(ZLIB REQUIRED)
pkg_check_modules(minizip REQUIRED IMPORTED_TARGET minizip)
pkg_check_modules(modbus REQUIRED IMPORTED_TARGET libmodbus)
pkg_check_modules(microhttpd REQUIRED IMPORTED_TARGET libmicrohttpd)
find_file(CHART_JS chart.min.js PATHS /usr/share/javascript/chart.js REQUIRED)

# Plants have no internet, so the pages and their chart library are built in.
file(GLOB assets CONFIGURE_DEPENDS web/assets/*.html web/assets/*.css web/assets/*.js)
foreach(path IN LISTS assets CHART_JS)
  cmake_path(GET path FILENAME name)
  string(REPLACE ".min" "" name ${name})
  file(READ ${path} text)
  string(APPEND lookups "  if (name == \"${name}\") return R\"asset(${text})asset\";\n")
endforeach()
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${assets} ${CHART_JS})
configure_file(web/assets.cpp.in assets.cpp @ONLY)
set_source_files_properties(${CMAKE_CURRENT_BINARY_DIR}/assets.cpp PROPERTIES COMPILE_OPTIONS -Wno-overlength-strings)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(nowcastd_adapters STATIC ${sources} ${CMAKE_CURRENT_BINARY_DIR}/assets.cpp)
target_link_libraries(nowcastd_adapters
  PUBLIC nowcastd::engine spdlog::spdlog
  PRIVATE cppzmq CURL::libcurl date::date-tz ZLIB::ZLIB nlohmann_json::nlohmann_json OpenSSL::SSL PahoMqttCpp::paho-mqttpp3
          PkgConfig::microhttpd PkgConfig::minizip PkgConfig::modbus pugixml::pugixml SQLite::SQLite3)
target_compile_options(nowcastd_adapters PRIVATE $<$<CONFIG:Release>:-O2>)  # -O3 pays only in numerical loops.
precompile_standard_headers(nowcastd_adapters precompiled.hpp)
compile_by_folder(nowcastd_adapters)
