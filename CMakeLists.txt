cmake_minimum_required(VERSION 3.25)
project(nowcastd VERSION 0.1.0 LANGUAGES CXX
        DESCRIPTION "Probabilistic nowcasts of irradiance and inverter power")

option(NOWCASTD_TESTS "Build the tests" OFF)
option(NOWCASTD_ENGINE_ONLY "Build only the library, which needs nothing but Eigen" OFF)
option(NOWCASTD_UNITY "Compile the files of each folder as one unit" ON)
option(NOWCASTD_WERROR "Treat warnings as errors" OFF)
set(NOWCASTD_SANITIZE "" CACHE STRING "Sanitizers, such as address,undefined")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
set(CMAKE_COMPILE_WARNING_AS_ERROR ${NOWCASTD_WERROR})

# Options are structs with defaults, so an initialiser that leaves fields out is the normal case.
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wnon-virtual-dtor -Woverloaded-virtual
                    -Wold-style-cast -Wno-missing-field-initializers
                    -fno-math-errno -fno-trapping-math  # Nothing reads either, and they keep loops from vectorising.
                    -ffp-contract=off)  # ARM would fuse multiplies with adds, and round differently from x86-64.
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  add_compile_options(-Wno-restrict)  # False alarms on "text" + std::string (GCC bug 105329).
endif()
if(NOWCASTD_SANITIZE)
  add_compile_options(-fsanitize=${NOWCASTD_SANITIZE} -fno-sanitize-recover=all -O1 -g1)
  add_compile_definitions(_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=${NOWCASTD_SANITIZE})
endif()

# Parsing the standard library takes about half of each file's time.
function(precompile_standard_headers target)
  target_precompile_headers(${target} PRIVATE <algorithm> <chrono> <cmath> <complex> <functional> <map> <memory>
                            <numeric> <optional> <span> <string> <variant> <vector> ${ARGN})
endfunction()

# Most of the rest goes on templates that a file's neighbours instantiate too, so a folder is compiled as one
# unit. Names that are local to a file must therefore differ within its folder.
function(compile_by_folder target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${NOWCASTD_UNITY} UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(IS_PREFIX CMAKE_CURRENT_SOURCE_DIR ${source} in_source_tree)
    if(in_source_tree)
      cmake_path(RELATIVE_PATH folder BASE_DIRECTORY ${PROJECT_SOURCE_DIR})
      string(MAKE_C_IDENTIFIER ${folder} group)
      set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
    endif()
  endforeach()
  # GCC takes the files of a unit for headers, in which a member of a file-local type would be a mistake.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
endfunction()

include(GNUInstallDirs)
add_subdirectory(engine)
if(NOT NOWCASTD_ENGINE_ONLY)
  add_subdirectory(adapters)
  add_subdirectory(config)
  add_subdirectory(daemon)
  add_subdirectory(systemd)
endif()

if(NOWCASTD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
