#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "lfa/core/lattice.hpp"
#include "optimize/numerics/random.hpp"

namespace lfa::detail {

/// One value for each unknown of a box, with x running fastest.
using Values = std::vector<double>;
/// Does one cycle or sweep on u, for the right-hand side f.
using StepFunction = std::function<void(std::span<double> u, std::span<const double> f)>;

constexpr int most_probe_calls = 150;

double dot(const Values& a, const Values& b);
double norm_of(const Values& a);
/// a + factor b.
Values combined(Values a, double factor, const Values& b);
Values without_mean(Values a);

/// The user's code. If it is linear, a step is u → E u + B f, with E = I - B A.
class Subject {
 public:
  Subject(StepFunction step, int dimension, const Offset& size, std::function<void(int calls)> on_call)
      : step_(std::move(step)), on_call_(std::move(on_call)), dimension_(dimension), size_(size) {}

  int dimension() const { return dimension_; }
  const Offset& size() const { return size_; }
  Offset centre() const { return divide(size_, {2, 2, 2}); }
  int calls() const { return calls_; }
  /// Of its outputs so far: 2^-23 if they were in single precision.
  double precision() const { return precision_; }

  /// Fails, with the place, on an output that is not finite.
  Values step(Values u, const Values& f);
  /// E u.
  Values error_left(const Values& u) { return step(u, Values(u.size())); }
  /// B f.
  Values response(const Values& f) { return step(Values(f.size()), f); }
  /// (I - E) u, which is B A u.
  Values correction(const Values& u) { return combined(u, -1, error_left(u)); }

  Values sampled(const std::function<double(const Offset&)>& value) const;
  /// A point beyond the box comes round to the opposite face.
  Values impulse(const Offset& at) const;
  /// Uniform, with mean zero.
  Values noise();
  Random& random() { return random_; }

 private:
  StepFunction step_;
  std::function<void(int)> on_call_;
  int dimension_;
  Offset size_;
  int calls_ = 0;
  double precision_ = 0;
  Random random_{1};
};

/// How far a step is from being linear, and from being symmetric.
struct Linearity {
  /// Empty if it is linear.
  std::string obstacle;
  std::string advice;
  bool is_symmetric = false;
};
Linearity linearity_of(Subject& subject);

}  // namespace lfa::detail
