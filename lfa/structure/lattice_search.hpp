#pragma once

#include <functional>

#include "lfa/structure/lattice_frame.hpp"

namespace lfa::detail {

/// Offers lattices on which the matrix may repeat, until one is taken or the seeds run out.
///
/// The shifts from a seed row to the rows that equal it include all shifts that keep the matrix. So if the
/// shortest of them do keep it, they span its smallest cell. Lengths are measured in the metric in which
/// the couplings are isotropic, so flat and sheared cells are like any others.
void offer_lattices(const AssembledMatrix& matrix, int dimension,
                    const std::function<bool(const LatticeFrame&)>& take);

}  // namespace lfa::detail
