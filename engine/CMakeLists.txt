find_package(Eigen3 3.4 REQUIRED NO_MODULE)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(nowcastd_engine STATIC ${sources})
add_library(nowcastd::engine ALIAS nowcastd_engine)
target_compile_features(nowcastd_engine PUBLIC cxx_std_20)
target_include_directories(nowcastd_engine PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>
                                                  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}/nowcastd>)
target_link_libraries(nowcastd_engine PRIVATE $<BUILD_INTERFACE:Eigen3::Eigen>)
precompile_standard_headers(nowcastd_engine)
compile_by_folder(nowcastd_engine)

set(NOWCASTD_PRIOR ${CMAKE_CURRENT_SOURCE_DIR}/prior/weights.inc CACHE FILEPATH "The prior's weights, from make_prior")
set_source_files_properties(prior/shipped.cpp PROPERTIES COMPILE_DEFINITIONS NOWCASTD_PRIOR="${NOWCASTD_PRIOR}"
                                                         SKIP_PRECOMPILE_HEADERS ON)

# What is installed is promised to later releases, so it is only engine.hpp, validation.hpp and what they include.
set(public engine finding forecast numeric options outlook status time validation estimation/distribution models/model_options
    outside/outside_run power/plant_options samples/quantity samples/sample solar/irradiance solar/location solar/solis solar/sun
    solar/surface verification/scores)
foreach(header IN LISTS public)
  cmake_path(GET header PARENT_PATH folder)
  install(FILES ${header}.hpp DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/nowcastd/engine/${folder} COMPONENT engine)
endforeach()

include(CMakePackageConfigHelpers)
set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/nowcastd)
set_target_properties(nowcastd_engine PROPERTIES EXPORT_NAME engine)
write_basic_package_version_file(nowcastdConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(TARGETS nowcastd_engine EXPORT nowcastd COMPONENT engine)
install(EXPORT nowcastd NAMESPACE nowcastd:: FILE nowcastdConfig.cmake DESTINATION ${package_dir} COMPONENT engine)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/nowcastdConfigVersion.cmake DESTINATION ${package_dir} COMPONENT engine)
