#include "lfa/fourier/survey.hpp"

#include <algorithm>
#include <cmath>

#include "lfa/fourier/search_constants.hpp"

namespace lfa::detail {
namespace {

Frequency unit_vector(int axis) {
  Frequency vector{};
  vector[axis] = 1;
  return vector;
}

Frequency direction_of(const Frequency& theta) {
  return moved({}, theta, 1 / std::hypot(theta[0], theta[1], theta[2]));
}

/// A node of the face θ_axis > 0 of the unit cube. Each face has a rim of further nodes, so that every node
/// has its neighbours. The opposite faces hold the conjugate values.
struct FaceNode {
  Frequency position;
  std::vector<int> tangents;                   // the axes along the face
  std::vector<std::array<int, 2>> neighbours;  // along each of them
  bool counts;                                 // it is neither on the rim nor the image of another node
  bool even;                                   // it belongs to the grid of twice the spacing
};

std::vector<FaceNode> face_nodes(int dimension, int intervals, const Group& group) {
  const Group all = with_conjugation(group, dimension);
  std::vector<FaceNode> nodes;
  for (int face = 0; face < dimension; ++face) {
    if (std::any_of(all.begin(), all.end(), [&](const Symmetry& g) { return g.source[face] < face; }))
      continue;
    Offset reach = on_axes(dimension, intervals + 1, 0);
    reach[face] = 0;
    const Offset box = plus(plus(reach, reach), unit_box);
    const int first = static_cast<int>(nodes.size());
    for (const Offset& offset : offsets_within(reach)) {
      FaceNode node{{}, {}, {}, true, true};
      for (int axis = 0; axis < dimension; ++axis) {
        node.position[axis] = axis == face ? 1 : 1.0 * offset[axis] / intervals;
        if (axis == face) continue;
        Offset step{};
        step[axis] = 1;
        node.tangents.push_back(axis);
        node.neighbours.push_back({first + index_in(box, minus(plus(offset, reach), step)),
                                   first + index_in(box, plus(plus(offset, reach), step))});
        node.counts = node.counts && std::abs(offset[axis]) <= intervals;
        node.even = node.even && (offset[axis] % 2 == 0 || std::abs(offset[axis]) == intervals);
      }
      node.counts = node.counts && std::none_of(all.begin(), all.end(), [&](const Symmetry& g) {
                      return g.source[face] == face && g.sign[face] > 0 && g(offset) > offset;
                    });
      nodes.push_back(std::move(node));
    }
  }
  return nodes;
}

class Surveyor {
 public:
  Surveyor(const Denominator& d, const SurveyLimits& limits)
      : d_(d),
        limits_(limits),
        intervals_(search::shell_intervals[limits.dimension - 1] * (1 + d.reach / 3)),
        nodes_(face_nodes(limits.dimension, intervals_, limits.symmetries)) {
    for (int axis = 0; axis < limits.dimension; ++axis) box_[axis] = pi / d.period[axis];
    // The first and the last cube are only the neighbours of the others.
    const int outer = search::outer_shells * (1 + d.reach / 3);
    for (int k = outer + 1; k > 2; --k) add_shell(1.0 * k / outer);
    first_halved_ = shells_.size();
    const double least = std::max(limits.least_radius, d.least_radius) / distance_from_origin(box_);
    for (double scale = 2.0 / outer; shells_.size() < first_halved_ + 2 || 4 * scale > least; scale /= 2)
      add_shell(scale);
  }

  Survey run() {
    for (std::size_t s = 1; s + 1 < shells_.size(); ++s)
      for (std::size_t i = 0; i < nodes_.size(); ++i)
        if (nodes_[i].counts) look_around(s, i);
    for (std::size_t s = 2; s + 2 < shells_.size(); ++s)
      if (shells_[s].lowest.size < 0.9 * std::max(shells_[s - 1].lowest.size, shells_[s + 1].lowest.size) &&
          shells_[s].lowest.size <= std::min(shells_[s - 1].lowest.size, shells_[s + 1].lowest.size))
        look_for_pit(s, shells_[s].lowest.theta);
    if (d_.is_real && d_.value({}).real() * shells_.back().values[nodes_.size() / 2].real() < 0)
      result_.zeros.push_back(zero_between(d_, {}, at(shells_.size() - 1, nodes_.size() / 2)));
    choose_scales();
    return std::move(result_);
  }

 private:
  struct Shell {
    double scale;
    std::vector<Complex> values;
    std::vector<double> sizes;
    double largest = 0;
    ValleyFloor lowest{{}, HUGE_VAL};
  };

  Frequency at(std::size_t s, std::size_t i) const {
    const Frequency& u = nodes_[i].position;
    return moved({}, {u[0] * box_[0], u[1] * box_[1], u[2] * box_[2]}, shells_[s].scale);
  }
  double radius(std::size_t s) const { return shells_[s].scale * distance_from_origin(box_); }

  void add_shell(double scale) {
    Shell& shell = shells_.emplace_back(Shell{scale, {}, {}});
    for (std::size_t i = 0; i < nodes_.size(); ++i) {
      const Complex value = shell.values.emplace_back(d_.value(at(shells_.size() - 1, i)));
      const double size = shell.sizes.emplace_back(d_.is_real ? std::abs(value.real()) : std::abs(value));
      shell.largest = std::max(shell.largest, size);
      if (nodes_[i].counts && size < shell.lowest.size) shell.lowest = {at(shells_.size() - 1, i), size};
    }
  }

  /// True if a node lies below both neighbours, by as much as a narrow valley would make it.
  bool dips(double size, double before, double after, double step_share) const {
    const double rise = 1 + 0.8 * std::pow(step_share / search::narrow_width, 2);
    return size <= before && size < after &&
           std::max(before, after) > size * (d_.is_real ? rise : std::sqrt(rise));
  }

  void look_around(std::size_t s, std::size_t i) {
    const FaceNode& node = nodes_[i];
    const Shell& shell = shells_[s];
    const Frequency theta = at(s, i);
    const Frequency ray = direction_of(theta);
    const auto opposite = [&](const Complex& other) {
      return d_.is_real && other.real() * shell.values[i].real() < 0;
    };
    std::vector<Frequency> tangents;
    for (const int axis : node.tangents) tangents.push_back(unit_vector(axis));
    std::size_t lowest_on = 0;
    bool any_dip = false;
    for (std::size_t t = 0; t < tangents.size(); ++t) {
      const auto [before, after] = node.neighbours[t];
      for (const int other : {before, after})
        if (opposite(shell.values[other])) result_.zeros.push_back(zero_between(d_, theta, at(s, other)));
      lowest_on += shell.sizes[i] <= std::min(shell.sizes[before], shell.sizes[after]) ? 1 : 0;
      if (!dips(shell.sizes[i], shell.sizes[before], shell.sizes[after],
                box_[node.tangents[t]] / distance_from_origin(box_) / intervals_))
        continue;
      any_dip = true;
      std::vector<Frequency> along{ray};
      if (tangents.size() == 2) along.push_back(tangents[1 - t]);
      keep(s, descend(d_, theta, {tangents[t]}, radius(s)), along);
    }
    if (lowest_on == 2 && any_dip) keep(s, descend(d_, theta, tangents, radius(s)), {ray});

    for (const std::size_t other : {s - 1, s + 1})
      if (opposite(shells_[other].values[i])) result_.zeros.push_back(zero_between(d_, theta, at(other, i)));
    if (dips(shell.sizes[i], shells_[s - 1].sizes[i], shells_[s + 1].sizes[i],
             1 - shells_[s + 1].scale / shell.scale)) {
      const ValleyFloor floor = descend(d_, theta, {ray}, 0.7 * radius(s));
      if (keep(s, floor, tangents) && lowest_on > 0) look_for_pit(s, floor.theta);
    }
  }

  /// A point at which the denominator is small in every direction, such as a zero of a complex one.
  void look_for_pit(std::size_t s, const Frequency& start) {
    std::vector<Frequency> all(limits_.dimension);
    for (int axis = 0; axis < limits_.dimension; ++axis) all[axis] = unit_vector(axis);
    const ValleyFloor floor = descend(d_, start, all, 0.7 * radius(s));
    if (distance_from_origin(floor.theta) > radius(s) / 4) keep(s, floor, {});
  }

  bool keep(std::size_t s, ValleyFloor floor, std::vector<Frequency> along) {
    if (floor.is_zero) {
      result_.zeros.push_back(std::move(floor));
      return false;
    }
    const double narrow = std::min(search::narrow_width * radius(s), 2 * limits_.spacing);
    if (!(floor.widths[0] < narrow)) return false;
    if (!along.empty() && floor.size < shells_[s].lowest.size) shells_[s].lowest = floor;
    for (; floor.widths.back() >= narrow; floor.widths.pop_back()) {
      along.push_back(floor.axes.back());
      floor.axes.pop_back();
    }
    result_.sites.push_back({std::move(floor), std::move(along), static_cast<int>(s), radius(s)});
    return true;
  }

  /// How much the shape of |d|, and the power of |θ| that it follows, differ between cube s and the next.
  double change_after(std::size_t s) const {
    const Shell& outer = shells_[s];
    const Shell& inner = shells_[s + 1];
    const double fall = inner.largest / outer.largest;
    double change = s > first_halved_ ? std::abs(outer.largest / shells_[s - 1].largest / fall - 1) : 0;
    const auto compare = [&](double before, double after) {
      if (before > 0 && after > 0) change = std::max(change, std::abs(after / (fall * before) - 1));
    };
    for (std::size_t i = 0; i < nodes_.size(); ++i) compare(outer.sizes[i], inner.sizes[i]);
    if (s + 2 < shells_.size()) compare(outer.lowest.size, inner.lowest.size);
    return change;
  }

  /// Keeps the sites at the scales where something happens, and adds nodes there.
  void choose_scales() {
    std::vector<char> wanted(shells_.size());
    for (std::size_t s = first_halved_; s + 2 < shells_.size(); ++s) {
      // Once a change has begun, it is followed to its end.
      const double usual = wanted[s] != 0 ? 0 : search::eventful_change * radius(s);
      if (!(change_after(s) > std::max(search::least_change, usual))) continue;
      wanted[s] = wanted[s + 1] = 1;
      result_.settles_at = radius(s + 1);
      result_.unsettled = s + 3 == shells_.size();
    }
    // Beyond the last change, a limit is still approached like θ². Two more cubes gain its last digits.
    for (std::size_t s = first_halved_; s + 1 < shells_.size(); ++s)
      if (radius(s) == result_.settles_at / 4 || radius(s) == result_.settles_at / 16) wanted[s] = 1;
    // A valley of relative width w meets the terms of higher order at |θ| ≈ w.
    std::erase_if(result_.sites, [&](const Site& site) {
      return wanted[site.shell] == 0 && 16 * site.radius < site.floor.widths[0] / site.radius;
    });
    for (std::size_t s = 0; s < shells_.size(); ++s)
      for (std::size_t i = 0; wanted[s] != 0 && i < nodes_.size(); ++i) {
        if (!nodes_[i].counts || !nodes_[i].even) continue;
        Site& site = result_.sites.emplace_back(
            Site{{at(s, i)}, {direction_of(at(s, i))}, static_cast<int>(s), radius(s)});
        for (const int axis : nodes_[i].tangents) site.along.push_back(unit_vector(axis));
      }
  }

  const Denominator& d_;
  const SurveyLimits& limits_;
  int intervals_;
  std::vector<FaceNode> nodes_;
  Frequency box_{};
  std::vector<Shell> shells_;
  std::size_t first_halved_ = 0;
  Survey result_;
};

}  // namespace

Survey survey(const Denominator& d, const SurveyLimits& limits) { return Surveyor(d, limits).run(); }

}  // namespace lfa::detail
