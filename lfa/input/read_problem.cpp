#include "lfa/input/read_problem.hpp"

#include "lfa/core/fail.hpp"
#include "lfa/core/text.hpp"
#include "lfa/gallery/operators.hpp"
#include "lfa/gallery/transfers.hpp"
#include "lfa/input/method_file.hpp"
#include "lfa/input/read_field.hpp"
#include "lfa/input/read_operator.hpp"
#include "lfa/input/read_smoother.hpp"
#include "lfa/input/restore.hpp"
#include "lfa/input/second_operator.hpp"
#include "lfa/input/words.hpp"
#include "lfa/notations/decode.hpp"

namespace lfa::detail {
namespace {

std::string or_default(const std::string& option, const char* value) {
  return option.empty() ? value : option;
}

/// --order is that of the equation that is solved. One that only serves the cycle has the lowest.
Discretization own_operator(Method method) {
  if (is_read_as_equation(method.outer_operator)) method.order.reset();
  return read_discretization("--operator", method.op, method);
}

/// Refuses the options for another kind of operator, and sets those that a matrix implies.
void settle_operator_options(const Discretization& source, Method& method) {
  if (!source.is_equation && !is_read_as_equation(method.outer_operator) &&
      (method.order || (method.upwind && !is_read_as_equation(method.coarse_operator))))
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

/// A design's parameters hold for another operator too, if that has them and does not set them itself.
void take_restored_parameters(const Restoration& restored, const Discretization& source, Method& method) {
  for (const auto& [name, value] : restored.parameters)
    if (restored.has_operator || (source.parameters.contains(name) && !contains(method.op, name + "=")))
      method.parameters.try_emplace(name, value);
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

void read_cycle(const Method& method, const MethodFile& file, Problem& problem) {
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
  problem.coarsest = method.coarsest.value_or(0);
  problem.coarsest_sweeps = method.coarsest_sweeps.value_or(0);
  if (method.coarsest) require_range("--coarsest", problem.coarsest, 2, limits::coarsest);
  if (method.coarsest_sweeps)
    require_range("--coarsest-sweeps", problem.coarsest_sweeps, 1, limits::coarsest_sweeps);
  Labels& labels = problem.labels;
  labels.interpolation = or_default(method.interpolation, "linear");
  const auto transfer = [&](TransferRole role, const std::string& text) {
    const std::optional<Transfer>& formula = file.transfers[static_cast<int>(role)];
    return formula ? *formula : read_transfer(role, text, problem.dimension());
  };
  problem.interpolation = transfer(TransferRole::interpolation, labels.interpolation);
  const bool is_transposed = problem.interpolation.follows_operator || problem.interpolation.is_formula;
  labels.restriction = or_default(method.restriction, is_transposed ? "transpose" : "full-weighting");
  problem.restriction = transfer(TransferRole::restriction, labels.restriction);
  problem.stated = {!method.h.empty(), method.pre || method.post, !method.coarsening.empty(),
                    !method.interpolation.empty() || !method.restriction.empty(), method.levels.has_value()};
}

/// These two are restrictions. As interpolations they are transposed and scaled, and do not keep constants.
void note_misleading_interpolation(Problem& problem) {
  const std::string& name = problem.labels.interpolation;
  if (!same_name(name, "injection") && !same_name(name, "half-weighting")) return;
  Level level{problem.crystal()};
  level.coarsening = problem.coarsening;
  problem.reading_notes.push_back(
      fmt::format("as an interpolation, {} is the stencil {} around each coarse point, which does not keep "
                  "constants; `constant` is the lowest order that does",
                  name, to_string(problem.interpolation.on(level, {}).at({}, 0, 0))));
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
    if (!file.formulas.contains(text))
      return read_smoother(option, text, problem.crystal(), problem.reading_notes);
    Smoother formula = file.formulas.at(text);
    formula.is_formula = true;
    return formula;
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

void read_medium(const Method& method, Problem& problem) {
  const auto read = [&](const char* option, const std::string& text) -> std::optional<Field> {
    if (text.empty()) return std::nullopt;
    if (!problem.discretization.is_diffusion)
      fail("{} needs --operator diffusion{}d", option, problem.dimension());
    Field field = read_field(option, text, problem.dimension(), problem.variables);
    if (field.array && field.array->has_imaginary_parts()) fail("{} '{}' is complex", option, field.label);
    return field;
  };
  for (const std::string& text : method.coefficient)
    problem.coefficient.push_back(*read("--coefficient", text.empty() ? " " : text));
  problem.solid = read("--solid", method.solid);
  problem.fixed = read("--fixed", method.fixed);
  problem.sigma = read("--sigma", method.sigma);
  if (problem.coefficient.empty() && (problem.solid || problem.fixed || problem.sigma))
    problem.coefficient.push_back(*read("--coefficient", "1"));
}

void require_used(const Method& method, const Problem& problem) {
  for (const auto& [name, value] : method.parameters)
    if (!has_parameter(problem, name))
      fail("--set {}: the method has no parameter of this name", excerpt(name));
}

/// `given` holds the options before a method file has added to them.
void label_operator(const Method& given, const Method& settled, Problem& problem) {
  Labels& labels = problem.labels;
  const bool has_own_transfers =
      problem.matrix() != nullptr && problem.matrix()->transfers == AssembledMatrix::Transfers::own;
  labels.operator_options = {{"operator", given.op},
                             {"method", given.file},
                             {"shape", given.shape},
                             {"points", given.points},
                             {"interpolation", has_own_transfers ? given.interpolation : ""},
                             {"coarse-points", given.coarse_points},
                             {"order", given.order ? std::to_string(*given.order) : ""}};
  std::erase_if(labels.operator_options, [](const auto& option) { return option.second.empty(); });
  for (const auto& [name, is_on] :
       {std::pair{"upwind", given.upwind}, {"snap", given.snap}, {"as-given", given.as_given}})
    if (is_on) labels.operator_options.emplace_back(name, "");

  const auto keep_text = [&](const char* option, const std::string& value, const auto& table) {
    if (const auto text = text_in_place_of(value, names_of(table))) labels.file_texts[option] = *text;
  };
  if (problem.matrix() == nullptr) keep_text("operator", given.op, named_operators());
  if (!problem.interpolation.is_formula) keep_text("interpolation", settled.interpolation, named_transfers());
  if (!problem.restriction.is_formula) keep_text("restriction", settled.restriction, named_transfers());
  if (settled.smoother == "-") keep_text("smoother", settled.smoother, named_smoothers());
  labels.smoother_is_in_file = given.smoother.empty() && !settled.smoother.empty();
  labels.post_smoother_is_in_file = given.post_smoother.empty() && !settled.post_smoother.empty();
}

void note_other_cycle(const Method& method, Purpose purpose, Problem& problem) {
  if (!problem.smoother || problem.labels.has_formula || is_named_smoother(method.smoother)) return;
  const Source source = open_source("--smoother", method.smoother, {});
  if (const std::optional<DesignFile> file = read_design_file(source.bytes, source.origin))
    if (const auto note = other_cycle_note(*file, problem, purpose == Purpose::analysis))
      problem.reading_notes.push_back(*note);
}

}  // namespace

Transfer read_transfer(TransferRole role, const std::string& value, int dimension) {
  const bool interpolates = role == TransferRole::interpolation;
  const std::string option = interpolates ? "--interpolation" : "--restriction";
  const bool alias =
      same_name(value, "bilinear") || same_name(value, "trilinear") || same_name(value, "multilinear");
  const Source source = open_source(option, alias ? "linear" : value, names_of(named_transfers()));
  if (!source.choice) {
    const StencilText text = in_dimension(parse_stencil(source.bytes, source.origin), dimension);
    Transfer transfer = stencil_transfer(role, [text, option](const Variables& variables) {
      const Stencil weights = text.evaluate(variables);
      if (weights.entries().empty()) fail("{} is zero", option);
      return weights;
    });
    transfer.parameters = text.names();
    return transfer;
  }
  const std::size_t index = find_name("transfer", source.choice->name, names_of(named_transfers()));
  source.choice->require_keys("");
  if (static_cast<TransferKind>(index) ==
      (interpolates ? TransferKind::transpose : TransferKind::operator_dependent))
    fail("{} cannot be '{}'", option, named_transfers()[index].name);
  return named_transfer(role, static_cast<TransferKind>(index));
}

Problem read_problem(Method method, Purpose purpose) {
  const Method asked = method;
  const Restoration restored = restore_from_design(method);
  if (method.op.empty() && method.file.empty())
    fail("--operator is missing: give a name such as laplace2d, a stencil or a file");
  Method given = method;
  if (method.h.empty()) method.h = restored.h;
  if (!method.levels) method.levels = restored.levels;
  const Source text = method.file.empty() ? Source{} : open_method(method.file);
  const MethodFile file = method.file.empty() ? MethodFile{own_operator(method)}
                                              : read_method_file(text.bytes, text.origin, method);
  settle_operator_options(file.discretization, method);
  Problem problem{file.discretization};
  problem.h = read_mesh(or_default(method.h, "1"), problem.dimension());
  problem.as_given = method.as_given;
  problem.labels = {method.op, method.file};
  problem.reading_notes = problem.discretization.notes;
  problem.reading_notes.insert(problem.reading_notes.end(), restored.notes.begin(), restored.notes.end());
  take_restored_parameters(restored, problem.discretization, method);
  read_parameters(method, problem);
  read_medium(method, problem);
  read_second_operators(method, file, problem);
  read_cycle(method, file, problem);
  read_coarse_grids(method, problem);
  note_misleading_interpolation(problem);
  // A file that spells out the default cycle asks for nothing more than one that does not.
  problem.stated.cycle = !given.cycle.empty() || problem.cycle != Cycle::v;
  if (restored.is_whole || restored.has_operator) {
    problem.stated.h = !asked.h.empty();
    problem.stated.levels = asked.levels.has_value();
  }
  require_consistent(problem);
  if (purpose != Purpose::choosing_a_smoother) read_smoothers(method, file, problem);
  require_used(asked, problem);
  if (!restored.is_whole) note_other_cycle(method, purpose, problem);
  if (!method.file.empty()) problem.labels.file_texts["method"] = decode_text(text.bytes) + "\n";
  // A method file that a design holds is called by that design's name.
  if (restored.has_operator && !method.file.empty()) {
    problem.labels.file = restored.is_whole ? asked.file : asked.smoother;
    if (restored.is_whole) given.file = asked.file;
  }
  label_operator(given, method, problem);
  return problem;
}

bool is_weight_list(const std::string& omega) {
  return !contains(omega, "(") && omega.find_first_of(",:") != std::string::npos;
}

}  // namespace lfa::detail
