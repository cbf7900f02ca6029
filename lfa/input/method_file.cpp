#include "lfa/input/method_file.hpp"

#include <algorithm>

#include "lfa/core/fail.hpp"
#include "lfa/core/text.hpp"
#include "lfa/input/element_tables.hpp"
#include "lfa/input/formula.hpp"
#include "lfa/input/read_operator.hpp"
#include "lfa/input/source.hpp"
#include "lfa/input/words.hpp"
#include "lfa/model/operator_node.hpp"
#include "lfa/notations/decode.hpp"
#include "lfa/notations/rounding.hpp"

namespace lfa::detail {
namespace {

constexpr int method_format_version = 1;

/// Builds an operator on the grid of a level.
using Builder = std::function<Operator(const FormulaScope&, const Grid&)>;
using Definitions = std::map<std::string, Builder>;

/// The scope of one level. Definitions are built on first use, so their order in the file is free.
class LevelScope {
 public:
  LevelScope(const Definitions& definitions, Variables variables, const Grid& grid,
             std::optional<Operator> a) {
    if (a) built_.emplace("A", *a);
    scope_ = {std::move(variables),
              [this, &definitions, grid](const std::string& name) -> std::optional<Operator> {
                if (const auto known = built_.find(name); known != built_.end()) return known->second;
                if (!definitions.contains(name)) return std::nullopt;
                if (!started_.insert(name).second) fail("{} is defined in terms of itself", name);
                return built_.emplace(name, definitions.at(name)(scope_, grid)).first->second;
              }};
  }
  const FormulaScope& scope() const { return scope_; }

 private:
  std::map<std::string, Operator> built_;
  std::set<std::string> started_;
  FormulaScope scope_;
};

class Reader : TomlReader {
 public:
  Reader(const toml::table& file, std::string origin, Method& method)
      : TomlReader(std::move(origin)), file_(file), method_(method) {}

  MethodFile read() {
    require_keys(
        file_, {"format_version", "title",  "dimension", "fields",        "positions",       "parameters",
                "operator",       "define", "smoother",  "post_smoother", "omega",           "pre",
                "post",           "levels", "cycle",     "coarsening",    "coarse_operator", "interpolation",
                "restriction",    "h",      "element",   "grid",          "coarse_degrees",  "nodal",
                "as_given"});
    const toml::node& version = required("format_version");
    if (text(version) != std::to_string(method_format_version))
      fail("{}: format_version is {}, but this release reads version {}", place(version), text(version),
           method_format_version);
    result_.crystal = read_crystal(*this, file_, integer(required("dimension"), "dimension", 1, 3),
                                   file_.contains("element") || is_set("nodal"));
    method_.as_given = method_.as_given || is_set("as_given");
    for (const auto& [name, value] : section("parameters")) read_parameter(std::string(name.str()), value);
    for (const auto& [name, value] : section("define")) (*definitions_)[free_name(name, value)] = nullptr;
    if (definitions_->size() > 200) fail("{}: more definitions than the limit of 200", origin());
    for (const auto& [name, value] : section("define"))
      (*definitions_)[std::string(name.str())] = read_matrix(value);
    read_operator();
    read_grids();
    read_options();
    if (is_complex_ && !formulas_.empty())
      fail("{}: a complex operator takes no formula as its smoother", origin());
    if (is_complex_) make_complex(result_);
    return {result_, formulas_, coarse_smoothers_};
  }

 private:
  const toml::node& required(const char* key) const {
    if (!file_.contains(key)) fail("{}: the key {} is missing", origin(), key);
    return *file_.get(key);
  }

  bool is_set(const char* key) const {
    if (file_.contains(key) && !file_.get(key)->is_boolean())
      fail("{}: {} is true or false", place(*file_.get(key)), key);
    return file_[key].value_or(false);
  }

  const toml::table& section(const char* key) const {
    static const toml::table none;
    if (!file_.contains(key)) return none;
    if (!file_.get(key)->is_table()) fail("{}: {} must be a table", place(*file_.get(key)), key);
    return *file_.get(key)->as_table();
  }

  std::string free_name(std::string_view name, const toml::node& node) const {
    const std::string word(name);
    if (word == "A" || word == "I" || word == "pi" || is_mesh_name(word) || result_.parameters.contains(word))
      fail("{}: the name {} is taken", place(node), word);
    return std::string(name);
  }

  int field(std::string_view name, const toml::node& node) const {
    return read_unknown(*this, result_.crystal, name, node);
  }

  void read_parameter(const std::string& name, const toml::node& value) {
    result_.parameters.insert(free_name(name, value));
    const toml::table* table = value.as_table();
    if (table != nullptr) require_keys(*table, {"range", "start"});
    if (table != nullptr && !table->contains("range"))
      fail("{}: a free parameter needs a range", place(value));
    const std::string given = text(table != nullptr ? *table->get("range") : value);
    at_place(place(value), [&] { read_value_or_range(name, given, result_.defaults, result_.ranges); });
    if (table == nullptr || !table->contains("start")) return;
    const Rational& start = result_.defaults[name] = read_number(place(value), text(*table->get("start")));
    if (!result_.ranges.contains(name) || start < result_.ranges[name].low ||
        start > result_.ranges[name].high)
      fail("{}: the start lies outside the range", place(value));
  }

  void note_mesh(const std::set<std::string>& names) {
    uses_h_ = uses_h_ || names.contains("h");
    uses_mesh_ = uses_mesh_ || std::any_of(names.begin(), names.end(), is_mesh_name);
  }

  StencilText read_stencil(const toml::node& node, const Offset& half_shift) {
    ReadOptions options;
    options.half_shift = half_shift;
    const std::string written = text(node);
    StencilText stencil =
        parse_stencil(written.find_first_of("[{\n") != std::string::npos ? written : "[(" + written + ")]",
                      place(node), options);
    if (stencil.dimension > result_.crystal.dimension)
      fail("{}: this stencil is {}D, but the method is {}D", place(node), stencil.dimension,
           result_.crystal.dimension);
    stencil.dimension = result_.crystal.dimension;
    settle_rounding(stencil, method_.snap);
    result_.notes.insert(result_.notes.end(), stencil.notes.begin(), stencil.notes.end());
    note_mesh(stencil.names());
    return stencil;
  }

  Builder read_periodic(const toml::table& table, const Offset& half_shift) {
    require_keys(table, {"period", "stencils"});
    if (table.size() != 2) fail("{}: a periodic stencil needs both period and stencils", place(table));
    Offset period = unit_box;
    for (int axis = 0; axis < result_.crystal.dimension; ++axis)
      period[axis] = integer(list(*table.get("period"), result_.crystal.dimension)[axis], "a period", 1, 64);
    std::vector<StencilText> texts;
    for (const toml::node& node : list(*table.get("stencils"), volume(period)))
      texts.push_back(read_stencil(node, half_shift));
    return [texts, period](const FormulaScope& scope, const Grid& grid) {
      std::vector<Stencil> stencils;
      stencils.reserve(texts.size());
      for (const StencilText& text : texts) stencils.push_back(text.evaluate(scope.variables));
      return periodic(stencils, period, {grid.dimension, grid.spacing});
    };
  }

  Builder read_gallery(const toml::node& node) {
    const Discretization source =
        at_place(place(node), [&] { return read_discretization("", text(node), {}); });
    if (source.crystal.dimension != result_.crystal.dimension)
      fail("{}: this operator is {}D, but the method is {}D", place(node), source.crystal.dimension,
           result_.crystal.dimension);
    if (!source.ranges.empty()) fail("{}: give the range under [parameters]", place(node));
    if (source.crystal.size() > 1)
      fail(
          "{}: this operator has several unknowns in a cell, so it can only be the whole operator of a file "
          "without fields",
          place(node));
    uses_mesh_ = true;
    return [source, own = parse_choice(text(node)).parameters](const FormulaScope& scope, const Grid& grid) {
      Variables values = source.defaults;
      for (auto& [name, value] : values)
        if (!own.contains(name) && scope.variables.contains(name)) value = scope.variables.at(name);
      const Variables& v = scope.variables;
      return stencil_operator(source.at({v.at("hx"), v.at("hy"), v.at("hz")}, values),
                              {grid.dimension, grid.spacing});
    };
  }

  Builder read_formula(const toml::node& node, bool scalar) {
    const Expression formula =
        at_place(place(node), [&] { return parse_expression(plain_symbols(text(node))); });
    std::set<std::string> names;
    collect_names(formula, names);
    note_mesh(names);
    return [formula, scalar, at = place(node)](const FormulaScope& scope, const Grid& grid) {
      return at_place(at, [&] {
        return evaluate_formula(formula, scope, scalar ? Grid{grid.dimension, grid.spacing} : grid);
      });
    };
  }

  /// True if it has a number such as 0.5i.
  bool is_complex_entry(const toml::node& node) const {
    const std::string written = node.is_string() ? text(node) + "  " : "";
    for (std::size_t i = 1; i + 2 < written.size(); ++i) {
      const std::size_t word = written.find_last_not_of("0123456789.", i - 1);
      const bool after_number = word != i - 1 && (word == std::string::npos || !is_letter(written[word]) ||
                                                  contains("eE", {&written[word], 1}));
      if (after_number && (written[i] == 'i' || written[i] == 'j')) return true;
    }
    return false;
  }

  /// A stencil, a periodic stencil, a gallery name or a formula.
  Builder read_entry(const toml::node& node, const Offset& half_shift) {
    is_complex_ = is_complex_ || (part_ && is_complex_entry(node));
    if (part_ == Part::imaginary && !is_complex_entry(node))
      return [](const FormulaScope&, const Grid& grid) {
        return Operator(Stencil(grid.dimension), {grid.dimension, grid.spacing});
      };
    if (node.is_table()) return read_periodic(*node.as_table(), half_shift);
    const std::string written = text(node);
    if (is_named_operator(written)) return read_gallery(node);
    if (written.find_first_of("[{\\") == std::string::npos && !is_complex_entry(node))
      return read_formula(node, true);
    StencilText stencil = read_stencil(node, half_shift);
    if (part_ && stencil.is_complex()) stencil = stencil.part(*part_ == Part::imaginary);
    return [stencil](const FormulaScope& scope, const Grid& grid) {
      return Operator(stencil.evaluate(scope.variables), {grid.dimension, grid.spacing});
    };
  }

  /// An entry, or a table of entries under the keys row.column.
  Builder read_matrix(const toml::node& node) {
    if (!node.is_table() || node.as_table()->contains("period")) return read_entry(node, {});
    std::vector<std::tuple<int, int, Builder, std::string>> entries;
    for (const auto& [row_name, columns] : *node.as_table()) {
      const int row = field(row_name.str(), columns);
      if (!columns.is_table()) fail("{}: a block is named by its row and column, as in u.p", place(columns));
      for (const auto& [column_name, entry] : *columns.as_table()) {
        const int column = field(column_name.str(), entry);
        entries.emplace_back(
            row, column,
            read_entry(entry, result_.crystal.is_element ? Offset{}
                                                         : minus(result_.crystal.half_shift(column),
                                                                 result_.crystal.half_shift(row))),
            place(entry));
      }
    }
    return [entries](const FormulaScope& scope, const Grid& grid) {
      if (const int size = static_cast<int>(grid.fields.size()); size > limits::fields) {
        SystemStencil whole(grid.dimension, size, size);
        for (const auto& [row, column, build, at] : entries) {
          const SystemStencil part = explicit_stencil(build(scope, grid), at);
          if (!part.is_scalar())
            fail("{}: with more than {} fields, each block is one constant stencil", at, limits::fields);
          whole.at({}, row, column) = part.scalar();
        }
        return stencil_operator(whole, grid);
      }
      const Operator zero(Stencil(grid.dimension), {grid.dimension, grid.spacing});
      std::vector blocks(grid.fields.size(), std::vector(grid.fields.size(), zero));
      for (const auto& [row, column, build, at] : entries) {
        const Operator entry = build(scope, grid);
        blocks[row][column] = at_place(at, [&] { return zero + entry; });  // the sum checks the grid
      }
      return block(blocks, grid.fields);
    };
  }

  /// A named operator that brings its own unknowns or elements. Its parameters join the file's.
  bool take_whole(const toml::node& node) {
    Discretization named = at_place(place(node), [&] { return read_discretization("", text(node), {}); });
    if ((named.crystal.size() == 1 && !named.element) || named.crystal.dimension != result_.crystal.dimension)
      return false;
    result_.parameters.merge(named.parameters);
    result_.defaults.merge(named.defaults);
    result_.ranges.merge(named.ranges);
    std::tie(named.parameters, named.defaults, named.ranges) =
        std::tie(result_.parameters, result_.defaults, result_.ranges);
    result_ = named;
    return true;
  }

  void read_element_operator() {
    if (file_.contains("operator"))
      fail("{}: give either an operator or [[element]] tables", place(*file_.get("operator")));
    std::set<std::string> names;
    result_.element = read_elements(*this, *file_.get("element"), result_.crystal, names);
    result_.uses_mesh = std::any_of(names.begin(), names.end(), is_mesh_name);
    result_.per_axis = result_.uses_mesh && !names.contains("h");
    result_.at = [element = result_.element, crystal = result_.crystal](const Mesh& mesh,
                                                                        const Variables& variables) {
      return assembled(*element(mesh, variables), crystal.dimension, crystal.size());
    };
  }

  void read_grids() {
    if (!file_.contains("element") && !file_.contains("grid")) return;  // nodal unknowns then lack transfers
    const bool has_transfers = file_.contains("element") || file_.contains("nodal") ||
                               table(list(required("grid"))[0]).contains("interpolation");
    std::vector<CoarseGrid> grids;
    int number = 0;
    for (const toml::node& item : list(required("grid"))) {
      const toml::table& own = table(item);
      require_range(place(item) + ": the number of grids", ++number, 1, 29);
      require_keys(own, has_transfers ? std::vector<std::string>{"fields", "positions", "coarsening",
                                                                 "interpolation", "smoother", "omega"}
                                      : std::vector<std::string>{"smoother", "omega"});
      if (has_transfers)
        grids.push_back(read_coarse_grid(*this, own, grids.empty() ? result_.crystal : grids.back().crystal));
      if (own.contains("omega")) member(own, "smoother");
      if (!own.contains("smoother") || !method_.smoother.empty()) continue;
      auto& [smoother, omega] = coarse_smoothers_[number];
      read_smoother(own.get("smoother"), smoother);
      if (own.contains("omega")) omega = text(*own.get("omega"));
    }
    const auto is_alike = [&](const CoarseGrid& grid) {
      return grid.crystal.size() == result_.crystal.size();
    };
    if (!result_.crystal.is_element && !std::all_of(grids.begin(), grids.end(), is_alike))
      fail("{}: a coarse grid with other unknowns needs nodal = true", origin());
    if (has_transfers)
      result_.coarse_grids = [grids](const std::vector<int>&, const Offset&) { return grids; };
  }

  void read_operator() {
    if (!method_.op.empty()) fail("--operator and --method both give an operator; drop one");
    if (file_.contains("element")) return read_element_operator();
    const toml::node& node = required("operator");
    if (!file_.contains("fields") && node.is_string() && is_named_operator(text(node)) && take_whole(node))
      return;
    part_ = Part::real;
    const Builder build = read_matrix(node);
    part_ = Part::imaginary;
    const Builder imaginary = is_complex_ ? read_matrix(node) : Builder();
    part_.reset();
    result_.uses_mesh = uses_mesh_;
    result_.per_axis = uses_mesh_ && !uses_h_;
    result_.at = [build, imaginary, definitions = definitions_, grid = result_.crystal.grid(),
                  at = place(node), plain = !uses_mesh_](const Mesh& mesh, const Variables& variables) {
      const LevelScope level(*definitions, with_mesh(variables, mesh), grid, std::nullopt);
      const SystemStencil op = explicit_stencil(build(level.scope(), grid), at + ": the operator");
      if (op.rows() != static_cast<int>(grid.fields.size()))
        fail("{}: the operator acts on one field, but the fields are {}", at, join(grid.fields, ", "));
      if (imaginary)
        return real_form(op, explicit_stencil(imaginary(level.scope(), grid), at + ": the operator"));
      return plain && op.is_scalar()
                 ? scaled(power(mesh[0], -differential_order(op.scalar()).value.value_or(0)), op)
                 : op;
    };
  }

  /// A smoother is a formula if it uses an operator; anything else is as on the command line.
  void read_smoother(const toml::node* node, std::string& option) {
    if (node == nullptr || !option.empty()) return;
    option = text(*node);
    if (option.find_first_of("[:") != std::string::npos ||
        (option.find_first_of("(*^ ") == std::string::npos && !definitions_->contains(option)))
      return;
    Smoother& smoother = formulas_[option];
    smoother.unit_weight = true;
    smoother.build = [build = read_formula(*node, false), definitions = definitions_,
                      at = place(*node)](const SmootherContext& context) {
      const Level& level = context.level;
      const Operator a = stencil_operator(level.op, level.grid());
      const LevelScope scope(*definitions, with_mesh(context.variables, level.mesh), level.grid(), a);
      const FormulaStage stage{std::make_shared<const Operator>(build(scope.scope(), level.grid()))};
      at_place(at, [&] { return *stage.error + a; });  // checks the grid
      return BuiltSmoother{{Sweep{{stage}}}};
    };
  }

  void read_options() {
    Method& method = method_;
    if (result_.crystal.size() == 1 && !result_.crystal.is_element && !result_.coarse_grids)
      result_.crystal.unknowns[0].name = Unknown{}.name;  // as its scalar stencils call it
    // A smoother from the command line replaces the file's, with its weight.
    const bool own_smoother = method.smoother.empty();
    read_smoother(file_.get("smoother"), method.smoother);
    if (own_smoother) read_smoother(file_.get("post_smoother"), method.post_smoother);
    for (const auto& [key, option] : std::initializer_list<std::pair<const char*, std::string*>>{
             {own_smoother ? "omega" : "", &method.omega},
             {"cycle", &method.cycle},
             {"coarse_degrees", &method.coarse_degrees},
             {"coarsening", &method.coarsening},
             {"coarse_operator", &method.coarse_operator},
             {"interpolation", &method.interpolation},
             {"restriction", &method.restriction},
             {"h", &method.h}})
      if (file_.contains(key) && option->empty()) *option = text(*file_.get(key));
    for (const auto& [key, option] :
         {std::pair{"pre", &method.pre}, {"post", &method.post}, {"levels", &method.levels}})
      if (file_.contains(key) && !*option) *option = integer(*file_.get(key), key, 0, limits::sweeps);
  }

  const toml::table& file_;
  Method& method_;
  /// Which part of the operator's entries is being read. Elsewhere, an imaginary number is refused.
  enum class Part { real, imaginary };
  std::optional<Part> part_;
  bool is_complex_ = false;
  std::map<int, std::pair<std::string, std::string>> coarse_smoothers_;
  std::map<std::string, Smoother> formulas_;
  Discretization result_;
  std::shared_ptr<Definitions> definitions_ = std::make_shared<Definitions>();
  bool uses_mesh_ = false;
  bool uses_h_ = false;
};

}  // namespace

MethodFile read_method_file(const std::string& bytes, const std::string& origin, Method& method) {
  const std::string text = at_place(origin, [&] { return decode_text(bytes); });
  for (const std::string& line : split(text, "\n"))
    if (line.size() > limits::expression_length)
      fail("{}: a line is longer than the limit of {} characters", origin, limits::expression_length);
  toml::table file;
  try {
    file = toml::parse(text);
  } catch (const toml::parse_error& error) {
    fail("{}:{}: not valid TOML: {}", origin, error.source().begin.line, error.description());
  }
  return Reader(file, origin, method).read();
}

}  // namespace lfa::detail
