#include "api/requests.hpp"

#include "lfa/core/fail.hpp"
#include "lfa/core/text.hpp"
#include "lfa/input/read_box.hpp"
#include "lfa/input/read_field.hpp"
#include "lfa/input/read_pattern.hpp"
#include "lfa/input/read_problem.hpp"
#include "lfa/input/read_smoother.hpp"
#include "lfa/input/source.hpp"
#include "lfa/input/words.hpp"

namespace lfa::detail {

namespace {

void require_constant(const Method& method) {
  if (method.coarsest || method.coarsest_sweeps) fail("a design takes the coarsest grid as solved exactly");
  if (!method.coefficient.empty() || !(method.solid + method.fixed + method.sigma).empty())
    fail(
        "a design is made for a constant coefficient, and carries over to others in the solver; drop the "
        "coefficient");
}

/// The solver holds the real and the imaginary part of each field as two fields.
void take_complex_array(Field& field, const Crystal& crystal) {
  const Array& given = *field.array;
  if (!crystal.is_complex) {
    if (given.has_imaginary_parts())
      fail("{} '{}' is complex, but the operator is real", field.option, field.label);
    return;
  }
  Array parts{given.shape, {}, given.bits};
  const std::size_t fields = crystal.size() / 2;
  if (fields == 1) parts.shape.insert(parts.shape.begin(), 1);
  if (parts.shape[0] != fields)
    fail("{} '{}' has {} complex fields on its first axis, but the operator has {}", field.option,
         field.label, parts.shape[0], fields);
  parts.shape[0] *= 2;
  const std::size_t points = given.values.size() / fields;
  for (std::size_t k = 0; k < fields; ++k)
    for (const std::vector<double>* part : {&given.values, &given.imaginary})
      parts.values.insert(parts.values.end(), part->data() + k * points, part->data() + (k + 1) * points);
  field.array = std::make_shared<const Array>(std::move(parts));
}

}  // namespace

AnalysisRequest analysis_request(const Method& method, const AnalysisOptions& options) {
  if (!(method.solid + method.fixed + method.sigma).empty())
    fail("an analysis has no domain; `verify` measures a method with --solid, --fixed or --sigma");
  AnalysisRequest request{read_problem(method), options.norm, options.prove,
                          read_objective(options.objective, true)};
  request.problem.sampling = options.sampling;
  request.spectrum = options.spectrum;
  request.by_depth = options.by_depth;
  request.diagnose = true;
  return request;
}

SweepRequest sweep_request(Method method, const AnalysisOptions& options,
                           const std::vector<std::string>& sweeps) {
  if (options.by_depth) fail("--by-depth and --sweep cannot be combined");
  SweepRequest request;
  for (const std::string& text : sweeps) {
    const auto& [name, values] = request.sweeps.emplace_back(read_sweep(text));
    if (name != "h" && name != "omega") method.parameters[name] = values[0].to_string();
  }
  request.analysis = analysis_request(method, options);
  request.analysis.diagnose = false;
  return request;
}

WeightRequest weight_request(const Method& method, const DesignOptions& options) {
  if (!is_named_smoother(method.smoother))
    fail("design finds the weights of a named smoother; for a stencil, drop --smoother and give --pattern");
  if (!method.post_smoother.empty() || !method.omega.empty())
    fail("design chooses the weights itself; drop --post-smoother and --omega");
  if (!options.pattern.empty() || options.round || options.prove || options.symmetric_cycle)
    fail(
        "--pattern, --round, --prove and --symmetric-cycle are for the design of a stencil; drop them or "
        "--smoother");
  require_constant(method);
  WeightRequest request{read_problem(method),
                        {{.sweeps = options.distinct_sweeps}, read_objective(options.objective, true)}};
  Freedom& free = request.goal.free;
  for (const std::string& word : options.free.empty() ? std::vector<std::string>{} : split(options.free, ","))
    *std::array{
        &free.levels, &free.correction,
        &free.transfers}[find_name("part to free", trim(word), {"levels", "correction", "transfers"})] = true;
  request.problem.sampling = options.sampling;
  return request;
}

DesignRequest design_request(const Method& method, const DesignOptions& options) {
  if (!method.post_smoother.empty() || !method.omega.empty())
    fail("design chooses the smoother and ω itself; drop --post-smoother and --omega");
  if (!options.free.empty())
    fail("--free needs the --smoother whose cycle to design, such as red-black or optimal:pattern=9");
  if (options.round && !(*options.round >= 1e-6 && *options.round <= 10))
    fail("--round takes a loss from 0.0001% to 1000%");
  require_constant(method);
  DesignRequest request{read_problem(method, Purpose::choosing_a_smoother)};
  request.problem.sampling = options.sampling;
  if (!options.pattern.empty()) request.pattern = read_pattern(options.pattern, request.problem.dimension());
  request.goal = {.whole_cycle = read_objective(options.objective, request.problem.crystal().is_element),
                  .distinct_sweeps = options.distinct_sweeps,
                  .symmetric_cycle = options.symmetric_cycle,
                  .rounding_loss = options.round,
                  .prove = options.prove};
  return request;
}

void set_coefficient_box(AnalysisRequest& request, const std::string& n, const std::string& size) {
  if (request.problem.coefficient.empty() && !(n + size).empty())
    fail("in an analysis, --n and --size say where --coefficient is looked at; give the mesh size with --h");
  request.box = read_box("", "", size, request.problem.dimension());
  if (!n.empty()) request.box.intervals = read_intervals("--n", n, request.problem.dimension());
}

SolverRequest solver_request(const Method& method, const SolverOptions& options) {
  return solver_request(read_problem(method, Purpose::solver), options);
}

SolverRequest solver_request(const Problem& problem, const SolverOptions& options) {
  SolverRequest request{problem, {}, options};
  const int dimension = request.problem.dimension();
  if (options.periodic && !options.bc.empty()) fail("give either `periodic` or `bc`");
  request.box = read_box(options.grid, options.periodic ? "periodic" : options.bc, options.size, dimension);
  // Only a design can have brought a mesh size that is not stated.
  if (!request.problem.stated.h && !request.box.lengths && !is_uniform(request.problem.h)) {
    request.box.cell_shape = request.problem.h;
    request.problem.reading_notes.push_back(
        fmt::format("the cells have the shape of those of the design, {}; --size gives them another",
                    mesh_text(request.problem.h, dimension)));
  }
  if (!options.n.empty()) request.box.intervals = read_intervals("--n", options.n, dimension);
  return request;
}

ProbeRequest probe_request(const ProbeOptions& options) {
  constexpr int least_side = 7;
  constexpr int most_unknowns = 1 << 25;
  if (options.shape.empty()) fail("--shape is missing: the unknowns along each axis, x first, as in 127x127");
  const auto dimension = static_cast<int>(split(replace_all(lowercase(options.shape), "×", "x"), "x").size());
  require_range("the number of axes in --shape", dimension, 1, 3);
  ProbeRequest request{
      dimension,     read_sizes("--shape", options.shape, dimension, least_side, most_unknowns),
      options.sweep, options.grid,
      options.bc,    options.method};
  if (1.0 * request.size[0] * request.size[1] * request.size[2] > most_unknowns)
    fail("--shape {} is larger than a probe needs; the limit is {} unknowns", options.shape, most_unknowns);
  if (request.method) request.method->shape.clear();
  return request;
}

ProblemData problem_data(const DataWords& words, const Problem& problem) {
  const auto field = [&](const char* option, const std::string& text) {
    if (text.empty()) return std::optional<Field>();
    Field read = read_field(option, text, problem.dimension(), problem.variables);
    if (!read.array && problem.crystal().is_element)
      fail("{}: for elements, give the nodal values or the assembled load as an array", option);
    if (read.array && !read.array->imaginary.empty()) take_complex_array(read, problem.crystal());
    // One formula for a complex unknown is its real part.
    if (!read.array && read.formulas == 1 && problem.crystal().is_complex && problem.crystal().size() == 2)
      read = read_field(option, text + "; 0", problem.dimension(), problem.variables);
    return std::optional(read);
  };
  ProblemData data{words.example,
                   field("--rhs", words.rhs),
                   field("--boundary", words.boundary),
                   field("--exact", words.exact),
                   {},
                   words.seed,
                   field("--flux", words.flux)};
  if (!words.initial.empty())
    data.random_start = find_name("initial guess", words.initial, {"zero", "random"}) == 1;
  return data;
}

CostModel cost_model(const std::string& text) {
  if (text.empty()) return {};
  const NamedChoice choice = parse_choice(contains(text, "=") && !contains(text, ":") ? "cpu:" + text : text);
  CostModel model =
      find_name("cost model", choice.name, {"cpu", "gpu"}) == 1 ? CostModel::gpu() : CostModel{};
  for (const auto& [key, word] : choice.parameters) {
    const std::size_t part = find_name(
        "cost", key, {"level", "colour", "color", "sequential", "line", "general", "krylov", "launch"});
    const double value = read_number("--cost " + key, word).to_double();
    if (value < 0 || value > 1e9 || (value == 0 && key == "general"))
      fail("--cost {} must lie between 0 and 1e9, and general above 0", key);
    if (part == 0)
      model.level = value;
    else
      *std::array{&model.colour,  &model.colour, &model.sequential, &model.line,
                  &model.general, &model.krylov, &model.launch}[part - 1] = value;
    model.name = text;
  }
  return model;
}

}  // namespace lfa::detail
