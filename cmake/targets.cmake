# Asking for a version would refuse every later major one.
find_package(Eigen3 REQUIRED NO_MODULE)
if(Eigen3_VERSION VERSION_LESS 3.4)
  message(FATAL_ERROR "lfa-design needs Eigen 3.4 or later, not ${Eigen3_VERSION}")
endif()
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
                         $<$<CXX_COMPILER_ID:GNU>:-fno-semantic-interposition -Wno-restrict -Wno-maybe-uninitialized
                           -Wno-subobject-linkage>
                         $<$<NOT:$<CONFIG:Debug>>:-O1 -DNDEBUG> $<$<BOOL:${LFA_WARNINGS_AS_ERRORS}>:-Werror>)
  target_link_libraries(${target} PRIVATE fmt::fmt OpenMP::OpenMP_CXX $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
endfunction()

# The folders where the time goes, and the files that need a translation unit of their own: Highway includes its
# kernels repeatedly, FLINT defines short macros, and Eigen's eigensolvers are a job for the other core.
set(lfa_hot "^(lfa/fourier|lfa/numerics|lfa/matrices|lfa/structure|optimize/numerics|mg)")
set(lfa_alone "(kernels|characteristic|closed_form|eigenvalues|gnuplot)\\.cpp$")

# One static library for each top-level folder; the arguments are what it links.
# With LFA_BUILD_BY_FOLDER, the files of a folder are compiled together, so that they parse their headers once.
function(lfa_add_library name)
  file(GLOB_RECURSE files CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} ${name}/*.cpp)
  set(folders "")
  foreach(file ${files})
    get_filename_component(folder ${file} DIRECTORY)
    set(source ${file})
    if(LFA_BUILD_BY_FOLDER AND NOT file MATCHES ${lfa_alone})
      set(source ${PROJECT_BINARY_DIR}/folders/${folder}.cpp)
      list(APPEND folders ${folder})
      string(APPEND text_${folder} "#include <${file}>\n")
    endif()
    list(APPEND sources ${source})
    if(file MATCHES ${lfa_hot})
      set_source_files_properties(${source} PROPERTIES COMPILE_OPTIONS $<$<NOT:$<CONFIG:Debug>>:-O2>)
    endif()
  endforeach()
  foreach(folder ${folders})
    file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/folders/${folder}.cpp CONTENT "${text_${folder}}")
  endforeach()
  add_library(lfa_${name} STATIC ${sources})
  lfa_configure(lfa_${name})
  target_include_directories(lfa_${name} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>
                             $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}/lfa-design>)
  target_link_libraries(lfa_${name} ${ARGN})
endfunction()
