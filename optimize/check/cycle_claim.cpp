#include "optimize/check/cycle_claim.hpp"

#include <nlohmann/json.hpp>

#include "lfa/core/fail.hpp"
#include "lfa/core/limits.hpp"
#include "lfa/core/text.hpp"
#include "optimize/check/proof_file.hpp"

namespace lfa::detail {
namespace {

using NodeKind = ExactMethod::Node::Kind;
const std::vector<std::string>& node_kind_names() {
  static const std::vector<std::string> names{"stencil", "sum", "product", "inverse", "scaled", "omega"};
  return names;
}

Json node_json(const ExactMethod::Node& node, int dimension) {
  Json json{{"kind", node_kind_names()[static_cast<std::size_t>(node.kind)]}};
  if (node.kind == NodeKind::scaled) json["factor"] = node.factor.to_string();
  if (node.kind != NodeKind::stencil) {
    json["of"] = node.operands;
    return json;
  }
  const SystemStencil& stencil = node.stencil;
  json.update({{"rows", stencil.rows()},
               {"columns", stencil.columns()},
               {"period", offset_json(stencil.period(), dimension)},
               {"entries", Json::array()}});
  for (const auto& place : stencil.places())
    for (const auto& [offset, value] : stencil.at(place).entries())
      json["entries"].push_back({{"point", offset_json(place.point, dimension)},
                                 {"row", place.row},
                                 {"column", place.column},
                                 {"offset", offset_json(offset, dimension)},
                                 {"value", value.to_string()}});
  return json;
}

Rational fraction_member(const Json& object, const char* key) {
  const Surd value = read_surd(text_member(object, key));
  if (!value.is_rational() || bit_size(value.rational_part()) > limits::number_bits)
    fail("\"{}\" must be a fraction of moderate length", key);
  return value.rational_part();
}

int whole_number(const Json& value, const char* what, int least, int most) {
  return integer_member(Json{{what, value}}, what, least, most);
}

Offset ones_or_twos(const Json& object, const char* key, int dimension) {
  Offset sizes = plus(read_offset(member(object, key), dimension), on_axes(dimension, 0, 1));
  for (const int size : sizes) require_range(fmt::format("each part of \"{}\"", key), size, 1, 2);
  return sizes;
}

class MethodReader {
 public:
  explicit MethodReader(const Json& proof) : proof_(proof) {}

  ExactMethod read() {
    constexpr int most_nodes = 4000;
    method_.dimension = integer_member(proof_, "dimension", 1, 3);
    method_.coarsening = read_coarsening_by_two(proof_, method_.dimension);
    method_.omega = fraction_member(proof_, "omega");
    require_range("the number of nodes", std::ssize(list_member(proof_, "nodes")), 1, most_nodes);
    for (const Json& node : proof_["nodes"])
      at_place(fmt::format("node {}", sizes_.size()), [&] { add_node(node); });
    method_.op = named(member(proof_, "operator"));
    const int fields = sizes_[method_.op][0];
    require_sizes(method_.op, {fields, fields});
    if (method_.nodes[method_.op].kind != NodeKind::stencil) fail("the operator must be a stencil");
    for (const auto& [key, sweeps] : {std::pair{"pre", &method_.pre}, {"post", &method_.post}})
      for (const Json& sweep : list_member(proof_, key))
        require_sizes(sweeps->emplace_back(named(sweep)), {fields, fields});
    require_range("the number of sweeps", method_.sweeps(), 1, 2L * limits::sweeps);
    if (!proof_.contains("coarse_operator")) return method_;
    const auto& coarse = method_.coarse.emplace(
        ExactMethod::CoarseGrid{named(member(proof_, "interpolation")), named(member(proof_, "restriction")),
                                named(proof_["coarse_operator"])});
    const int coarse_fields = sizes_[coarse.op][0];
    require_sizes(coarse.op, {coarse_fields, coarse_fields});
    require_sizes(coarse.interpolation, {fields, coarse_fields});
    require_sizes(coarse.restriction, {coarse_fields, fields});
    const ExactMethod::Node& node = method_.nodes[coarse.op];
    bool is_on_coarse_points = node.kind == NodeKind::stencil && node.stencil.period() == unit_box;
    for (const Stencil& block : node.stencil.blocks())
      for (const auto& entry : block.entries())
        is_on_coarse_points = is_on_coarse_points && index_in(method_.coarsening, entry.first) == 0;
    if (!is_on_coarse_points) fail("the coarse operator must be a stencil of period 1 between coarse points");
    return method_;
  }

 private:
  using Sizes = std::array<int, 2>;

  int named(const Json& number) const {
    return whole_number(number, "node", 0, static_cast<int>(sizes_.size()) - 1);
  }

  void require_sizes(int node, const Sizes& sizes) const {
    if (sizes_[node] != sizes) fail("node {} must have {} row(s) and {} column(s)", node, sizes[0], sizes[1]);
  }

  SystemStencil stencil_of(const Json& node) const {
    const int dimension = method_.dimension;
    SystemStencil stencil(dimension, integer_member(node, "rows", 1, limits::fields),
                          integer_member(node, "columns", 1, limits::fields),
                          ones_or_twos(node, "period", dimension));
    for (const Json& entry : list_member(node, "entries")) {
      const Offset point = read_offset(member(entry, "point"), dimension);
      if (divide(point, stencil.period()) != Offset{})
        fail("the point {} lies outside the period", entry["point"].dump());
      stencil
          .at(point, integer_member(entry, "row", 0, stencil.rows() - 1),
              integer_member(entry, "column", 0, stencil.columns() - 1))
          .add(read_offset(member(entry, "offset"), dimension), fraction_member(entry, "value"));
    }
    return stencil;
  }

  void add_node(const Json& json) {
    ExactMethod::Node node{
        static_cast<NodeKind>(find_name("kind of node", text_member(json, "kind"), node_kind_names()))};
    Sizes sizes{};
    if (node.kind == NodeKind::stencil) {
      node.stencil = stencil_of(json);
      sizes = {node.stencil.rows(), node.stencil.columns()};
    } else {
      const int count = node.kind == NodeKind::sum || node.kind == NodeKind::product ? 2 : 1;
      require_range("the number of operands", std::ssize(list_member(json, "of")), count, count);
      for (const Json& operand : json["of"]) node.operands.push_back(named(operand));
      const Sizes first = sizes_[node.operands[0]];
      sizes = {first[0], sizes_[node.operands.back()][1]};
      if (node.kind == NodeKind::sum) require_sizes(node.operands[1], first);
      if (node.kind == NodeKind::product) require_sizes(node.operands[1], {first[1], sizes[1]});
      if (node.kind == NodeKind::inverse) require_sizes(node.operands[0], {first[0], first[0]});
      if (node.kind == NodeKind::scaled) node.factor = fraction_member(json, "factor");
    }
    method_.nodes.push_back(node);
    sizes_.push_back(sizes);
  }

  const Json& proof_;
  ExactMethod method_;
  std::vector<Sizes> sizes_;  // of each node's matrix of fields
};

FactorBounds read_bounds(const Json& claimed, const Json& witness, int dimension) {
  constexpr int largest_coordinate = 1 << 30;
  FactorBounds bounds{fraction_member(claimed, "lower"), fraction_member(claimed, "upper")};
  if (claimed.contains("closed_form")) {
    bounds.closed_form = fraction_member(claimed, "closed_form");
    if (text_member(claimed, "status") != "identified")
      fail("the status of a cycle's closed form must be \"identified\"");
  } else if (claimed.contains("status")) {
    fail("a \"status\" needs its \"closed_form\"");
  }
  if (!witness.is_array() || std::ssize(witness) != dimension)
    fail("a witness must have a pair for each axis");
  bounds.witness.fill({1, 0});
  for (int axis = 0; axis < dimension; ++axis) {
    if (!witness[axis].is_array() || witness[axis].size() != 2)
      fail("a witness must have a pair for each axis");
    for (const int part : {0, 1})
      bounds.witness[axis][part] =
          whole_number(witness[axis][part], "witness", -largest_coordinate, largest_coordinate);
    if (bounds.witness[axis] == std::array{0, 0}) fail("a witness must not have the pair [0, 0]");
  }
  return bounds;
}

}  // namespace

Offset read_coarsening_by_two(const Json& proof, int dimension) {
  const Offset coarsening = ones_or_twos(proof, "coarsening", dimension);
  if (coarsening == unit_box) fail("\"coarsening\" must be 2 on some axis");
  return coarsening;
}

Json bounds_json(const FactorBounds& bounds) {
  Json json{{"lower", bounds.lower.to_string()}, {"upper", bounds.upper.to_string()}};
  if (bounds.closed_form)
    json.update({{"closed_form", bounds.closed_form->to_string()}, {"status", "identified"}});
  return json;
}

Json cycle_theorem_json(const CycleTheorem& theorem) {
  const ExactMethod& method = theorem.method;
  Json json;
  Json witnesses;
  for (const FactorKind kind : factor_kinds) {
    Json& claimed = json["proved"][factor_key(kind)];
    const std::optional<FactorBounds>& bounds = theorem.of(kind);
    if (!bounds) continue;
    claimed = bounds_json(*bounds);
    witnesses[factor_key(kind)] =
        std::vector(bounds->witness.begin(), bounds->witness.begin() + method.dimension);
  }
  if (witnesses.is_null()) return json;
  Json proof{{"dimension", method.dimension},
             {"coarsening", offset_json(method.coarsening, method.dimension)},
             {"omega", method.omega.to_string()},
             {"operator", method.op},
             {"pre", method.pre},
             {"post", method.post}};
  if (const auto& coarse = method.coarse)
    proof.update({{"interpolation", coarse->interpolation},
                  {"restriction", coarse->restriction},
                  {"coarse_operator", coarse->op}});
  proof["witnesses"] = witnesses;
  for (const ExactMethod::Node& node : method.nodes)
    proof["nodes"].push_back(node_json(node, method.dimension));
  json["cycle_proof"] = proof;
  return json;
}

bool claims_a_cycle(const Json& file) {
  const auto is_stated = [](const Json& bounds) { return !bounds.is_null(); };
  return file.contains("cycle_proof") ||
         (file.contains("proved") && std::any_of(file["proved"].begin(), file["proved"].end(), is_stated));
}

CycleTheorem read_cycle_theorem(ProofReader& reader) {
  const Json& file = reader.file();
  const Json& proof = reader.take(member(file, "cycle_proof"));
  CycleTheorem theorem{MethodReader(proof).read()};
  for (const FactorKind kind : factor_kinds)
    if (const Json& claimed = reader.take(member(member(file, "proved"), factor_key(kind)));
        !claimed.is_null())
      theorem.bounds[static_cast<std::size_t>(kind)] = read_bounds(
          claimed, member(member(proof, "witnesses"), factor_key(kind)), theorem.method.dimension);
  if (!theorem.bounds[0] && !theorem.bounds[1]) fail("\"proved\" claims nothing");
  if (theorem.of(FactorKind::convergence) && !theorem.method.coarse) fail("\"coarse_operator\" is missing");
  return theorem;
}

}  // namespace lfa::detail
