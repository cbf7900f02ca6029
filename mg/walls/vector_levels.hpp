#pragma once

#include "mg/grid/direct_solver.hpp"
#include "mg/grid/levels.hpp"

namespace lfa::detail {

/// What all levels share whose arrays hold nothing but unknowns.
class VectorLevels : public WholeLevels {
 public:
  std::size_t count() const override { return levels_.size(); }
  const Shape& shape(std::size_t level) const override { return levels_[level].shape; }
  Arrays arrays(std::size_t level) const override {
    return {levels_[level].f.data(), levels_[level].u.data()};
  }
  double operator_size() const override { return operator_size_; }

  void clear(std::size_t level, double* u) override { std::fill_n(u, shape(level).size(), 0.0); }

  void solve_coarsest() override {
    const Vectors& last = levels_.back();
    std::copy_n(last.f.data(), last.f.size(), last.u.data());
    coarsest_(last.u.data());
  }

 protected:
  void add_level(const Shape& shape) {
    const std::size_t size = levels_.empty() ? 0 : shape.size();
    levels_.push_back({shape, Buffer(size), Buffer(size)});
  }
  Arrays arrays_of(std::size_t level, const Arrays* caller) const {
    return caller != nullptr ? *caller : arrays(level);
  }
  double* right_side(std::size_t level) const { return levels_[level].f.data(); }

  Correction coarsest_;
  double operator_size_ = 0;

 private:
  struct Vectors {
    Shape shape;
    Buffer f;
    Buffer u;
  };
  std::vector<Vectors> levels_;
};

/// The sweeps of a Galerkin level under a smoother that was made for the finest grid alone. Lines, blocks and
/// sequences stay as they are. Stencils and point relaxations become Gauss-Seidel in 2^d colours, which needs
/// no weight; `reversed` turns their order round.
std::vector<Sweep> coarse_sweeps(const std::vector<Sweep>& finest, int dimension, bool reversed);

}  // namespace lfa::detail
