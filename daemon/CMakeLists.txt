find_package(CLI11 REQUIRED)
find_package(nlohmann_json 3.11 REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(systemd REQUIRED IMPORTED_TARGET libsystemd)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_executable(nowcastd ${sources})
target_link_libraries(nowcastd PRIVATE nowcastd_config CLI11::CLI11 nlohmann_json::nlohmann_json PkgConfig::systemd)
precompile_standard_headers(nowcastd <condition_variable> <filesystem> <spdlog/spdlog.h>)
set_source_files_properties(main.cpp PROPERTIES
  COMPILE_DEFINITIONS NOWCASTD_VERSION="${PROJECT_VERSION}"
  SKIP_PRECOMPILE_HEADERS ON
  COMPILE_OPTIONS -O1)  # Parsing arguments needs no speed, and CLI11 is slow to optimise.

install(TARGETS nowcastd COMPONENT daemon)
