#include "mg/sparse/sparse_levels.hpp"

#include <utility>
#include "mg/grid/arrays.hpp"
#include "mg/sparse/level_matrices.hpp"

namespace lfa::detail {
namespace {

double inner_product_of(const Buffer& a, const Buffer& b) {
  return ordered_sum(a.size(), [x = a.data(), y = b.data()](std::size_t i) { return x[i] * y[i]; });
}

/// out = x + factor y.
void set_sum(const Buffer& out, const Buffer& x, double factor, const Buffer& y) {
  ordered_sum(out.size(), [factor, to = out.data(), a = x.data(), b = y.data()](std::size_t i) {
    return to[i] = a[i] + factor * b[i];
  });
}

class SparseLevels final : public Levels {
 public:
  explicit SparseLevels(const SparseRequest& request)
      : equations_(request.equations),
        grids_(request.grids),
        matrices_(level_matrices(request)),
        solved_(matrices_[0].outer.rows() > 0 ? matrices_[0].outer : matrices_[0].op),
        has_smooth_solution_(request.hierarchy.levels[0].op.is_scalar() &&
                             !request.hierarchy.levels[0].crystal.is_element && request.matrix == nullptr &&
                             !request.diffusion),
        row_sizes_(solved_.cwiseAbs() * Dense::Ones(grids_[0].size())),
        right_side_(grids_[0].size()),
        direction_(grids_[0].size()) {
    for (const Numbering& grid : grids_)
      vectors_.push_back({Buffer(grid.size()), Buffer(grid.size()), Buffer(grid.size())});
  }

  std::size_t count() const override { return grids_.size(); }
  const Equations& equations() const override { return equations_; }
  double operator_size() const override { return row_sizes_.maxCoeff(); }

  void take_problem(const double* f, double* u) override {
    iterate_ = u;
    equations_.right_side(f, u, right_side_.data());
    clear(direction_);
  }

  void load_residual(double* copy) override {
    const Vectors& own = vectors_[0];
    equations_.gather(iterate_, own.spare.data());
    subtract_product(solved_, own.spare.data(), right_side_.data(), own.r.data());
    if (copy != nullptr) equations_.scatter(own.r.data(), copy);
  }

  void add_correction(double* array) override { equations_.add_scattered(vectors_[0].e.data(), array); }
  void finish() override {}
  ResidualNorm residual_norm() override {
    return {std::sqrt(inner_product_of(vectors_[0].r, vectors_[0].r))};
  }

  RowWiseNorms row_wise_norms() override {
    const Eigen::Map<const Dense> f(right_side_.data(), grids_[0].size());
    const Eigen::Map<const Dense> r(vectors_[0].r.data(), f.size());
    Dense u(f.size());
    equations_.gather(iterate_, u.data());
    const Dense rounding = 0x1p-52 * (solved_.cwiseAbs() * u.cwiseAbs() + f.cwiseAbs());
    const Dense inverses = (row_sizes_.array() > 0).select(row_sizes_.cwiseInverse(), 0);
    return {f.norm(), rounding.norm(), r.cwiseProduct(inverses).norm(),
            rounding.cwiseProduct(inverses).norm()};
  }

  void negative_image(const double* v, double* result) override {
    const Vectors& own = vectors_[0];
    equations_.gather(v, own.spare.data());
    subtract_product(solved_, own.spare.data(), nullptr, direction_.data());
    equations_.scatter(direction_.data(), result);
  }

  SearchProducts search_products() override {
    const Vectors& own = vectors_[0];
    multiply(solved_, own.e.data(), own.spare.data());
    return {inner_product_of(own.r, own.e), inner_product_of(own.r, direction_),
            inner_product_of(own.spare, own.e), inner_product_of(own.spare, direction_)};
  }

  void advance(double alpha, double beta, double /*negligible*/) override {
    const Buffer& e = vectors_[0].e;
    set_sum(direction_, e, beta, direction_);
    clear(e);
    set_sum(e, e, alpha, direction_);
    add_correction(iterate_);
    load_residual(nullptr);
  }

  void descend(std::size_t level, bool from_zero) override {
    if (from_zero) clear(vectors_[level].e);
    smooth(level, matrices_[level].pre, from_zero);
    multiply(matrices_[level].restriction, residual_of(level).data(), vectors_[level + 1].r.data());
  }

  void ascend(std::size_t level, double weight) override {
    const Vectors& own = vectors_[level];
    multiply(matrices_[level].interpolation, vectors_[level + 1].e.data(), own.spare.data());
    set_sum(own.e, own.e, weight, own.spare);
    smooth(level, matrices_[level].post, false);
  }

  bool solve_coarsest(bool from_zero) override {
    const Vectors& last = vectors_.back();
    const LevelMatrices& own = matrices_.back();
    if (own.solve) {
      std::copy_n(last.r.data(), last.r.size(), last.e.data());
      own.solve(last.e.data());
      return true;
    }
    if (from_zero) clear(last.e);
    smooth(count() - 1, own.pre, from_zero);
    smooth(count() - 1, own.post, false);
    return false;
  }

  double reduction(std::size_t level) override {
    const Buffer& rest = residual_of(level);
    return std::sqrt(inner_product_of(rest, rest) / inner_product_of(vectors_[level].r, vectors_[level].r));
  }

  void add_wall_terms(std::size_t level, const WallTerms& terms, double factor) override {
    const Shape& shape = grids_[level].field(0);
    for (std::size_t row = 0; row < terms.size(); ++row)
      for (const auto& [x, amount] : terms[row])
        vectors_[level].r.data()[grids_[level].index(0, shape.point(row * shape.points(0) + x))] +=
            factor * amount;
  }

  void restrict_problem(std::size_t level) override {
    multiply(matrices_[level].restriction, vectors_[level].r.data(), vectors_[level + 1].r.data());
  }

  void interpolate_solution(std::size_t level) override {
    const Sparse cubic = has_smooth_solution_ ? cubic_between(grids_[level], grids_[level + 1]) : Sparse();
    multiply(has_smooth_solution_ ? cubic : matrices_[level].interpolation, vectors_[level + 1].e.data(),
             vectors_[level].e.data());
  }

  bool has_rough_start() const override { return grids_[0].field(0).has_cells(); }

 private:
  struct Vectors {
    Buffer r;
    Buffer e;
    Buffer spare;
  };

  static void clear(const Buffer& vector) {
    ordered_sum(vector.size(), [values = vector.data()](std::size_t i) { return values[i] = 0; });
  }

  const Buffer& residual_of(std::size_t level) const {
    const Vectors& own = vectors_[level];
    subtract_product(matrices_[level].op, own.e.data(), own.r.data(), own.spare.data());
    return own.spare;
  }

  void smooth(std::size_t level, const std::vector<Correction>& stages, bool is_zero) const {
    const Vectors& own = vectors_[level];
    for (const Correction& correct : stages) {
      if (std::exchange(is_zero, false))
        set_sum(own.spare, own.r, 0, own.e);
      else
        residual_of(level);
      correct(own.spare.data());
      set_sum(own.e, own.e, 1, own.spare);
    }
  }

  Equations equations_;
  std::vector<Numbering> grids_;
  std::vector<LevelMatrices> matrices_;
  const Sparse& solved_;
  bool has_smooth_solution_;
  Dense row_sizes_;
  std::vector<Vectors> vectors_;
  Buffer right_side_;
  Buffer direction_;  // of conjugate gradients; free in other methods
  double* iterate_ = nullptr;
};

}  // namespace

std::unique_ptr<Levels> sparse_levels(const SparseRequest& request) {
  return std::make_unique<SparseLevels>(request);
}

}  // namespace lfa::detail
