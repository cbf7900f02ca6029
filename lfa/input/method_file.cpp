#include "lfa/input/method_file.hpp"

#include <algorithm>

#include "lfa/core/fail.hpp"
#include "lfa/core/files.hpp"
#include "lfa/core/text.hpp"
#include "lfa/input/element_tables.hpp"
#include "lfa/input/method_entries.hpp"
#include "lfa/input/read_operator.hpp"
#include "lfa/input/read_smoother.hpp"
#include "lfa/input/source.hpp"
#include "lfa/input/transfer_formula.hpp"
#include "lfa/input/words.hpp"
#include "lfa/model/operator_node.hpp"
#include "lfa/notations/decode.hpp"

namespace lfa::detail {
namespace {

constexpr int method_format_version = 1;

class Reader : TomlReader {
 public:
  Reader(const toml::table& file, std::string origin, Method& method)
      : TomlReader(std::move(origin)), file_(file), method_(method) {}

  MethodFile read() {
    require_keys(file_, {"format_version",
                         "title",
                         "dimension",
                         "fields",
                         "positions",
                         "parameters",
                         "operator",
                         "define",
                         "smoother",
                         "post_smoother",
                         "omega",
                         "pre",
                         "post",
                         "levels",
                         "cycle",
                         "coarsening",
                         "coarse_operator",
                         "interpolation",
                         "restriction",
                         "h",
                         "element",
                         "grid",
                         "coarse_degrees",
                         "nodal",
                         "as_given",
                         "outer_operator"});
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
    const bool is_whole = take_whole_operator();
    // The only named complex operators are scalar.
    EntryReader entries(*this,
                        result_.crystal.is_complex ? Crystal{result_.crystal.dimension} : result_.crystal,
                        method_.snap);
    for (const auto& [name, value] : section("define"))
      (*definitions_)[std::string(name.str())] = entries.read_matrix(value);
    if (file_.contains("element"))
      read_element_operator();
    else if (!is_whole)
      read_operator(entries, required("operator"), result_);
    const bool becomes_complex = entries.is_complex && !result_.crystal.is_complex;
    if (becomes_complex && (is_whole || file_.contains("element")))
      fail("{}: [define] has an imaginary number, but the operator is real", origin());
    read_grids(entries);
    read_options(entries);
    MethodFile whole{.formulas = formulas_, .coarse_smoothers = coarse_smoothers_};
    read_further_formulas(entries, whole);
    if (becomes_complex) make_complex(result_);
    result_.notes.insert(result_.notes.end(), entries.notes.begin(), entries.notes.end());
    whole.discretization = result_;
    return whole;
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

  /// A named operator that brings its own unknowns or elements. Its parameters join the file's.
  bool take_whole_operator() {
    if (!method_.op.empty()) fail("--operator and --method both give an operator; drop one");
    if (file_.contains("element") || file_.contains("fields")) return false;
    const toml::node& node = required("operator");
    if (!node.is_string() || !is_named_operator(text(node))) return false;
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

  void read_grids(EntryReader& entries) {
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
      read_smoother(entries, own.get("smoother"), smoother);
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

  void read_operator(EntryReader& entries, const toml::node& node, Discretization& target) const {
    const Builder build = entries.read_matrix(node);
    target.uses_mesh = entries.uses_mesh;
    target.per_axis = entries.uses_mesh && !entries.uses_h;
    target.at = [build, definitions = definitions_, fields = result_.crystal, is_complex = entries.is_complex,
                 at = place(node), plain = !entries.uses_mesh](const Mesh& mesh, const Variables& variables) {
      const Grid grid = (is_complex ? complex_crystal(fields) : fields).grid();
      const SystemStencil op =
          explicit_stencil(build_in_scope(build, *definitions, {with_mesh(variables, mesh), {}, is_complex},
                                          grid, std::nullopt),
                           at + ": the operator");
      if (op.rows() != static_cast<int>(grid.fields.size()))
        fail("{}: the operator acts on one field, but the fields are {}", at, join(fields.names(), ", "));
      return plain && op.is_scalar()
                 ? scaled(power(mesh[0], -differential_order(op.scalar()).value.value_or(0)), op)
                 : op;
    };
  }

  /// A smoother is a formula if it uses an operator; anything else is as on the command line.
  void read_smoother(EntryReader& entries, const toml::node* node, std::string& option) {
    if (node == nullptr || !option.empty()) return;
    option = text(*node);
    if (option.find_first_of("[:") != std::string::npos ||
        (option.find_first_of("(*^ ") == std::string::npos && !definitions_->contains(option)))
      return;
    Smoother& smoother = formulas_[option];
    smoother.unit_weight = true;
    smoother.build = [build = entries.read_formula(*node), definitions = definitions_,
                      at = place(*node)](const SmootherContext& context) {
      const Level& level = context.level;
      const Operator a = stencil_operator(level.op, level.grid());
      const FormulaScope scope{with_mesh(context.variables, level.mesh), {}, level.crystal.is_complex};
      const FormulaStage stage{
          std::make_shared<const Operator>(build_in_scope(build, *definitions, scope, level.grid(), a))};
      at_place(at, [&] { return *stage.error + a; });  // checks the grid
      return BuiltSmoother{{Sweep{{stage}}}};
    };
  }

  /// Transfers and second operators that are formulas, in the file or on the command line.
  void read_further_formulas(EntryReader& entries, MethodFile& whole) const {
    const auto if_formula = [&](const char* key, const std::string& option, const auto& read) {
      if (!is_operator_formula(option, *definitions_)) return;
      const toml::value<std::string> given(option);
      read(file_.contains(key) && text(*file_.get(key)) == option ? *file_.get(key)
                                                                  : static_cast<const toml::node&>(given));
    };
    for (const TransferRole role : {TransferRole::interpolation, TransferRole::restriction}) {
      const bool interpolates = role == TransferRole::interpolation;
      if_formula(interpolates ? "interpolation" : "restriction",
                 interpolates ? method_.interpolation : method_.restriction, [&](const toml::node& node) {
                   whole.transfers[static_cast<int>(role)] =
                       formula_transfer(role, entries.read_transfer_formula(node), definitions_, place(node));
                 });
    }
    for (const auto& [key, option] : {std::pair("coarse_operator", &method_.coarse_operator),
                                      {"outer_operator", &method_.outer_operator}}) {
      Discretization second{result_.crystal};
      if_formula(key, *option, [&](const toml::node& node) { read_operator(entries, node, second); });
      if (!second.at) continue;
      if (entries.is_complex && !second.crystal.is_complex) make_complex(second);
      second.parameters = result_.parameters;
      whole.operators[*option] = second;
    }
  }

  void read_options(EntryReader& entries) {
    Method& method = method_;
    if (result_.crystal.size() == 1 && !result_.crystal.is_element && !result_.coarse_grids)
      result_.crystal.unknowns[0].name = Unknown{}.name;  // as its scalar stencils call it
    // A smoother from the command line replaces the file's, with its weight.
    const bool own_smoother = method.smoother.empty();
    read_smoother(entries, file_.get("smoother"), method.smoother);
    for (std::string* option : {&method.smoother, &method.post_smoother})
      if (!formulas_.contains(*option) && is_operator_formula(*option, *definitions_) &&
          !is_named_smoother(*option) && !path_exists(*option)) {
        const toml::value<std::string> given(std::exchange(*option, {}));
        read_smoother(entries, &given, *option);
      }
    if (own_smoother) read_smoother(entries, file_.get("post_smoother"), method.post_smoother);
    for (const auto& [key, option] : std::initializer_list<std::pair<const char*, std::string*>>{
             {own_smoother ? "omega" : "", &method.omega},
             {"cycle", &method.cycle},
             {"coarse_degrees", &method.coarse_degrees},
             {"coarsening", &method.coarsening},
             {"coarse_operator", &method.coarse_operator},
             {"outer_operator", &method.outer_operator},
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
  std::map<int, std::pair<std::string, std::string>> coarse_smoothers_;
  std::map<std::string, Smoother> formulas_;
  Discretization result_;
  std::shared_ptr<Definitions> definitions_ = std::make_shared<Definitions>();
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
