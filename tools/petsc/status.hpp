#pragma once

#include <petscsys.h>

#include <exception>

namespace lfa::detail {

/// PETSC_SUCCESS, which came with PETSc 3.19. Its strict builds take no bare 0 for an error code.
inline constexpr PetscErrorCode petsc_success{};

/// `function` as a callback for PETSc, which no exception may pass through.
template <auto function, class... Arguments>
PetscErrorCode guarded(Arguments... arguments) {
  try {
    return function(arguments...);
  } catch (const std::bad_alloc&) {
    SETERRQ(PETSC_COMM_SELF, PETSC_ERR_MEM, "lfa: not enough memory");
  } catch (const std::exception& error) {
    SETERRQ(PETSC_COMM_SELF, PETSC_ERR_LIB, "lfa: %s", error.what());
  }
}

}  // namespace lfa::detail
