find_package(nlohmann_json 3.11 REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(nowcastd_config STATIC ${sources})
target_link_libraries(nowcastd_config PUBLIC nowcastd_adapters PRIVATE nlohmann_json::nlohmann_json)
precompile_standard_headers(nowcastd_config)
