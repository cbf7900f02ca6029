find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(nlohmann_json 3.9 REQUIRED)

# The settings that all of the project's own code is compiled with.
function(lfa_configure target)
  set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_EXTENSIONS OFF)
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_compile_definitions(${target} PRIVATE EIGEN_DONT_PARALLELIZE LFA_VERSION="${PROJECT_VERSION}")
  # Few loops outside the kernels gain from -O3, and -O2 compiles faster.
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wno-missing-field-initializers -fno-math-errno
                         $<$<CXX_COMPILER_ID:GNU>:-fno-semantic-interposition -Wno-restrict -Wno-maybe-uninitialized>
                         $<$<CONFIG:Release>:-O2> $<$<BOOL:${LFA_WARNINGS_AS_ERRORS}>:-Werror>)
  target_link_libraries(${target} PRIVATE fmt::fmt OpenMP::OpenMP_CXX $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
endfunction()

# One static library for each top-level folder; the arguments are what it links.
function(lfa_add_library folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${folder}/*.cpp)
  add_library(lfa_${folder} STATIC ${sources})
  lfa_configure(lfa_${folder})
  target_include_directories(lfa_${folder} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>
                             $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}/lfa-design>)
  target_link_libraries(lfa_${folder} ${ARGN})
endfunction()
