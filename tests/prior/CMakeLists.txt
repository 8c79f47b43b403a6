find_package(Threads REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(make_prior ${sources})
target_compile_options(make_prior PRIVATE -O3)
target_link_libraries(make_prior PRIVATE nowcastd_config nlohmann_json::nlohmann_json Eigen3::Eigen Threads::Threads)

# Training is several times faster with this machine's widest vectors. Eigen must still allocate as it does
# in the engine, which shares its inline functions.
set_source_files_properties(trainer.cpp PROPERTIES COMPILE_OPTIONS "-march=native;-ffp-contract=fast;-Wno-maybe-uninitialized"
                                                   COMPILE_DEFINITIONS EIGEN_MAX_ALIGN_BYTES=16)
