#include "tasks/solver/slowest_error.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "lfa/core/text.hpp"
#include "tasks/solver/grid_data.hpp"
#include "tasks/solver/solvability.hpp"

namespace lfa::detail {
namespace {

constexpr int near_cells = 2;  // from a wall or a seam

/// The square of an error in each cell of the solver's grid, in streamed axes.
class ErrorCells {
 public:
  ErrorCells(const SolverSetup& setup, const double* error)
      : discrete_(setup.discrete),
        shape_(discrete_.grid()),
        size_{shape_.points(0), shape_.points(1), shape_.points(2)},
        squares_(shape_.size(), NAN),
        rows_(discrete_.matrix ? shape_.size() : 0, -1) {
    const Numbering& numbering = discrete_.equations.numbering;
    for (int slot = 0; slot < numbering.size(); ++slot) {
      const auto [field, point] = numbering.place(slot);
      const std::size_t cell = shape_.index(point);
      const int row = discrete_.matrix ? discrete_.matrix->row_in(slot) : 0;
      if (row < 0 || !discrete_.is_unknown(numbering.field(field), point)) continue;
      // The diagonal makes it an energy, in which a penalised row counts as others do.
      const double weight = discrete_.matrix ? std::abs(discrete_.matrix->matrix().entries.at(row, row)) : 1;
      squares_[cell] =
          std::fmax(squares_[cell], 0) + weight * std::pow(error[field * shape_.size() + cell], 2);
      if (discrete_.matrix && rows_[cell] < 0) rows_[cell] = row;
    }
    for (int cell = 0; cell < volume(size_); ++cell)
      if (!std::isnan(squares_[cell])) by_size_.push_back(cell);
    std::ranges::stable_sort(by_size_, std::greater(), [&](int cell) { return squares_[cell]; });
    total_ = sum_of([](int) { return true; }).first;
  }

  SlowestError where() const {
    using Kind = SlowestError::Kind;
    constexpr double most = 0.7;          // of the error
    constexpr double concentrated = 1.4;  // its share over that of the cells
    const int top = by_size_[0];
    SlowestError found{
        .dimension = shape_.dimension, .place = place_of(top), .row = discrete_.matrix ? rows_[top] : -1};
    add_plane(found, top);
    for (const Kind kind : {Kind::wall, Kind::seam}) {
      const auto [sum, count] = sum_of([&](int cell) { return is_near(cell, kind); });
      if (sum >= most * total_ &&
          sum / total_ >= concentrated * count / static_cast<double>(by_size_.size())) {
        std::tie(found.kind, found.share) = std::pair(kind, sum / total_);
        return found;
      }
    }
    add_region(found);
    return found;
  }

 private:
  Point place_of(int cell) const {
    const Offset p = point_in(size_, cell);
    return discrete_.matrix ? discrete_.matrix->matrix().place_of(rows_[cell])
                            : shape_.position({1.0 * p[0], 1.0 * p[1], 1.0 * p[2]});
  }

  /// The squares in the cells that pass a test, and their number.
  template <class Test>
  std::pair<double, double> sum_of(const Test& test) const {
    std::pair<double, double> sum;
    for (const int cell : by_size_)
      if (test(cell)) sum = {sum.first + squares_[cell], sum.second + 1};
    return sum;
  }

  bool is_near(int cell, SlowestError::Kind kind) const {
    for (int axis = 0; axis < 3; ++axis)
      for (int step = -near_cells; step <= near_cells && shape_.intervals[axis] > 0; ++step) {
        Offset other = point_in(size_, cell);
        other[axis] += step;
        const bool leaves = other[axis] < 0 || other[axis] >= size_[axis];
        const bool is_missing =
            (leaves && !shape_.wraps(axis)) || std::isnan(squares_[index_in(size_, other)]);
        if (kind == SlowestError::Kind::wall ? is_missing : leaves && !is_missing) return true;
      }
    return false;
  }

  /// A wave that fills a box has nine tenths of its square in about half of the cells.
  void add_region(SlowestError& found) const {
    constexpr double held = 0.9;
    constexpr double most_cells = 0.25;
    found.region = {found.place, found.place};
    double sum = 0;
    std::size_t count = 0;
    for (; count < by_size_.size() && sum < held * total_; ++count) {
      sum += squares_[by_size_[count]];
      const Point place = place_of(by_size_[count]);
      for (int axis = 0; axis < 3; ++axis) {
        found.region[0][axis] = std::min(found.region[0][axis], place[axis]);
        found.region[1][axis] = std::max(found.region[1][axis], place[axis]);
      }
    }
    if (static_cast<double>(count) <
        most_cells / std::max(1, shape_.dimension - 1) * static_cast<double>(by_size_.size()))
      std::tie(found.kind, found.share) = std::pair(SlowestError::Kind::region, sum / total_);
  }

  void add_plane(SlowestError& found, int top) const {
    const int dimension = shape_.dimension;
    Offset end{};  // a matrix may leave the last cells of its box empty
    for (const int cell : by_size_)
      for (int axis = 0; axis < 2; ++axis)
        end[axis] = std::max(end[axis], streamed(point_in(size_, cell), dimension)[axis] + 1);
    found.plane_size = {end[0], end[1], 1};
    for (Offset at : points_of(found.plane_size)) {
      at[2] = streamed(point_in(size_, top), dimension)[2];
      found.plane.push_back(std::sqrt(squares_[index_in(size_, streamed(at, dimension))] / squares_[top]));
    }
  }

  const DiscreteProblem& discrete_;
  const Shape& shape_;
  Offset size_;
  std::vector<double> squares_;
  std::vector<int> rows_;
  std::vector<int> by_size_;
  double total_ = 0;
};

}  // namespace

MeasuredRate rate_of(const SolverSetup& setup, RateRequest request, const SolverOptions& options) {
  const DiscreteProblem& discrete = setup.discrete;
  request.constants = discrete.null.right;
  if (!discrete.parts.labels.empty()) request.project = [&](double* u) { normalise_solution(discrete, u); };
  return asymptotic_rate(*setup.multigrid, request, options);
}

const char* SlowestError::kind_name() const {
  return std::array{"wall", "seam", "region", "everywhere"}[static_cast<std::size_t>(kind)];
}

std::string SlowestError::description() const {
  const std::string largest = fmt::format("it is largest at {}{}", place_text(place, dimension),
                                          row < 0 ? "" : fmt::format(", in row {}", row + 1));
  if (kind == Kind::everywhere) return "is spread over the whole grid";
  if (kind == Kind::region)
    return fmt::format("sits in one region: {:.0f}% of it lies between {} and {}, and {}", 100 * share,
                       place_text(region[0], dimension), place_text(region[1], dimension), largest);
  return fmt::format("sits at {}: {:.0f}% of it lies within {} cells of one, and {}",
                     kind == Kind::wall ? "a wall" : "a periodic seam", 100 * share, near_cells, largest);
}

SlowestError located(const SolverSetup& setup, const double* error) {
  return ErrorCells(setup, error).where();
}

}  // namespace lfa::detail
