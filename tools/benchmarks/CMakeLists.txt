find_package(MPI REQUIRED COMPONENTS CXX)
pkg_check_modules(FFTW REQUIRED IMPORTED_TARGET fftw3)
find_library(FFTW_THREADS fftw3_omp REQUIRED)
find_library(HYPRE_LIBRARY HYPRE REQUIRED)
find_path(HYPRE_HEADERS HYPRE_struct_ls.h PATH_SUFFIXES hypre REQUIRED)

# FFTW is under the GPL, so this program is never installed.
add_executable(bench-kernels kernels.cpp)
lfa_configure(bench-kernels)
target_compile_options(bench-kernels PRIVATE -O3)
target_link_libraries(bench-kernels PRIVATE lfa_api ${FFTW_THREADS} PkgConfig::FFTW)

add_executable(bench-pfmg pfmg.cpp)
lfa_configure(bench-pfmg)
target_compile_definitions(bench-pfmg PRIVATE OMPI_SKIP_MPICXX)
target_include_directories(bench-pfmg SYSTEM PRIVATE ${HYPRE_HEADERS})
target_link_libraries(bench-pfmg PRIVATE ${HYPRE_LIBRARY} MPI::MPI_CXX)
