#pragma once

// The kernels need vectors whose length is known at compile time. The two oldest x86 sets add little to the
// portable code, and much to the build.
#define HWY_DISABLED_TARGETS \
  (HWY_SSSE3 | HWY_SSE4 | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
