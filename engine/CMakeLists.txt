find_package(Eigen3 3.4 REQUIRED NO_MODULE)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(nowcastd_engine STATIC ${sources})
add_library(nowcastd::engine ALIAS nowcastd_engine)
target_compile_features(nowcastd_engine PUBLIC cxx_std_20)
target_include_directories(nowcastd_engine PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>)
target_link_libraries(nowcastd_engine PRIVATE $<BUILD_INTERFACE:Eigen3::Eigen>)
