find_package(MPI REQUIRED COMPONENTS CXX)
pkg_check_modules(PETSC REQUIRED IMPORTED_TARGET PETSc)

# PETSc derives the name of the entry point from the name of the file.
add_library(lfapetsc MODULE preconditioner.cpp level_rows.cpp level_smoother.cpp local_grid.cpp local_stage.cpp
            irregular_rows.cpp owned_rows.cpp stage_matrix.cpp)
set_target_properties(lfapetsc PROPERTIES UNITY_BUILD ${LFA_BUILD_BY_FOLDER})
set_target_properties(lfapetsc PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
target_link_libraries(lfapetsc PRIVATE lfa_api)
# Its own symbols are bound at once. Looking each up among PETSc's many libraries would slow the first set-up.
target_link_options(lfapetsc PRIVATE $<$<PLATFORM_ID:Linux>:LINKER:-Bsymbolic,--exclude-libs,ALL>)
install(TARGETS lfapetsc DESTINATION ${CMAKE_INSTALL_LIBDIR})

add_executable(petsc-poisson ${PROJECT_SOURCE_DIR}/examples/petsc/poisson.cpp)
add_executable(petsc-diffusion ${PROJECT_SOURCE_DIR}/examples/petsc/diffusion.cpp)

foreach(target lfapetsc petsc-poisson petsc-diffusion)
  lfa_configure(${target})
  target_compile_options(${target} PRIVATE $<$<NOT:$<CONFIG:Debug>>:-O2>)
  target_compile_definitions(${target} PRIVATE OMPI_SKIP_MPICXX)
  target_link_libraries(${target} PRIVATE PkgConfig::PETSC MPI::MPI_CXX)
endforeach()
