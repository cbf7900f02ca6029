cmake_minimum_required(VERSION 3.22)
project(lfa-design VERSION 0.1.0 LANGUAGES CXX
        DESCRIPTION "Local Fourier analysis and smoother design for multigrid")

option(LFA_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(LFA_BUILD_CLI "Build the lfa-design command" ON)
option(LFA_BUILD_BENCH "Build the benchmarks (needs hypre and FFTW)" OFF)
option(LFA_BUILD_PYTHON "Build the Python module" OFF)
option(LFA_BUILD_PETSC "Build the PETSc preconditioner" OFF)
option(LFA_BUILD_FUZZERS "Build the fuzz target (needs clang)" OFF)
option(LFA_WARNINGS_AS_ERRORS "Treat compiler warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL)
  if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
  set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
endif()

include(GNUInstallDirs)
include(cmake/dependencies.cmake)
include(cmake/targets.cmake)

lfa_add_library(lfa PRIVATE Boost::headers Eigen3::Eigen PkgConfig::LFA_GMP PkgConfig::LFA_NLOPT
                tomlplusplus::tomlplusplus)
lfa_add_library(optimize PUBLIC lfa_lfa PRIVATE Boost::headers Eigen3::Eigen PkgConfig::LFA_CLP Flint::flint
                PkgConfig::LFA_GMP)
lfa_add_library(mg PUBLIC lfa_lfa PRIVATE Eigen3::Eigen PkgConfig::LFA_HIGHWAY)
lfa_add_library(tasks PUBLIC lfa_optimize lfa_mg PRIVATE PkgConfig::LFA_MUPARSER)
lfa_add_library(reports PUBLIC lfa_tasks PRIVATE Boost::iostreams Boost::filesystem)
lfa_add_library(api PUBLIC lfa_reports)
target_include_directories(lfa_api INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/api>)
add_library(lfa-design::lfa-design ALIAS lfa_api)

if(LFA_BUILD_CLI)
  find_package(CLI11 REQUIRED)
  add_executable(lfa-design tools/cli/main.cpp tools/cli/manual.cpp tools/cli/parse.cpp)
  lfa_configure(lfa-design)
  target_link_libraries(lfa-design PRIVATE lfa_api CLI11::CLI11)
endif()
