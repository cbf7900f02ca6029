#include "optimize/check/half_planes.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <optional>

namespace lfa::detail {
namespace {

using Hint = std::complex<double>;

Hint hint_of(const std::array<Wide, 2>& value) {
  const auto rounded = [](Wide x) {
    return static_cast<double>(static_cast<long>(x >> 40)) * 0x1p40 +
           static_cast<double>(static_cast<long>(x & ((1L << 40) - 1)));
  };
  return {rounded(value[0]), rounded(value[1])};
}

double cross(const Hint& a, const Hint& b) { return a.real() * b.imag() - a.imag() * b.real(); }
double along(const Hint& a, const Hint& b) { return a.real() * b.real() + a.imag() * b.imag(); }

/// The least sector, of less than half a turn, that holds some points.
class Sector {
 public:
  explicit Sector(const Hint& first) : right_(first), left_(first) {}

  /// False if there is none with this point too.
  bool add(const Hint& point) {
    const bool is_right = cross(right_, point) < 0;
    const bool is_left = cross(left_, point) > 0;
    if (is_right == is_left) return !is_right && (along(right_, point) > 0 || along(left_, point) > 0);
    (is_right ? right_ : left_) = point;
    return true;
  }

  Hint middle() const {
    const Hint right = right_ / std::abs(right_);
    const Hint left = left_ / std::abs(left_);
    const Hint sum = along(right, left) > 0 ? right + left : (left - right) * Hint(0, -1);
    return sum / std::abs(sum);
  }

 private:
  Hint right_;
  Hint left_;
};

class Subdivision {
 public:
  Subdivision(const std::array<int, 4>& sizes, Work& work) : sizes_(sizes), work_(work) {
    for (int axis = 1; axis < 4; ++axis) strides_[axis] = strides_[axis - 1] * sizes[axis - 1];
  }

  bool run(ComplexPatch whole) {
    constexpr int deepest = 44;  // halvings of one axis
    constexpr double most_kept_values = 6e7;
    std::vector<Box> open;
    open.push_back({std::move(whole), {}});
    while (!open.empty()) {
      Box box = std::move(open.back());
      open.pop_back();
      const std::optional<int> axis = axis_to_halve(box);
      if (!axis) continue;
      if (++box.depths[*axis] > deepest) return false;
      if (static_cast<double>(open.size() * box.patch.values.size()) > most_kept_values)
        throw Work::Exhausted{};
      open.push_back({upper_half(box.patch, *axis), box.depths});
      open.push_back(std::move(box));
    }
    return true;
  }

 private:
  struct Box {
    ComplexPatch patch;
    std::array<int, 4> depths;
  };

  /// De Casteljau's algorithm, which leaves the lower half in the patch. Each of its steps rounds by half a
  /// unit.
  ComplexPatch upper_half(ComplexPatch& patch, int axis) {
    const long n = sizes_[axis];
    const long stride = strides_[axis];
    work_.spend(std::ssize(patch.values) * (n + 4));
    patch.error += n;
    ComplexPatch upper = patch;
    std::vector<std::array<Wide, 2>> line(n);
    for (long outer = 0; outer < std::ssize(patch.values); outer += n * stride)
      for (long first = outer; first < outer + stride; ++first) {
        for (long j = 0; j < n; ++j) line[j] = patch.values[first + j * stride];
        for (long level = 1; level < n; ++level) {
          for (long j = 0; j + level < n; ++j)
            line[j] = {(line[j][0] + line[j + 1][0]) >> 1, (line[j][1] + line[j + 1][1]) >> 1};
          patch.values[first + level * stride] = line[0];
        }
        for (long j = 0; j < n; ++j) upper.values[first + j * stride] = line[j];
      }
    return upper;
  }

  static bool lies_in_half_plane(const ComplexPatch& patch, const Hint& direction) {
    const long x = std::lround(direction.real() * 0x1p30);
    const long y = std::lround(direction.imag() * 0x1p30);
    const Wide least = Wide{patch.error} * (std::abs(x) + std::abs(y));
    return std::ranges::all_of(
        patch.values, [&](const std::array<Wide, 2>& value) { return value[0] * x + value[1] * y > least; });
  }

  long corner(int number) const {
    long index = 0;
    for (int axis = 0; axis < 4; ++axis) index += (number >> axis & 1) * (sizes_[axis] - 1) * strides_[axis];
    return index;
  }

  /// The axis with the highest score. One that has been halved far more often than another has to wait.
  int best_axis(const Box& box, const std::array<double, 4>& scores) const {
    constexpr int most_lead = 24;
    int least = 0;
    for (int axis = 1; axis < 4; ++axis)
      if (sizes_[axis] > 1 && box.depths[axis] < box.depths[least]) least = axis;
    const auto best = static_cast<int>(std::ranges::max_element(scores) - scores.begin());
    return scores[best] > 0 && box.depths[best] < box.depths[least] + most_lead ? best : least;
  }

  /// Empty if the box is done.
  std::optional<int> axis_to_halve(const Box& box) {
    const auto at = [&](long index) { return hint_of(box.patch.values[index]); };
    std::array<double, 4> scores{};
    // The corners are values. If those surround zero, the axis along which they turn most is halved.
    Sector sector(at(0));
    bool fits = at(0) != 0.0;
    for (int number = 1; number < 16; ++number) fits = fits && sector.add(at(corner(number)));
    if (!fits) return best_axis(box, turns_between_corners(box));
    const Hint direction = sector.middle();
    work_.spend(4 * std::ssize(box.patch.values));
    long worst = 0;
    double least = HUGE_VAL;
    for (long index = 0; index < std::ssize(box.patch.values); ++index) {
      const Hint value = at(index);
      fits = fits && sector.add(value);
      if (along(direction, value) < least) std::tie(least, worst) = std::pair(along(direction, value), index);
    }
    if (fits && lies_in_half_plane(box.patch, sector.middle())) return std::nullopt;
    // A coefficient lies below its value by about the second differences there.
    for (int axis = 0; axis < 4; ++axis)
      if (const long j = worst / strides_[axis] % sizes_[axis], n = sizes_[axis] - 1; j > 0 && j < n)
        scores[axis] =
            along(direction, at(worst - strides_[axis]) - 2.0 * at(worst) + at(worst + strides_[axis])) *
            static_cast<double>(j * (n - j)) / static_cast<double>(n);
    const bool is_an_artefact = scores[0] + scores[1] + scores[2] + scores[3] > std::abs(least) / 4;
    return best_axis(box, is_an_artefact ? scores : turns_through(box, worst));
  }

  /// The angles between neighbours, summed along the line through a coefficient on each axis.
  std::array<double, 4> turns_through(const Box& box, long index) const {
    std::array<double, 4> turns{};
    for (int axis = 0; axis < 4; ++axis) {
      const long first = index - index / strides_[axis] % sizes_[axis] * strides_[axis];
      for (long j = 1; j < sizes_[axis]; ++j) {
        const Hint a = hint_of(box.patch.values[first + (j - 1) * strides_[axis]]);
        const Hint b = hint_of(box.patch.values[first + j * strides_[axis]]);
        turns[axis] += std::abs(std::atan2(cross(a, b), along(a, b)));
      }
    }
    return turns;
  }

  std::array<double, 4> turns_between_corners(const Box& box) const {
    std::array<double, 4> most{};
    for (int number = 0; number < 16; ++number)
      std::ranges::transform(most, turns_through(box, corner(number)), most.begin(), std::ranges::max);
    return most;
  }

  std::array<int, 4> sizes_;
  std::array<long, 4> strides_{1};
  Work& work_;
};

}  // namespace

bool has_no_zero(ComplexPatch patch, Work& work) {
  const std::array<int, 4> sizes = patch.sizes;
  return Subdivision(sizes, work).run(std::move(patch));
}

}  // namespace lfa::detail
