find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(nlohmann_json 3.9 REQUIRED)

if(LFA_BUILD_FUZZER)
  add_compile_options(-g -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all)
endif()

# The settings that all of the project's own code is compiled with.
function(lfa_configure target)
  set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_EXTENSIONS OFF)
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_compile_definitions(${target} PRIVATE EIGEN_DONT_PARALLELIZE LFA_VERSION="${PROJECT_VERSION}")
  # Most of the code is not where the time goes, and -O1 compiles it much faster. A project that includes
  # this one without a build type gets the same, since the solver is of little use unoptimised.
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wno-missing-field-initializers -fno-math-errno
                         $<$<CXX_COMPILER_ID:GNU>:-fno-semantic-interposition -Wno-restrict -Wno-maybe-uninitialized>
                         $<$<NOT:$<CONFIG:Debug>>:-O1 -DNDEBUG> $<$<BOOL:${LFA_WARNINGS_AS_ERRORS}>:-Werror>)
  target_link_libraries(${target} PRIVATE fmt::fmt OpenMP::OpenMP_CXX $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
endfunction()

# Parsing the standard headers would take a third of the build. Clang accepts a precompiled header only with
# identical flags, so this is for GCC.
function(lfa_precompile_headers target)
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    target_precompile_headers(${target} PRIVATE <algorithm> <array> <cmath> <complex> <functional> <map> <memory>
                              <numeric> <optional> <set> <span> <string> <vector> <fmt/core.h> ${ARGN})
  endif()
endfunction()

# GCC 12 crashes on a precompiled header from another level of optimisation.
function(lfa_optimize_fully)
  file(GLOB_RECURSE sources ${ARGN})
  set_source_files_properties(${sources} PROPERTIES COMPILE_OPTIONS $<$<NOT:$<CONFIG:Debug>>:-O2>
                              SKIP_PRECOMPILE_HEADERS ON)
endfunction()

# One static library for each top-level folder; the arguments are what it links.
function(lfa_add_library folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${folder}/*.cpp)
  add_library(lfa_${folder} STATIC ${sources})
  lfa_configure(lfa_${folder})
  lfa_precompile_headers(lfa_${folder})
  target_include_directories(lfa_${folder} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>
                             $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}/lfa-design>)
  target_link_libraries(lfa_${folder} ${ARGN})
endfunction()
