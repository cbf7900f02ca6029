#include "reports/parts/operator_source.hpp"

#include <algorithm>
#include <cmath>
#include <span>

#include "lfa/core/fail.hpp"
#include "lfa/core/text.hpp"
#include "reports/formats/numbers.hpp"

namespace lfa::detail {
namespace {

/// Without the rounding in the parts that are meant to be zero.
std::vector<double> lattice_vector(const Problem& problem, int axis) {
  const Point& v = problem.matrix()->lattice[axis];
  std::vector<double> parts(v.begin(), v.begin() + problem.dimension());
  for (double& part : parts) part = std::abs(part) < 1e-7 * std::hypot(v[0], v[1], v[2]) ? 0 : part;
  return parts;
}

std::string lattice_text(const Problem& problem) {
  const AssembledMatrix& matrix = *problem.matrix();
  const int unknowns = matrix.placement.unknowns();
  const int dimension = problem.dimension();
  if (matrix.shape) {
    const Offset period = finest_operator(problem).period();
    return fmt::format(
        "a grid of {} points{}{}", sizes_text(*matrix.shape, dimension),
        unknowns == 1 ? ""
                      : fmt::format(", with {} fields numbered {}", unknowns,
                                    matrix.fields_in_blocks ? "one after the other" : "point by point"),
        period == unit_box ? "" : ", on which the rows repeat every " + sizes_text(period, dimension));
  }
  std::vector<std::string> vectors;
  for (int axis = 0; axis < dimension; ++axis) {
    std::vector<std::string> parts;
    for (const double part : lattice_vector(problem, axis)) parts.push_back(fmt::format("{:.6g}", part));
    vectors.push_back("(" + join(parts, ", ") + ")");
  }
  return fmt::format("the lattice {}, with {} unknown{} in a cell", join(vectors, ", "), unknowns,
                     unknowns == 1 ? "" : "s");
}

void describe_source(Document& document, const Problem& problem) {
  if (problem.matrix() != nullptr) document.paragraph(join(source_lines(problem), " "));
  if (problem.matrix() == nullptr && !problem.discretization.is_equation) return;
  const SystemStencil op = finest_operator(problem);
  if (op.is_scalar()) add_stencil(document, problem.variation() != nullptr ? "Their mean" : "A", op.scalar());
  if (!problem.crystal().is_complex || op.rows() != 2 || op.period() != unit_box) return;
  add_stencil(document, "Re A", op.at({}, 0, 0));
  if (!op.at({}, 1, 0).entries().empty()) add_stencil(document, "Im A", op.at({}, 1, 0));
}

}  // namespace

std::vector<std::string> source_lines(const Problem& problem) {
  if (problem.matrix() == nullptr) return {};
  const AssembledMatrix& matrix = *problem.matrix();
  std::vector<std::string> lines{"Found " + lattice_text(problem) + "."};
  lines.push_back(
      matrix.variation
          ? fmt::format("Its {} rows do not repeat.", matrix.entries.rows)
          : fmt::format("{} rows are used{}, and {} at the boundary are set aside.", matrix.used,
                        matrix.spread > 1e-12 ? fmt::format(", which agree to {:.1e}", matrix.spread) : "",
                        matrix.entries.rows - matrix.used));
  if (problem.lacks_transfers()) return lines;
  const int coarse = problem.coarse_grids.empty()
                         ? 0
                         : problem.coarse_grids[0].crystal.size() / (matrix.entries.is_complex() ? 2 : 1);
  lines.push_back(fmt::format(
      "The interpolation is {}{}.", excerpt(problem.labels.interpolation),
      coarse == 0 ? ""
                  : fmt::format(", from {} coarse unknown{} in {} cells", coarse, coarse == 1 ? "" : "s",
                                sizes_text(coarsening_at(problem, 0), problem.dimension()))));
  return lines;
}

void add_source(Document& document, const Problem& problem) {
  const std::size_t first = document.blocks.size();
  describe_source(document, problem);
  for (Document::Block& block : std::span(document.blocks).subspan(first)) block.shows_input = true;
}

Json structure_json(const Problem& problem) {
  const AssembledMatrix& matrix = *problem.matrix();
  const int dimension = problem.dimension();
  Json json{{"rows", matrix.entries.rows},
            {"repeats", !matrix.variation},
            {"rows_used", matrix.used},
            {"rows_set_aside", matrix.variation ? 0 : matrix.entries.rows - matrix.used},
            {"unknowns_in_cell", matrix.placement.unknowns()},
            {"spread", matrix.spread}};
  if (matrix.shape) json["shape"] = offset_json(*matrix.shape, dimension);
  for (int axis = 0; axis < dimension; ++axis) json["lattice"].push_back(lattice_vector(problem, axis));
  for (const Unknown& unknown : problem.crystal().unknowns) {
    Json& position = json["positions"].emplace_back();
    for (int axis = 0; axis < dimension; ++axis) position.push_back(unknown.position[axis].to_double());
  }
  return json;
}

}  // namespace lfa::detail
