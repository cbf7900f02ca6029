#include "optimize/numerics/complex_minimax.hpp"

#include <Eigen/Cholesky>
#include <cmath>

namespace lfa::detail {
namespace {

using Eigen::ArrayXd, Eigen::MatrixXd, Eigen::VectorXd;

/// The errors are e = 1 - real · y and f = -imaginary · y. The last variable is t.
class Barrier {
 public:
  Barrier(const std::vector<Vector>& rows, const std::vector<double>& y, double room)
      : n_(static_cast<int>(y.size())), real_(rows.size(), n_), imaginary_(rows.size(), n_), x_(n_ + 1) {
    for (int i = 0; i < real_.rows(); ++i)
      for (int j = 0; j < n_; ++j)
        std::tie(real_(i, j), imaginary_(i, j)) = std::pair(rows[i][j].real(), rows[i][j].imag());
    std::copy(y.begin(), y.end(), x_.data());
    x_[n_] = 0;
    x_[n_] = std::sqrt(-slacks(x_).minCoeff()) + room;
  }

  void centre(double mu) {
    for (int step = 0; step < 60; ++step) {
      const ArrayXd weights = 2 / slacks(x_);
      const auto [e, f] = errors(x_);
      MatrixXd slopes(real_.rows(), n_ + 1);  // of the logarithms
      slopes << (weights * e).matrix().asDiagonal() * real_ +
                    (weights * f).matrix().asDiagonal() * imaginary_,
          x_[n_] * weights;
      VectorXd descent = slopes.colwise().sum().transpose();
      descent[n_] -= 1 / mu;
      MatrixXd hessian = slopes.transpose() * slopes;
      hessian.topLeftCorner(n_, n_) += normal_matrix(weights);
      hessian(n_, n_) -= weights.sum();
      VectorXd move = hessian.ldlt().solve(descent);
      const double decrement = descent.dot(move);
      if (!(decrement > 1e-6)) return;
      const ArrayXd before = slacks(x_);
      for (int halvings = 0;
           !(x_[n_] + move[n_] > 0 && move[n_] / mu < (slacks(x_ + move) / before).log().sum()); ++halvings) {
        if (halvings == 30) return;
        move /= 2;
      }
      x_ += move;
    }
  }

  double lower_bound() const {
    const ArrayXd weights = 1 / slacks(x_);
    const auto [e, f] = errors(x_);
    VectorXd least = x_;
    const VectorXd pull =
        real_.transpose() * (weights * e).matrix() + imaginary_.transpose() * (weights * f).matrix();
    least.head(n_) += normal_matrix(weights).ldlt().solve(pull);
    least[n_] = 0;
    return std::sqrt(-(weights * slacks(least)).sum() / weights.sum());
  }

  const VectorXd& point() const { return x_; }

 private:
  std::pair<ArrayXd, ArrayXd> errors(const VectorXd& x) const {
    return {1 - (real_ * x.head(n_)).array(), -(imaginary_ * x.head(n_)).array()};
  }
  ArrayXd slacks(const VectorXd& x) const {
    const auto [e, f] = errors(x);
    return x[n_] * x[n_] - e.square() - f.square();
  }
  MatrixXd normal_matrix(const ArrayXd& weights) const {
    MatrixXd sum = MatrixXd::Zero(n_, n_);
    for (const MatrixXd* part : {&real_, &imaginary_}) {
      const MatrixXd weighted = weights.matrix().asDiagonal() * *part;
      sum += part->transpose() * weighted;
    }
    return sum;
  }

  int n_;
  MatrixXd real_;
  MatrixXd imaginary_;
  VectorXd x_;
};

}  // namespace

double complex_minimax(const std::vector<Vector>& rows, std::vector<double>& y, double start_gap,
                       double gap) {
  Barrier barrier(rows, y, start_gap);
  const auto count = static_cast<double>(rows.size());
  double bound = 0;
  for (double aim = start_gap; aim * 8 > gap; aim /= 8) {
    barrier.centre(aim / count);
    bound = std::fmax(bound, barrier.lower_bound());
  }
  std::copy_n(barrier.point().data(), y.size(), y.begin());
  return bound;
}

}  // namespace lfa::detail
