#pragma once

#include "mg/walls/row_rule.hpp"

namespace lfa::detail {

/// Neighbouring fields that hold one function between them, as the nodes of an element do: first ≤ field <
/// end.
struct FieldRange {
  int first = 0;
  int end = 1;

  friend bool operator==(const FieldRange&, const FieldRange&) = default;
};

/// The functions whose constants A maps to zero, and those whose equations add up to zero. They are as many.
struct NullFields {
  static NullFields scalar() { return {{FieldRange{}}, {FieldRange{}}}; }

  std::vector<FieldRange> right;
  std::vector<FieldRange> left;
};

/// The flux or the Dirichlet value on a face, beside a stored point of a field.
using FaceData = std::function<double(int field, int face, const Offset& point)>;

/// A problem on a box, between the caller's arrays and the solver's vectors. An array holds all stored points
/// of each field in turn. A vector holds the unknowns, and its equations are multiplied by their inner
/// shares.
struct Equations {
  Numbering numbering;
  RowRule rule;
  int reach = 1;  // of the rule

  /// True if arrays and vectors are the same thing.
  bool needs_no_copy() const;
  /// Moves the faces' data to the right-hand side, which is an array.
  void subtract_face_data(const FaceData& data, double* f) const;
  /// The vector of the right-hand side, with the Dirichlet values of u moved into it. u may be null.
  void right_side(const double* f, const double* u, double* vector) const;
  void gather(const double* array, double* vector) const;
  /// Leaves the other points of the array as they are.
  void scatter(const double* vector, double* array) const;
  /// Multiplies each equation of a vector by its inner share to this power, 1 or -1.
  void apply_shares(int power, double* vector) const;
  /// The array A u, with zero data on the faces.
  void apply(const double* u, double* f) const;
};

}  // namespace lfa::detail
