find_package(cppzmq REQUIRED)
find_package(date REQUIRED)
find_package(nlohmann_json 3.11 REQUIRED)
find_package(PahoMqttCpp REQUIRED)
find_package(spdlog REQUIRED)
find_package(Threads REQUIRED)
find_package(ZLIB REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(nowcastd_adapters STATIC ${sources})
target_link_libraries(nowcastd_adapters
  PUBLIC nowcastd::engine spdlog::spdlog
  PRIVATE cppzmq date::date-tz ZLIB::ZLIB nlohmann_json::nlohmann_json PahoMqttCpp::paho-mqttpp3)
