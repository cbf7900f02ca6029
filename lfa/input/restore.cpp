#include "lfa/input/restore.hpp"

#include "lfa/core/fail.hpp"
#include "lfa/core/files.hpp"
#include "lfa/core/text.hpp"
#include "lfa/input/read_problem.hpp"
#include "lfa/input/read_smoother.hpp"

namespace lfa::detail {
namespace {

bool has_stored_numbers(const DesignFile& file) {
  return !file.weights || !file.design.op.scalar().entries().empty();
}

/// The problem, if these words can still be read, and give the operator that is stored.
std::optional<Problem> confirmed(const DesignFile& file, Method words) {
  if (file.is_of_a_matrix || words.op == "-" || words.file == "-") return std::nullopt;
  try {
    if (!words.file.empty() && read_design_file(open_method(words.file).bytes, words.file))
      return std::nullopt;
    const Problem problem = read_problem(std::move(words), Purpose::choosing_a_smoother);
    if (problem.matrix() == nullptr &&
        (!has_stored_numbers(file) || finest_operator(problem) == file.design.op))
      return problem;
  } catch (const InputError&) {  // the stored numbers stand in
  }
  return std::nullopt;
}

/// The stored numbers as an operator. They no longer depend on parameters, nor on h but by its order.
Method stored_numbers(const DesignFile& file) {
  const SystemStencil& op = file.design.op;
  if (op.is_scalar()) {
    const std::optional<int> order = differential_order(op.scalar()).value;
    if (file.described.as_given || !order)
      return {.op = to_string(op.scalar()), .as_given = file.described.as_given};
    return {.op = to_string(power(file.design.h[0], *order) * op.scalar()),
            .h = file.design.h[0].to_string()};
  }
  std::string text = fmt::format("format_version = 1\ndimension = {}\nfields = [\"{}\"]\n[operator]\n",
                                 op.dimension(), join(file.fields, "\", \""));
  for (const SystemStencil::Place& place : op.places())
    text += fmt::format("\"{}\".\"{}\" = \"{}\"\n", file.fields[place.row], file.fields[place.column],
                        to_string(op.at(place)));
  return {.file = text, .as_given = true};
}

/// Migrates a file of a release up to 0.2.0, which describes its method but has no options. Empty if its
/// operator cannot be had again.
std::optional<Method> options_from_description(const DesignFile& file, std::vector<std::string>& notes) {
  const Method& described = file.described;
  Method method{.op = described.op,
                .h = described.h,
                .parameters = described.parameters,
                .file = described.file,
                .as_given = described.as_given,
                .coarse_degrees = described.coarse_degrees};
  std::optional<Problem> problem = confirmed(file, method);
  if (!problem) {
    if (!has_stored_numbers(file) || file.is_of_elements) return std::nullopt;
    problem = read_problem(method = stored_numbers(file), Purpose::choosing_a_smoother);
    if (is_galerkin(*problem) && described.coarse_operator == "rediscretize")
      notes.emplace_back(
          "this design is from an earlier release, and holds only the numbers of its finest operator; for "
          "the "
          "coarse operators that it was made with, give the operator again");
  }
  std::tie(method.pre, method.post, method.levels) =
      std::tie(described.pre, described.post, described.levels);
  if (described.cycle != "V") method.cycle = described.cycle;
  if (described.coarsening != sizes_text(problem->coarsening, problem->dimension()))
    method.coarsening = described.coarsening;
  if (described.coarse_operator == "galerkin" && !is_galerkin(*problem)) method.coarse_operator = "galerkin";
  if (problem->coarse_grids.empty() && (described.interpolation != problem->labels.interpolation ||
                                        described.restriction != problem->labels.restriction))
    std::tie(method.interpolation, method.restriction) =
        std::tie(described.interpolation, described.restriction);
  return method;
}

void take_operator(const Method& stored, Method& method) {
  std::tie(method.op, method.file) = std::tie(stored.op, stored.file);
  method.as_given = method.as_given || stored.as_given;
  method.snap = method.snap || stored.snap;
  method.upwind = method.upwind || stored.upwind;
  if (!method.order) method.order = stored.order;
  if (method.coarse_degrees.empty()) method.coarse_degrees = stored.coarse_degrees;
}

void take_cycle(const Method& stored, Method& method) {
  for (const auto option : {&Method::coarsening, &Method::coarse_operator, &Method::outer_operator,
                            &Method::cycle, &Method::coarse_degrees})
    if ((method.*option).empty()) method.*option = stored.*option;
  for (const auto option : {&Method::pre, &Method::post})
    if (!(method.*option)) method.*option = stored.*option;
  // A restriction may have been chosen for its interpolation.
  if (method.interpolation.empty() && method.restriction.empty()) method.restriction = stored.restriction;
  if (method.interpolation.empty()) method.interpolation = stored.interpolation;
}

}  // namespace

Restoration restore_from_design(Method& method) {
  Restoration result{.is_whole = !method.file.empty()};
  if (!result.is_whole &&
      (!method.op.empty() || method.smoother.empty() || same_name(method.smoother, "auto")))
    return {};
  const Source source = result.is_whole
                            ? open_method(method.file)
                            : open_source("--smoother", method.smoother, names_of(named_smoothers()));
  const std::optional<DesignFile> file =
      source.choice ? std::nullopt : read_design_file(source.bytes, source.origin);
  if (!file) return {};
  const std::optional<Method> stored =
      file->options ? file->options
                    : at_place(source.origin, [&] { return options_from_description(*file, result.notes); });
  if (!stored || (stored->op.empty() && stored->file.empty() && method.op.empty()))
    fail(
        "{0}: this design does not hold its operator; give that with --operator or --method, beside "
        "--smoother {0}",
        source.origin);
  if (result.is_whole) {
    if (method.smoother.empty()) method.smoother = method.file;
    method.file.clear();
    take_cycle(*stored, method);
    result.levels = stored->levels;
  }
  result.has_operator = method.op.empty();
  if (result.has_operator) take_operator(*stored, method);
  if (result.has_operator && file->is_of_a_mean_row)
    result.notes.emplace_back(
        "this design holds the mean row of a matrix whose rows vary; give that matrix as --operator for its "
        "worst "
        "row, or to solve with it");
  result.h = stored->h;
  result.parameters = stored->parameters;
  return result;
}

std::optional<std::string> other_cycle_note(const DesignFile& file, const Problem& problem, bool with_depth) {
  const Method& made = file.described;
  std::vector<std::string> differences;
  const auto compare = [&](const char* part, const std::string& then, const std::string& now) {
    if (!then.empty() && !same_name(then, now))
      differences.push_back(fmt::format("{} {}", part, excerpt(then)));
  };
  const bool has_own_counts = problem.smoother->sweep_counts && !problem.stated.sweeps;
  if (!has_own_counts)
    compare("the sweeps", fmt::format("({},{})", *made.pre, *made.post),
            fmt::format("({},{})", problem.pre, problem.post));
  const std::string same_mesh = sizes_text(unit_box, problem.dimension());
  if (made.coarsening != same_mesh)
    compare("the coarsening", made.coarsening, sizes_text(problem.coarsening, problem.dimension()));
  if (!problem.lacks_transfers())
    compare("the coarse operator", made.coarse_operator, coarse_operator_name(problem));
  compare("the outer operator", made.outer_operator,
          problem.outer_operator ? problem.outer_operator->label : "");
  if (problem.coarse_grids.empty() && !problem.smoother->transfers) {
    compare("the interpolation", made.interpolation, problem.labels.interpolation);
    compare("the restriction", made.restriction, problem.labels.restriction);
  }
  if (made.levels > 2) compare("the cycle", made.cycle, {"VWF"[static_cast<int>(problem.cycle)]});
  if (with_depth && made.levels && made.levels != problem.levels)
    differences.push_back(fmt::format("{} grids", *made.levels));
  if (differences.empty()) return std::nullopt;
  return fmt::format(
      "this smoother was designed for another cycle, with {}; give its file as --method, in place of "
      "--smoother, "
      "to take that cycle too",
      join(differences, ", "));
}

}  // namespace lfa::detail
