#include "lfa/input/read_problem.hpp"

#include "lfa/core/fail.hpp"
#include "lfa/core/files.hpp"
#include "lfa/core/text.hpp"
#include "lfa/gallery/transfers.hpp"
#include "lfa/input/design_file.hpp"
#include "lfa/input/method_file.hpp"
#include "lfa/input/read_field.hpp"
#include "lfa/input/read_operator.hpp"
#include "lfa/input/read_smoother.hpp"
#include "lfa/input/words.hpp"
#include "lfa/notations/decode.hpp"

namespace lfa::detail {
namespace {

std::string or_default(const std::string& option, const char* value) {
  return option.empty() ? value : option;
}

/// Systems and elements are stored by their name, with the parameters that --set gave them.
void take_named_operator(const DesignFile& file, Method& method) {
  if (!is_named_operator(file.operator_text) || !(is_uniform(file.design.h) || !method.h.empty())) return;
  method.op = file.operator_text;
  const Discretization named = read_discretization("operator", method.op, {});
  for (const auto& [name, value] : file.parameters)
    if (named.defaults.contains(name) && !named.ranges.contains(name) &&
        named.defaults.at(name).to_double() != value)
      method.parameters.try_emplace(name, fmt::format("{}", value));
}

/// If the smoother is a design file for one scalar operator, makes that the method's operator.
void take_operator_from_design(Method& method) {
  const Source source = open_source("--smoother", method.smoother, names_of(named_smoothers()));
  const std::optional<DesignFile> file =
      source.choice ? std::nullopt : read_design_file(source.bytes, source.origin);
  if (!file) return;
  if (method.coarse_degrees.empty()) method.coarse_degrees = file->coarse_degrees;
  if (!file->design.op.is_scalar() || file->design.op.scalar().entries().empty())
    return take_named_operator(*file, method);
  const Stencil& op = file->design.op.scalar();
  const Mesh& h = file->design.h;
  method.as_given = method.as_given || file->as_given;
  // A name keeps the dependence on h, but only if it still gives the stored stencil. Without its mesh sizes,
  // it would stand for another operator.
  if (is_named_operator(file->operator_text) && (is_uniform(h) || !method.h.empty())) {
    const Discretization named = read_discretization("operator", file->operator_text, {});
    if (named.ranges.empty() && named.at(h, named.defaults) == file->design.op)
      method.op = file->operator_text;
  }
  if (method.op.empty())
    method.op = to_string(file->as_given ? op : power(h[0], differential_order(op).value.value_or(0)) * op);
}

/// Refuses the options for another kind of operator, and sets those that a matrix implies.
void settle_operator_options(const Discretization& source, Method& method) {
  if (!source.is_equation && (method.order || method.upwind))
    fail("--order and --upwind are for an operator that is an equation, such as \"-u_xx - u_yy\"");
  if (!source.matrix) {
    if (!(method.shape + method.points + method.coarse_points).empty())
      fail("--shape, --points and --coarse-points are for an --operator that is an assembled matrix");
    return;
  }
  method.as_given = true;
  if (source.matrix->variation && method.coarse_operator.empty()) method.coarse_operator = "galerkin";
  if (source.matrix->transfers != AssembledMatrix::Transfers::own) return;
  method.interpolation = method.restriction = "";
  if (const Offset step = source.coarse_grids({}, {})[0].coarsening; step != unit_box)
    method.coarsening = sizes_text(step, source.crystal.dimension);
}

void read_parameters(const Method& method, Problem& problem) {
  problem.variables = problem.discretization.defaults;
  problem.ranges = problem.discretization.ranges;
  for (const auto& [name, text] : method.parameters) {
    if (is_mesh_name(name))
      fail("--set {}: give mesh sizes with --h, as one number or as one for each axis, such as --h 2,1",
           name);
    problem.ranges.erase(name);
    read_value_or_range(name, text, problem.variables, problem.ranges);
  }
}

void read_cycle(const Method& method, Problem& problem) {
  problem.automatic_coarsening = same_name(method.coarsening, "auto");
  problem.coarsening = read_coarsening(
      problem.automatic_coarsening ? "2" : or_default(method.coarsening, "2"), problem.dimension());
  problem.cycle = static_cast<Cycle>(find_name("cycle", or_default(method.cycle, "V"), {"V", "W", "F"}));
  problem.pre = method.pre.value_or(1);
  problem.post = method.post.value_or(1);
  problem.levels = method.levels.value_or(2);
  require_range("--pre", problem.pre, 0, limits::sweeps);
  require_range("--post", problem.post, 0, limits::sweeps);
  require_range("--levels", problem.levels, 2, 30);
  Labels& labels = problem.labels;
  labels.interpolation = or_default(method.interpolation, "linear");
  problem.interpolation =
      read_transfer(TransferRole::interpolation, labels.interpolation, problem.dimension());
  labels.restriction =
      or_default(method.restriction, problem.interpolation.follows_operator ? "transpose" : "full-weighting");
  problem.restriction = read_transfer(TransferRole::restriction, labels.restriction, problem.dimension());
  if (!method.coarse_operator.empty())
    problem.galerkin =
        !same_name(method.coarse_operator, "rediscretise") &&
        find_name("coarse operator", method.coarse_operator, {"rediscretize", "galerkin"}) == 1;
  problem.stated = {!method.h.empty(), method.pre || method.post, !method.coarsening.empty(),
                    !method.interpolation.empty() || !method.restriction.empty(), method.levels.has_value()};
}

/// Linear elements may also take the named transfers.
void read_coarse_grids(const Method& method, Problem& problem) {
  const Discretization& source = problem.discretization;
  if (!method.coarse_degrees.empty() &&
      (!source.coarse_grids || !source.coarse_grids({}, problem.coarsening)[0].element))
    fail("--coarse-degrees needs elements that have a degree, such as lagrange2d");
  if (problem.stated.transfers && problem.crystal().is_element)
    fail(
        "elements are interpolated by their embedding, or as their method file says; drop --interpolation "
        "and --restriction");
  const bool is_guessed = source.matrix && source.matrix->transfers == AssembledMatrix::Transfers::triangles;
  if (!source.coarse_grids || problem.stated.transfers ||
      (is_guessed && problem.coarsening != Offset{2, 2, 1}))
    return;
  for (const std::string& word :
       method.coarse_degrees.empty() ? std::vector<std::string>{} : split(method.coarse_degrees, ","))
    problem.coarse_degrees.push_back(read_integer("--coarse-degrees", word, 1, 16));
  require_range("the number of --coarse-degrees", static_cast<long>(problem.coarse_degrees.size()), 0, 29);
  problem.coarse_grids = source.coarse_grids(problem.coarse_degrees, problem.coarsening);
  const int grids = 1 + static_cast<int>(problem.coarse_grids[0].element ? problem.coarse_degrees.size()
                                                                         : problem.coarse_grids.size());
  if (!method.levels) problem.levels = std::max(grids, 2);
  problem.labels.interpolation = problem.coarse_grids[0].element ? "embedding" : "of the method file";
  if (source.matrix)
    problem.labels.interpolation = is_guessed ? "linear on the triangles" : "the given matrix";
  problem.stated.transfers = !problem.coarse_grids[0].element;
  problem.labels.restriction = "transpose";
}

Weight read_weight(const std::string& text, const Variables& variables) {
  if (text.empty()) return {};
  if (same_name(text, "opt")) return {Weight::Rule::smoothing};
  if (same_name(text, "opt-two-grid")) return {Weight::Rule::cycle};
  if (is_letter(text[0]) && variables.empty() && !contains(text, "("))
    fail("--omega must be a number, opt or opt-two-grid, not '{}'", excerpt(text));
  read_number("--omega", text, variables);
  return {Weight::Rule::given, [formula = parse_expression(plain_symbols(text))](const Variables& values) {
            return at_place("--omega", [&] { return evaluate(formula, values); });
          }};
}

void read_weight_list(const std::string& text, Problem& problem) {
  if (!problem.smoother || problem.post_smoother)
    fail("a list in --omega needs --smoother, and no --post-smoother");
  DesignedWeights weights;
  for (const std::string& sweep : split(text, ":")) {
    weights.stages.emplace_back();
    for (const std::string& word : split(sweep, ","))
      weights.stages.back().push_back(read_number("--omega", word).to_double());
  }
  if (const int count = static_cast<int>(weights.stages.size());
      count > 1 && count != problem.pre + problem.post)
    fail("--omega lists {} sweeps, but --pre and --post add up to {}", count, problem.pre + problem.post);
  if (problem.smoother->sweep_counts || problem.smoother->distinct_levels > 1 || problem.smoother->transfers)
    fail("this design has its own list of weights; give --omega one number");
  problem.smoother = with_weights(*problem.smoother, weights);
}

void take_designed_transfers(Problem& problem) {
  if (!problem.smoother || !problem.smoother->transfers) return;
  const Stencil& interpolation = problem.smoother->transfers->first;
  if (problem.stated.transfers || !problem.coarse_grids.empty())
    fail("this design brings its own transfers; drop those of the method");
  if (const Rational sum = row_sum(interpolation); sum != volume(problem.coarsening))
    fail("the transfers of this design are for another --coarsening, with {} fine points to a coarse one",
         sum.to_string());
  use_transfers(problem, *problem.smoother->transfers);
}

void read_smoothers(const Method& method, const MethodFile& file, Problem& problem) {
  const auto read = [&](const char* option, const std::string& text,
                        std::string& label) -> std::optional<Smoother> {
    label = text;
    if (text.empty()) return std::nullopt;
    return file.formulas.contains(text)
               ? file.formulas.at(text)
               : read_smoother(option, text, problem.crystal(), problem.reading_notes);
  };
  problem.automatic_smoother = same_name(method.smoother, "auto");
  if (problem.automatic_smoother && !method.post_smoother.empty())
    fail("--smoother auto picks the post-smoother too; drop --post-smoother");
  if (!problem.automatic_smoother)
    problem.smoother = read("--smoother", method.smoother, problem.labels.smoother);
  problem.post_smoother = read("--post-smoother", method.post_smoother, problem.labels.post_smoother);
  problem.labels.omega = method.omega;
  problem.labels.has_formula = !file.formulas.empty();
  if (is_weight_list(method.omega))
    read_weight_list(method.omega, problem);
  else
    problem.omega = read_weight(method.omega, problem.variables);
  take_designed_transfers(problem);
  for (const auto& [grid, words] : file.coarse_smoothers) {
    std::string label;
    problem.coarse_smoothers[grid] = {*read("the smoother of a coarse grid", words.first, label),
                                      read_weight(words.second, problem.variables)};
  }
}

void read_coefficient(const Method& method, Problem& problem) {
  for (const std::string& text : method.coefficient)
    problem.coefficient.push_back(read_field("--coefficient", text, problem.dimension(), problem.variables));
  if (!problem.coefficient.empty() && !problem.discretization.is_diffusion)
    fail("--coefficient needs --operator diffusion{}d", problem.dimension());
}

void require_used(const Method& method, const Problem& problem) {
  const auto has = [](const std::optional<Smoother>& smoother, const std::string& name) {
    return smoother && smoother->parameters.contains(name);
  };
  for (const auto& [name, value] : method.parameters)
    if (!problem.discretization.parameters.contains(name) && !has(problem.smoother, name) &&
        !has(problem.post_smoother, name))
      fail("--set {}: the method has no parameter of this name", excerpt(name));
}

std::vector<std::pair<std::string, std::string>> options_to_repeat(const Method& given,
                                                                   const Problem& problem) {
  std::vector<std::pair<std::string, std::string>> options{{"operator", given.op}, {"method", given.file}};
  if (given.op == "-" && problem.matrix() == nullptr)
    options[0].second = to_string(problem.discretization.at({1, 1, 1}, problem.variables).scalar());
  for (const auto& [name, value] : given.parameters)
    options.emplace_back("set", fmt::format("{}={}", name, value));
  options.insert(options.end(), {{"coarse-operator", given.coarse_operator},
                                 {"coarse-degrees", given.coarse_degrees},
                                 {"interpolation", given.interpolation},
                                 {"restriction", given.restriction},
                                 {"shape", given.shape},
                                 {"points", given.points},
                                 {"coarse-points", given.coarse_points},
                                 {"order", given.order ? std::to_string(*given.order) : ""}});
  std::erase_if(options, [](const auto& option) { return option.second.empty(); });
  if (given.upwind) options.emplace_back("upwind", "");
  if (given.snap) options.emplace_back("snap", "");
  if (given.as_given) options.emplace_back("as-given", "");
  return options;
}

}  // namespace

Transfer read_transfer(TransferRole role, const std::string& value, int dimension) {
  const bool interpolates = role == TransferRole::interpolation;
  const std::string option = interpolates ? "--interpolation" : "--restriction";
  const bool alias =
      same_name(value, "bilinear") || same_name(value, "trilinear") || same_name(value, "multilinear");
  const Source source = open_source(option, alias ? "linear" : value, names_of(named_transfers()));
  if (!source.choice) {
    const Stencil weights = in_dimension(parse_stencil(source.bytes, source.origin), dimension).evaluate({});
    if (weights.entries().empty()) fail("{} is zero", option);
    return stencil_transfer(role, weights);
  }
  const std::size_t index = find_name("transfer", source.choice->name, names_of(named_transfers()));
  source.choice->require_keys("");
  if (static_cast<TransferKind>(index) ==
      (interpolates ? TransferKind::transpose : TransferKind::operator_dependent))
    fail("{} cannot be '{}'", option, named_transfers()[index].name);
  return named_transfer(role, static_cast<TransferKind>(index));
}

Problem read_problem(Method method, Smoothers smoothers) {
  if (method.op.empty() && method.file.empty() && !method.smoother.empty() &&
      !same_name(method.smoother, "auto"))
    take_operator_from_design(method);
  if (method.op.empty() && method.file.empty())
    fail("--operator is missing: give a name such as laplace2d, a stencil or a file");
  const Method given = method;
  const MethodFile file =
      method.file.empty()
          ? MethodFile{read_discretization("--operator", method.op, method)}
          : read_method_file(read_file(method.file), method.file == "-" ? "stdin" : method.file, method);
  settle_operator_options(file.discretization, method);
  Problem problem{file.discretization};
  problem.h = read_mesh(or_default(method.h, "1"), problem.dimension());
  problem.as_given = method.as_given;
  problem.labels = {method.op, method.file};
  problem.reading_notes = problem.discretization.notes;
  read_parameters(method, problem);
  read_coefficient(method, problem);
  read_cycle(method, problem);
  read_coarse_grids(method, problem);
  // A file that spells out the default cycle asks for nothing more than one that does not.
  problem.stated.cycle = !given.cycle.empty() || problem.cycle != Cycle::v;
  require_consistent(problem);
  if (smoothers == Smoothers::read) read_smoothers(method, file, problem);
  require_used(method, problem);
  problem.labels.options = options_to_repeat(given, problem);
  return problem;
}

bool is_weight_list(const std::string& omega) {
  return !contains(omega, "(") && omega.find_first_of(",:") != std::string::npos;
}

}  // namespace lfa::detail
