#include "tasks/probe/marks.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "lfa/numerics/matrix.hpp"

namespace lfa::detail {
namespace {

constexpr int wall_layers = 3;

/// The waves along one axis that meet the conditions of its faces.
class AxisWaves {
 public:
  AxisWaves(const Box& box, int axis, int count) : count_(count) {
    const auto holds_value = [&](int side) { return box.faces[2 * axis + side].absorbs(); };
    wraps_ = box.faces[2L * axis].kind == Face::Kind::periodic;
    if (axis >= box.dimension) {
      thetas = {0};
      return;
    }
    first_ = box.cells ? 0.5 : (holds_value(0) ? 1 : 0);
    is_sine_ = holds_value(0);
    const double start = (holds_value(0) ? 0.5 : 0) + (holds_value(1) ? 0.5 : 0);
    for (int m = 0; m < (wraps_ ? count / 2 + 1 : count); ++m)
      thetas.push_back(std::min(pi, wraps_ ? 2 * pi * m / count : pi * (m + start) / box.intervals[axis]));
  }

  Values wave(double theta, Random& random) const {
    const double phase = wraps_ && theta > 0 ? random.uniform(0, 2 * pi) : (is_sine_ ? -pi / 2 : 0);
    Values values(count_);
    for (int i = 0; i < count_; ++i) values[i] = std::cos(theta * (i + first_) + phase);
    return values;
  }

  std::vector<double> thetas;  // rising

 private:
  int count_;
  bool wraps_ = false;
  bool is_sine_ = false;
  double first_ = 0;  // the distance of the first unknown from its wall
};

/// The mean of each value and its neighbours along each axis, with the weights 1 2 1.
Values smoothed(Values values, const Subject& subject) {
  const Offset& size = subject.size();
  for (int axis = 0, stride = 1; axis < subject.dimension(); stride *= size[axis++]) {
    const Values before = values;
    for (int i = 0; i < volume(size); ++i)
      if (const int place = i / stride % size[axis]; place > 0 && place + 1 < size[axis])
        values[i] = (before[i - stride] + 2 * before[i] + before[i + stride]) / 4;
  }
  return values;
}

class Examiner {
 public:
  Examiner(Subject& subject, const Box& box)
      : subject_(subject),
        box_(box),
        size_(subject.size()),
        axes_{AxisWaves(box, 0, size_[0]), AxisWaves(box, 1, size_[1]), AxisWaves(box, 2, size_[2])} {
    const Values ones(volume(size_), 1);
    is_singular_ =
        !box.any(Face::Kind::dirichlet) && !box.any(Face::Kind::robin) &&
        norm_of(subject.correction(ones)) < std::max(1e-9, 30 * subject.precision()) * norm_of(ones);
  }

  Marks run() {
    add_octaves();
    add_displacements();
    add_rough_packets();
    find_unsmoothed_face();
    add_slowest_error();
    locate_slowest_error();
    return marks_;
  }

 private:
  /// A constant in a singular problem is no error.
  Values error_left(const Values& u) {
    Values left = subject_.error_left(u);
    return is_singular_ ? without_mean(left) : left;
  }

  /// The nearest face within so many layers, or -1.
  int wall_near(const Offset& point, int layers = wall_layers) const {
    int nearest = -1;
    for (int face = 0; face < 2 * box_.dimension; ++face)
      if (const int away = face % 2 == 0 ? point[face / 2] : size_[face / 2] - 1 - point[face / 2];
          away < layers)
        std::tie(nearest, layers) = std::pair(face, away);
    return nearest;
  }

  std::vector<Frequency> waves_in(int octave) {
    constexpr std::size_t most_waves = 48;
    const double top = std::ldexp(pi, -octave) * (1 + 1e-9);
    std::set<Frequency> waves;
    for (std::size_t draw = 0; draw < 8 * most_waves && waves.size() < most_waves; ++draw) {
      Frequency theta{};
      for (int axis = 0; axis < 3; ++axis) {
        const std::vector<double>& thetas = axes_[axis].thetas;
        const auto count = static_cast<int>(std::ranges::upper_bound(thetas, top) - thetas.begin());
        if (count == 0) return {};
        theta[axis] = thetas[subject_.random().integer(0, count - 1)];
      }
      if (std::ranges::max(theta) > top / 2) waves.insert(theta);
    }
    return {waves.begin(), waves.end()};
  }

  Values sum_of(const std::vector<Frequency>& waves) {
    Values sum(volume(size_));
    Random& random = subject_.random();
    for (const Frequency& theta : waves) {
      const std::array parts{axes_[0].wave(theta[0], random), axes_[1].wave(theta[1], random),
                             axes_[2].wave(theta[2], random)};
      const double sign = random.integer(0, 1) == 0 ? -1 : 1;
      auto next = sum.begin();
      for (const double z : parts[2])
        for (const double y : parts[1])
          for (const double x : parts[0]) *next++ += sign * x * y * z;
    }
    return sum;
  }

  void add_octaves() {
    start_ = Values(volume(size_));
    Values wave;
    Values correction;
    for (std::vector<Frequency> waves;
         !(waves = waves_in(static_cast<int>(marks_.octaves.size()))).empty();) {
      wave = sum_of(waves);
      correction = combined(wave, -1, error_left(wave));
      marks_.octaves.push_back({waves, dot(wave, correction) / dot(wave, wave)});
      start_ = combined(start_, 1 / norm_of(wave), wave);
    }
    const Values deformation = combined(correction, -marks_.octaves.back().gain, wave);
    const Values rough = combined(correction, -1, smoothed(correction, subject_));
    const Values own_rough = combined(wave, -1, smoothed(wave, subject_));
    std::array<double, 2> squares{};  // inside, and near the walls
    std::array<double, 2> counts{};
    double ripple = 0;
    for (int i = 0; i < volume(size_); ++i) {
      const int place = wall_near(point_in(size_, i), std::max(wall_layers, size_[0] / 16)) < 0 ? 0 : 1;
      squares[place] += deformation[i] * deformation[i];
      ++counts[place];
      ripple += place == 0 ? std::pow(rough[i] - marks_.octaves.back().gain * own_rough[i], 2) : 0;
    }
    const double size = std::max(norm_of(correction), 1e-300);
    marks_.deformation = norm_of(deformation) / size;
    marks_.ripple = std::sqrt(ripple) / size;
    marks_.wall_deformation = std::sqrt(squares[1] / counts[1] / std::max(squares[0] / counts[0], 1e-300));
  }

  /// Arnoldi's method, from noise and some of each octave.
  void add_slowest_error() {
    const int most_steps = std::min(40, most_probe_calls - subject_.calls());
    const Values noise = subject_.noise();
    std::vector<Values> basis;
    Matrix hessenberg;
    hessenberg.set_zero(most_steps + 1, most_steps);
    Values next = combined(start_, 2 / norm_of(noise), noise);
    for (double length = norm_of(next); std::ssize(basis) < most_steps;) {
      const auto k = static_cast<int>(basis.size());
      next = error_left(basis.emplace_back(combined(Values(next.size()), 1 / length, next)));
      const double image = norm_of(next);
      for (int i = 0; i < 2 * (k + 1); ++i) {  // twice, which is enough for orthogonality
        const double share = dot(basis[i % (k + 1)], next);
        hessenberg(i % (k + 1), k) += share;
        next = combined(std::move(next), -share, basis[i % (k + 1)]);
      }
      hessenberg(k + 1, k) = length = norm_of(next);
      if (length <= std::max(1e-10, 10 * subject_.precision()) * std::max(image, 1.0)) break;
    }
    const auto steps = static_cast<int>(basis.size());
    Matrix square;
    square.set_zero(steps, steps);
    for (int i = 0; i < steps * steps; ++i) square(i % steps, i / steps) = hessenberg(i % steps, i / steps);
    const Sensitivity top = leading_eigenvalues(square, 1)[0];
    marks_.rate = top.value;
    const Complex turn =
        std::conj(*std::ranges::max_element(top.right, {}, [](Complex z) { return std::abs(z); }));
    marks_.slowest = Values(next.size());
    for (int k = 0; k < steps; ++k)
      marks_.slowest = combined(std::move(marks_.slowest), (turn * top.right[k]).real(), basis[k]);
    const double largest =
        *std::ranges::max_element(marks_.slowest, {}, [](double x) { return std::abs(x); });
    marks_.slowest =
        std::isnormal(largest) ? combined(Values(next.size()), 1 / largest, marks_.slowest) : basis[0];
  }

  void locate_slowest_error() {
    const Values& e = marks_.slowest;
    std::array<double, 6> by_face{};
    double total = 0;
    for (int i = 0; i < volume(size_); ++i) {
      const Offset point = point_in(size_, i);
      const int face = wall_near(point);
      marks_.wall_cells += face < 0 ? 0 : 1.0 / volume(size_);
      for (int axis = 0, stride = 1; axis < box_.dimension; stride *= size_[axis++])
        for (const int side : {0, 1}) {
          // Each difference is seen from both of its ends. One to a Dirichlet value has only this end.
          const bool leaves = point[axis] == side * (size_[axis] - 1);
          const double square = leaves ? (box_.faces[2 * axis + side].absorbs() ? e[i] * e[i] : 0)
                                       : std::pow(e[i] - e[i + (2 * side - 1) * stride], 2) / 2;
          marks_.roughness[axis] += square / 4;
          total += square;
          if (face >= 0) by_face[face] += square;
        }
    }
    for (double& roughness : marks_.roughness) roughness /= dot(e, e);
    for (const double sum : by_face) marks_.wall_share += sum / std::max(total, 1e-300);
    marks_.wall_face = static_cast<int>(std::ranges::max_element(by_face) - by_face.begin());
  }

  /// A wave under a window that vanishes smoothly at all walls.
  Values packet(const Frequency& theta, double phase = 0) const {
    return subject_.sampled([&](const Offset& p) {
      double value = std::cos(theta[0] * p[0] + theta[1] * p[1] + theta[2] * p[2] + phase);
      for (int axis = 0; axis < box_.dimension; ++axis)
        value *= std::pow(std::sin(pi * (p[axis] + 0.5) / size_[axis]), 2);
      return value;
    });
  }

  void add_displacements() {
    constexpr double least_wavelengths = 1.25;
    constexpr int most_octaves = 6;
    for (int axis = 0; axis < box_.dimension; ++axis)
      for (int octave = 0; octave < most_octaves; ++octave) {
        Frequency theta{};
        theta[axis] = std::ldexp(0.35 * pi, -octave);
        if (theta[axis] * size_[axis] < 2 * pi * least_wavelengths) break;
        const Values wave = packet(theta);
        const Values correction = subject_.correction(wave);
        marks_.displacements.push_back(
            {axis, theta[axis], std::atan(dot(correction, packet(theta, -pi / 2)) / dot(correction, wave))});
      }
  }

  void add_rough_packets() {
    for (const Offset& axes : points_of(on_axes(box_.dimension, 2, 1))) {
      if (axes == Offset{}) continue;
      const Values wave = packet({pi * axes[0], pi * axes[1], pi * axes[2]});
      const Values left = error_left(wave);
      Values rough = left;
      for (int pass = 0; pass < 3; ++pass) rough = combined(rough, -1, smoothed(rough, subject_));
      // The filter leaves the outermost layer alone.
      for (int i = 0; i < volume(size_); ++i)
        rough[i] = wall_near(point_in(size_, i), std::min(wall_layers, size_[0] / 5)) < 0 ? rough[i] : 0;
      Offset rough_axes{};
      for (int axis = 0, stride = 1; axis < box_.dimension; stride *= size_[axis++])
        rough_axes[axis] = std::inner_product(rough.begin() + stride, rough.end(), rough.begin(), 0.0) <
                                   0.5 * dot(rough, rough)
                               ? 1
                               : 0;
      marks_.packets.push_back({axes, rough_axes == Offset{} ? axes : rough_axes,
                                norm_of(rough) / norm_of(wave),
                                norm_of(smoothed(left, subject_)) / norm_of(wave)});
    }
  }

  void find_unsmoothed_face() {
    constexpr double kept = 0.7;
    for (int face = 0; face < 2 * box_.dimension; ++face) {
      Offset point = subject_.centre();
      point[face / 2] = face % 2 * (size_[face / 2] - 1);
      const Values left = error_left(subject_.impulse(point));
      // Beside a spike along the wall, or in 1D behind it.
      Offset beside = point;
      beside[(face / 2 + 1) % box_.dimension] += face % 2 == 0 ? 1 : -1;
      const double spike = left[index_in(size_, point)];
      if ((box_.dimension == 1 ? spike : spike - left[index_in(size_, beside)]) > kept && spike < 1 / kept)
        marks_.unsmoothed_face = face;
    }
  }

  Subject& subject_;
  const Box& box_;
  Offset size_;
  std::array<AxisWaves, 3> axes_;
  bool is_singular_ = false;
  Values start_;
  Marks marks_;
};

}  // namespace

Marks marks_of(Subject& subject, const Box& box) { return Examiner(subject, box).run(); }

}  // namespace lfa::detail
