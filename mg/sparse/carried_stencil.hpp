#pragma once

#include <variant>

#include "lfa/model/stage.hpp"
#include "mg/walls/varying_stencil.hpp"

/// The one way from a designed stencil to the matrix M of a sweep u += M (f - A u) on a discrete problem.
/// Both kinds of level and `export` take it.
namespace lfa::detail {

struct SmoothedRows {
  const SystemStencil& reference;  // the constant operator that the stencil was made for
  const Numbering& numbering;
  /// A as a table if it is scalar and of radius 1, and else null.
  const VaryingStencil* table = nullptr;
  /// Else its entries, which only a problem without known walls needs.
  std::function<std::vector<MatrixEntry>()> entries;
  bool has_known_walls = true;
};

/// A row counts as the reference's if it differs by no more than this share of its diagonal.
constexpr double exact_row_share = 1e-3;

struct AssembledStencil;
/// As a table where that can hold it.
using CarriedStencil = std::variant<VaryingStencil, std::shared_ptr<const AssembledStencil>>;

/// - On a cross, a stencil of radius 1 is written with the matrix's own parts (lfa/model/carried.hpp).
/// - Any other is mirrored at known walls. On a scalar Dirichlet vertex grid it sees zeros beyond them.
/// - Without known walls it is cut off, and scaled on both sides by the root of the reference's diagonal over
///   the row's own. A row with nothing beside its diagonal gets 1/diagonal, and one that does not
///   repeat gets entries of its own (own_rows.hpp).
CarriedStencil carried_stencil(const SystemStencil& stencil, const SmoothedRows& rows);

std::vector<MatrixEntry> entries_of(const CarriedStencil& carried);
/// The M of a whole sweep, whose stages are stencils, or blocks and patches that are relaxed at once.
std::vector<MatrixEntry> sweep_entries(const Sweep& sweep, const SmoothedRows& rows);
/// r → weight M r.
Correction stencil_correction(const CarriedStencil& carried, double weight);

}  // namespace lfa::detail
