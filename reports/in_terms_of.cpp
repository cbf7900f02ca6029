#include "reports/in_terms_of.hpp"

#include "lfa/core/fail.hpp"
#include "optimize/check/surd.hpp"
#include "reports/formats/latex.hpp"
#include "reports/formats/numbers.hpp"
#include "reports/parts/result_json.hpp"

namespace lfa::detail {
namespace {

const char* status_of(const FormulaPiece& piece) {
  if (piece.theorem) return "proved";
  return piece.factor ? "identified" : "none";
}

Json piece_json(const FormulaPiece& piece, const InTermsOf& formulas) {
  const auto text = [&](const std::optional<Formula>& formula) {
    return formula ? Json(formula->text(formulas.name)) : Json();
  };
  Json json{{"from", to_string(piece.from)},
            {"to", to_string(piece.to)},
            {"smoothing_factor", text(piece.factor)},
            {"omega", text(piece.omega)},
            {"status", status_of(piece)}};
  if (piece.theorem) json["proof"] = family_json(*piece.theorem);
  for (const auto& [offset, formula] : piece.stencil)
    json["stencil"].push_back(
        {{"offset", offset_json(offset, formulas.dimension)}, {"value", text(formula)}});
  return json;
}

std::string latex_cases(const InTermsOf& formulas, const char* symbol,
                        std::optional<Formula> FormulaPiece::*part) {
  const std::string name = "\\mathrm{" + latex_escaped(formulas.name) + "}";
  std::string cases;
  for (const FormulaPiece& piece : formulas.pieces)
    if (const std::optional<Formula>& formula = piece.*part)
      cases += fmt::format("{} & {} < {} < {} \\quad \\text{{({})}} \\\\\n", formula->latex(name),
                           latex_number(piece.from), name, latex_number(piece.to), status_of(piece));
  return cases.empty() ? ""
                       : latex_formula(fmt::format("{} = \\begin{{cases}}\n{}\\end{{cases}}", symbol, cases));
}

}  // namespace

void add_formulas(Document& document, const InTermsOf& formulas) {
  const auto text = [&](const std::optional<Formula>& formula) {
    return formula ? formula->text(formulas.name) : "none found";
  };
  Table table{{"from", "to", "smoothing factor μ", "ω", "status"}, {}};
  Table entries{{"from", "to", "offset", "entry of M"}, {}};
  Json pieces;
  for (const FormulaPiece& piece : formulas.pieces) {
    pieces.push_back(piece_json(piece, formulas));
    table.rows.push_back({to_string(piece.from), to_string(piece.to), text(piece.factor), text(piece.omega),
                          status_of(piece)});
    for (const auto& [offset, formula] : piece.stencil)
      entries.rows.push_back({to_string(piece.from), to_string(piece.to),
                              offset_json(offset, formulas.dimension).dump(), text(formula)});
  }
  document.heading(fmt::format("In terms of {}", formulas.name));
  document.table(table);
  document.blocks.back().plain = true;
  document.blocks.push_back(
      {Document::Block::Kind::latex, latex_cases(formulas, "\\mu", &FormulaPiece::factor) +
                                         latex_cases(formulas, "\\omega", &FormulaPiece::omega)});
  if (!entries.rows.empty()) document.table(entries);
  Json json = Json::parse(document.json);
  json["in_terms_of"] = {{"name", formulas.name}, {"pieces", pieces}};
  document.records = {};
  finish(document, json, pieces);
  add_notes(document, formulas.notes);
}

Figure picture(const InTermsOf& formulas) {
  constexpr int steps = 100;
  Figure figure{"formulas", "The smoothing factor and ω against " + formulas.name, formulas.name, "value"};
  for (const bool is_weight : {false, true}) {
    std::string label = is_weight ? "ω" : "smoothing factor μ";
    for (const FormulaPiece& piece : formulas.pieces) {
      const std::optional<Formula>& formula = is_weight ? piece.omega : piece.factor;
      if (!formula) continue;
      Figure::Series curve{std::exchange(label, ""), Figure::Series::Style::line, is_weight ? 1 : 0};
      for (int step = 0; step <= steps; ++step) {
        const double x = std::lerp(value_of(piece.from), value_of(piece.to), 1.0 * step / steps);
        if (const double value = formula->at(x); std::isfinite(value)) curve.points.push_back({x, value});
      }
      figure.series.push_back(curve);
    }
  }
  if (figure.series.empty()) fail("there is nothing to plot: no formula was found");
  return figure;
}

}  // namespace lfa::detail
