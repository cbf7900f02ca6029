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

/// What the walls add to a right-hand side: for each row along x of an array, the places x and the amounts.
/// It is empty if they add nothing.
using WallTerms = std::vector<std::vector<std::pair<int, double>>>;

/// A problem on a box. An array holds all stored points of each field in turn. A vector holds the unknowns,
/// and its equations are multiplied by their inner shares.
struct Equations {
  Numbering numbering;
  RowRule rule;
  int reach = 1;             // of the rule
  bool is_constant = false;  // the rule is one stencil, with its walls
  bool is_complex = false;   // each real part's field is followed by that of the imaginary part

  std::size_t array_size() const { return numbering.field_count() * numbering.field(0).size(); }
  /// Moves the faces' data to the right-hand side, which is an array.
  void subtract_face_data(const FaceData& data, double* f) const;
  /// What turns the array f into the right-hand side of the unknowns: the inner shares, and the Dirichlet
  /// values in u. A null f is zero.
  WallTerms wall_terms(const double* f, const double* u) const;
  /// That right-hand side, as a vector.
  void right_side(const double* f, const double* u, double* vector) const;
  void gather(const double* array, double* vector) const;
  /// These leave the other points of the array as they are.
  void scatter(const double* vector, double* array) const;
  void add_scattered(const double* vector, double* array) const;
  /// Subtracts its mean from each of these functions in an array.
  void remove_means(const std::vector<FieldRange>& ranges, double* array) const;
  /// The array A u, with zero data on the faces.
  void apply(const double* u, double* f) const;
};

/// The terms of the Dirichlet values on nested vertex grids of one field, where `u` holds those of the first.
/// It is empty if they are all zero.
std::vector<WallTerms> injected_wall_terms(const std::vector<Equations>& grids, const double* u);

}  // namespace lfa::detail
