find_package(MPI REQUIRED COMPONENTS CXX)
pkg_check_modules(PETSC REQUIRED IMPORTED_TARGET PETSc)

# PETSc derives the name of the entry point from the name of the file.
add_library(lfapetsc MODULE preconditioner.cpp level_stencil.cpp)
set_target_properties(lfapetsc PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
target_link_libraries(lfapetsc PRIVATE lfa_api)
install(TARGETS lfapetsc DESTINATION ${CMAKE_INSTALL_LIBDIR})

add_executable(petsc-poisson ${PROJECT_SOURCE_DIR}/examples/petsc/poisson.cpp)

foreach(target lfapetsc petsc-poisson)
  lfa_configure(${target})
  target_compile_options(${target} PRIVATE $<$<NOT:$<CONFIG:Debug>>:-O2>)
  target_compile_definitions(${target} PRIVATE OMPI_SKIP_MPICXX)
  target_link_libraries(${target} PRIVATE PkgConfig::PETSC MPI::MPI_CXX)
endforeach()
