#include "optimize/numerics/least_squares.hpp"

#include <Eigen/QR>

namespace lfa::detail {

struct LeastSquares::Factors {
  Eigen::ColPivHouseholderQR<Eigen::MatrixXd> qr;
};

LeastSquares::LeastSquares(const Columns& columns, double threshold) : factors_(std::make_shared<Factors>()) {
  Eigen::MatrixXd matrix(columns.front().size(), columns.size());
  for (Eigen::Index j = 0; j < matrix.cols(); ++j)
    std::copy(columns[j].begin(), columns[j].end(), &matrix(0, j));
  factors_->qr.setThreshold(threshold).compute(matrix);
}

std::vector<double> LeastSquares::solve(const std::vector<double>& right_side) const {
  const Eigen::VectorXd b = Eigen::Map<const Eigen::VectorXd>(right_side.data(), factors_->qr.rows());
  const Eigen::VectorXd x = factors_->qr.solve(b);
  return {x.data(), x.data() + x.size()};
}

std::vector<int> LeastSquares::independent_columns() const {
  const int* order = factors_->qr.colsPermutation().indices().data();
  return {order, order + factors_->qr.rank()};
}

}  // namespace lfa::detail
