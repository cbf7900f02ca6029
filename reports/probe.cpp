#include "reports/probe.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lfa/core/text.hpp"
#include "lfa/fourier/factors.hpp"
#include "reports/formats/numbers.hpp"
#include "reports/parts/measured.hpp"
#include "reports/parts/method_options.hpp"
#include "reports/parts/method_text.hpp"

namespace lfa::detail {
namespace {

Json marks_json(const Marks& marks, int dimension) {
  Json json{{"rate", marks.rate}, {"gain", Json::array()}};
  for (const Octave& octave : marks.octaves) json["gain"].push_back(octave.gain);
  Frequency theta{};
  for (int axis = 0; axis < dimension; ++axis)
    theta[axis] = 2 * std::asin(std::sqrt(std::min(marks.roughness[axis], 1.0)));
  json["slowest_error"] = {{"frequency", frequency_json(theta, dimension)},
                           {"wall_share", marks.wall_share},
                           {"face", face_name(marks.wall_face)}};
  return json;
}

Json sweep_json(const MeasuredSweep& sweep) {
  const int dimension = sweep.stencils[0].dimension();
  SystemStencil error(dimension, 1, 1, sweep.period);
  for (const Offset& point : points_of(sweep.period))
    error.at(point, 0, 0) = sweep.stencils[index_in(sweep.period, point)];
  const auto& known = sweep.known;
  return {{"smoothing_factor", sweep.smoothing_factor},
          {"smoother", known ? Json(known->name) : Json()},
          {"omega", known ? Json(known->omega) : Json()},
          {"sweeps", known ? Json(known->sweeps) : Json()},
          {"period", std::vector(sweep.period.begin(), sweep.period.begin() + dimension)},
          {"error_stencil", system_json(error)}};
}

void set_data(Document& document, const ProbeResult& result) {
  const ProbeRequest& request = result.request;
  const Finding& finding = result.finding;
  Json json = start("probe");
  json.update({{"part", request.is_sweep ? "sweep" : "cycle"},
               {"shape", std::vector(request.size.begin(), request.size.begin() + request.dimension)},
               {"calls", result.calls},
               {"precision", result.is_single ? "single" : "double"},
               {"is_linear", result.linearity.obstacle.empty()},
               {"is_symmetric", result.linearity.is_symmetric},
               {"operator", result.op ? system_json(*result.op, true) : Json()}});
  json.update(request.is_sweep ? Json{{"smoothing_factor", nullptr}, {"omega", nullptr}}
                               : Json{{"rate", nullptr}, {"gain", nullptr}});
  if (result.box)
    json.update({{"bc", faces_text(*result.box)}, {"grid", result.box->cells ? "cell" : "vertex"}});
  if (result.marks) json.update(marks_json(*result.marks, request.dimension));
  if (result.sweep) json.update(sweep_json(*result.sweep));
  if (finding.correction_scale) json["correction_scale"] = *finding.correction_scale;
  json["diagnosis"] = {{"cause", finding.cause_name()},
                       {"reason", finding.reason},
                       {"evidence", finding.evidence},
                       {"advice", finding.advice},
                       {"grid", or_null(finding.grid)}};
  if (const auto& own = result.prediction) {
    json["predicted"] = request.is_sweep ? own->smoothing.value : own->convergence.value;
    if (!request.is_sweep) json["predicted_levels"] = own->problem.levels;
  }
  if (result.ours)
    json["ours"] = {{"rate", result.ours->second}, {"run", solver_command(result.ours->first)}};
  finish(document, json, Json::array({record_with(json, {{"cause", finding.cause_name()}})}));
}

Table probe_facts(const ProbeResult& result) {
  const auto yes_or_no = [](bool is_so) { return is_so ? "yes" : "no"; };
  Table facts;
  if (result.marks) facts.rows.push_back({"rate", fixed(result.marks->rate, 3), "measured, asymptotic"});
  if (const auto& sweep = result.sweep) {
    const auto& known = sweep->known;
    facts.rows.push_back({"smoother", known ? known->name : "none that we know",
                          known ? fmt::format("identified, {} sweep(s)", known->sweeps) : ""});
    if (known) facts.rows.push_back({"ω", fixed(known->omega, 6), "measured"});
    facts.rows.push_back({"smoothing factor μ", fixed(sweep->smoothing_factor, 6),
                          known ? "computed supremum, for one sweep" : "computed from the measured symbol"});
  }
  if (const auto& own = result.prediction)
    facts.rows.push_back(
        {"predicted", supremum_text(result.sweep ? own->smoothing : own->convergence, result.sweep ? 6 : 3),
         fmt::format("computed for {}{}", smoother_name(own->problem),
                     result.sweep ? ""
                                  : ", " + cycle_text(own->problem, own->method.hierarchy.levels[0],
                                                      own->problem.levels))});
  facts.rows.push_back({"linear", yes_or_no(result.linearity.obstacle.empty()), "measured"});
  facts.rows.push_back({"symmetric, as CG needs", yes_or_no(result.linearity.is_symmetric), "measured"});
  return facts;
}

Figure sweep_figure(const MeasuredSweep& sweep) {
  constexpr int points = 97;
  const Operator error = sweep.error();
  const int dimension = error.input().dimension;
  const Landscape landscape = operator_landscape(error, Measure::radius);
  Figure figure{"symbol", "The spectral radius of the sweep's symbol", "θ along x",
                dimension == 1 ? "radius" : "θ along y"};
  const auto theta = [](int i) { return pi * (2.0 * i / (points - 1) - 1); };
  figure.x = {-pi, pi};
  if (dimension == 1) {
    Figure::Series& line = figure.series.emplace_back();
    for (int i = 0; i < points; ++i) line.points.push_back({theta(i), landscape.height({theta(i), 0, 0})});
    return figure;
  }
  figure.y = figure.x;
  figure.square = true;
  Figure::Map& map = figure.maps.emplace_back(Figure::Map{"", points});
  for (int i = 0; i < points * points; ++i)
    map.values.push_back(landscape.height({theta(i % points), theta(i / points), 0}));
  return figure;
}

}  // namespace

Document describe(const ProbeResult& result) {
  const ProbeRequest& request = result.request;
  const Finding& finding = result.finding;
  Document document{.notes = result.notes, .answer_is_no = finding.cause != Finding::Cause::none};
  document.heading(fmt::format("Your {} on {} unknowns: {}", request.is_sweep ? "sweep" : "cycle",
                               sizes_text(request.size, request.dimension),
                               document.answer_is_no ? finding.cause_name() : "no fault found"));
  document.paragraph(trim(finding.reason + " " + finding.evidence));
  if (!finding.advice.empty())
    document.paragraph(
        (finding.grid ? fmt::format("It starts on grid {}, where 1 is the finest. ", *finding.grid) : "") +
        finding.advice);
  document.table(probe_facts(result));
  if (result.marks) {
    Table gains{{"octave"}, {{"gain (measured)"}}};
    for (const Octave& octave : result.marks->octaves) {
      gains.columns.push_back(std::to_string(gains.columns.size() - 1));
      gains.rows[0].push_back(fmt::format("{:.2f}", octave.gain));
    }
    document.table(gains);
  }
  if (result.op) add_stencil(document, "Up to a factor, in the middle A", *result.op);
  document.paragraph(
      fmt::format("{}It was called {} times{}.",
                  result.box ? fmt::format("The faces are taken as {}. ", faces_text(*result.box)) : "",
                  result.calls, result.is_single ? ", and works in single precision" : ""));
  if (result.ours) {
    document.paragraph(
        fmt::format("On this stencil our cycle has the rate {} (measured):", fixed(result.ours->second, 3)));
    document.code(solver_command(result.ours->first));
  }
  set_data(document, result);
  return document;
}

Figure picture(const ProbeResult& result) {
  if (result.sweep) return sweep_figure(*result.sweep);
  Figure figure{"gains",
                "The share of the error that a cycle removes",
                "octave, from rough to smooth",
                "gain",
                {{"measured", Figure::Series::Style::joined_points},
                 {"an exact solve", Figure::Series::Style::dashed, 6}}};
  for (const Octave& octave : result.marks->octaves) {
    const auto place = static_cast<double>(figure.series[0].points.size());
    figure.series[0].points.push_back({place, octave.gain});
    figure.series[1].points.push_back({place, 1});
  }
  const Values& error = result.marks->slowest;
  const Offset& size = result.request.size;
  const long plane = 1L * size[0] * size[1];
  const auto first = error.begin() + (std::ranges::max_element(error) - error.begin()) / plane * plane;
  figure.beside = {error_figure({size[0], size[1], 1}, {first, first + plane}, result.request.dimension)};
  return figure;
}

}  // namespace lfa::detail
