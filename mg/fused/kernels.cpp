#include "mg/fused/kernels.hpp"

#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "mg/fused/kernels.cpp"
#include "lfa/numerics/targets.hpp"
// foreach_target.h includes this file again for each instruction set.
#include <hwy/foreach_target.h>
// The order matters.
#include "mg/fused/load_kernels.hpp"
#include "mg/fused/stencil_kernels.hpp"
#include "mg/fused/transfer_kernels.hpp"

HWY_BEFORE_NAMESPACE();
namespace lfa::detail::HWY_NAMESPACE {

template <class Real>
constexpr FusedKernels<Real> fused_table{fused::apply<Real>, fused::load_residual<Real>, fused::commit<Real>,
                                         fused::interpolate<Real>, fused::restrict_to<Real>};

std::pair<FusedKernels<float>, FusedKernels<double>> fused_tables() {
  return {fused_table<float>, fused_table<double>};
}

}  // namespace lfa::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace lfa::detail {

HWY_EXPORT(fused_tables);

template <class Real>
FusedKernels<Real> fused_kernels() {
  return std::get<FusedKernels<Real>>(HWY_DYNAMIC_DISPATCH(fused_tables)());
}

template FusedKernels<float> fused_kernels();
template FusedKernels<double> fused_kernels();

}  // namespace lfa::detail
#endif
