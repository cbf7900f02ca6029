#pragma once

#include <petscmat.h>

#include <vector>

namespace lfa::detail {

/// The rows that this rank owns, read from PETSc's own arrays. MatGetRow would merge and copy each row.
class OwnedRows {
 public:
  OwnedRows() = default;
  OwnedRows(const OwnedRows&) = delete;
  OwnedRows& operator=(const OwnedRows&) = delete;
  ~OwnedRows();

  /// Another format than AIJ is converted, which also gives a symmetric one its lower triangle.
  PetscErrorCode open(Mat matrix);

  /// The number of its first row, among all ranks.
  PetscInt first() const { return first_; }
  PetscInt length(PetscInt i) const {
    PetscInt count = 0;
    for (const Part& part : parts_) count += part.starts[i + 1] - part.starts[i];
    return count;
  }

  /// Calls visit(column, value) for each stored entry of the rank's i-th row. Columns count over all ranks.
  template <class Visit>
  void for_each_entry(PetscInt i, const Visit& visit) const {
    for (const Part part : parts_)
      for (PetscInt k = part.starts[i], end = part.starts[i + 1]; k < end; ++k)
        visit(part.numbers == nullptr ? first_ + part.columns[k] : part.numbers[part.columns[k]],
              part.values[k]);
  }

 private:
  /// The columns that this rank owns, or the others.
  struct Part {
    Mat matrix = nullptr;
    const PetscInt* numbers = nullptr;  // of the others
    const PetscInt* starts = nullptr;
    const PetscInt* columns = nullptr;
    const PetscScalar* values = nullptr;
  };

  std::vector<Part> parts_;
  PetscInt first_ = 0;
  Mat converted_ = nullptr;
};

}  // namespace lfa::detail
