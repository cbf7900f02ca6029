#pragma once

#include "reports/parts/result_json.hpp"
#include "reports/plots/figure.hpp"
#include "tasks/measured_factor.hpp"

/// What was measured on the user's own problem. Each function does nothing if the operator is no matrix.
namespace lfa::detail {

/// A row of the table of facts, and after that table a paragraph on the slowest error.
void add_facts_and_measurement(Document& document, Table facts,
                               const std::optional<MeasuredFactor>& measured);
void add_measurement(Json& json, const std::optional<MeasuredFactor>& measured);

Json slowest_error_json(const SlowestError& slowest);
/// `values` lie on a plane of `size` cells, with x running fastest.
Figure error_figure(const Offset& size, const std::vector<double>& values, int dimension);
inline Figure picture(const SlowestError& slowest) {
  return error_figure(slowest.plane_size, slowest.plane, slowest.dimension);
}

}  // namespace lfa::detail
