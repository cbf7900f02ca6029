#include "tools/petsc/owned_rows.hpp"
#include "tools/petsc/status.hpp"

namespace lfa::detail {

PetscErrorCode OwnedRows::open(Mat matrix) {
  auto* const given = reinterpret_cast<PetscObject>(matrix);
  PetscBool has_rows = PETSC_FALSE;
  PetscBool is_aij = PETSC_FALSE;
  PetscCall(MatHasOperation(matrix, MATOP_GET_ROW, &has_rows));
  PetscCheck(has_rows, PetscObjectComm(given), PETSC_ERR_ARG_WRONG,
             "lfa: the preconditioner needs an assembled matrix");
  PetscCall(PetscObjectBaseTypeCompareAny(given, &is_aij, MATSEQAIJ, MATMPIAIJ, ""));
  if (!is_aij) {
    PetscCall(MatConvert(matrix, MATAIJ, MAT_INITIAL_MATRIX, &converted_));
    matrix = converted_;
  }
  PetscBool is_split = PETSC_FALSE;
  PetscCall(PetscObjectBaseTypeCompare(reinterpret_cast<PetscObject>(matrix), MATMPIAIJ, &is_split));
  PetscCall(MatGetOwnershipRangeColumn(matrix, &first_, nullptr));
  parts_.assign(is_split ? 2 : 1, {matrix});
  if (is_split)
    PetscCall(MatMPIAIJGetSeqAIJ(matrix, &parts_[0].matrix, &parts_[1].matrix, &parts_[1].numbers));
  for (Part& part : parts_) {
    PetscInt count = 0;
    PetscBool done = PETSC_FALSE;
    PetscCall(
        MatGetRowIJ(part.matrix, 0, PETSC_FALSE, PETSC_FALSE, &count, &part.starts, &part.columns, &done));
    PetscCheck(done, PETSC_COMM_SELF, PETSC_ERR_SUP, "lfa: this type of matrix does not give its rows");
    PetscCall(MatSeqAIJGetArrayRead(part.matrix, &part.values));
  }
  return petsc_success;
}

OwnedRows::~OwnedRows() {
  for (Part& part : parts_) {
    PetscInt count = 0;
    PetscBool done = PETSC_FALSE;
    if (part.values != nullptr) PetscCallVoid(MatSeqAIJRestoreArrayRead(part.matrix, &part.values));
    if (part.starts != nullptr)
      PetscCallVoid(MatRestoreRowIJ(part.matrix, 0, PETSC_FALSE, PETSC_FALSE, &count, &part.starts,
                                    &part.columns, &done));
  }
  PetscCallVoid(MatDestroy(&converted_));
}

}  // namespace lfa::detail
