#include "lfa/input/read_smoother.hpp"

#include "lfa/core/text.hpp"
#include "lfa/input/design_file.hpp"
#include "lfa/input/read_pattern.hpp"
#include "lfa/input/words.hpp"
#include "lfa/smoothers/bddc.hpp"
#include "lfa/smoothers/chebyshev.hpp"
#include "lfa/smoothers/hiptmair.hpp"
#include "lfa/smoothers/incomplete_lu.hpp"
#include "lfa/smoothers/published.hpp"
#include "lfa/smoothers/relaxation.hpp"
#include "lfa/smoothers/schwarz.hpp"
#include "lfa/smoothers/spai.hpp"
#include "lfa/smoothers/vanka.hpp"

namespace lfa::detail {

/// The parameters of a named smoother, with their defaults filled in.
class SmootherWords {
 public:
  SmootherWords(NamedChoice choice, const Crystal& crystal, std::vector<std::string>& notes)
      : choice_(std::move(choice)), crystal_(crystal), notes_(notes) {}

  std::string text(const char* key) const { return choice_.get(key, ""); }
  int integer(const char* key, int least, int most) const {
    return read_integer(name(key), text(key), least, most);
  }
  std::size_t one_of(const char* key, const std::vector<std::string>& names) const {
    return find_name(name(key), text(key), names);
  }
  Offset sizes(const char* key, int most) const {
    return read_sizes(name(key), text(key), crystal_.dimension, 1, most);
  }

  std::optional<double> number(const char* key, double least) const {
    if (text(key).empty()) return std::nullopt;
    const double value = read_number(name(key), text(key)).to_double();
    if (value < least) fail("{} must be at least {}, not {}", name(key), least, value);
    return value;
  }

  /// The block that is a whole line along the axis.
  Offset line() const {
    Offset block = unit_box;
    block[read_axis(text("axis"), crystal_.dimension)] = 0;
    return block;
  }

  /// The block that is a whole plane across the axis.
  Offset plane() const { return plus(minus(unit_box, line()), on_axes(crystal_.dimension, 0, 1)); }
  /// From "-x+y". The axes that it leaves out follow, upwards.
  AxisOrder order() const {
    AxisOrder order;
    const std::string words = lowercase(text("order"));
    auto* unnamed = order.axes.begin();
    for (std::size_t i = 0; i < words.size(); ++i) {
      const int sign = words[i] == '-' ? -1 : 1;
      if (words[i] == '-' || words[i] == '+') ++i;
      auto* const axis = std::find(unnamed, order.axes.begin() + crystal_.dimension, words[i] - 'x');
      if (axis == order.axes.begin() + crystal_.dimension)
        fail("{} names each axis of the problem at most once, with its sign, as in -x+y; not '{}'",
             name("order"), excerpt(words));
      order.signs[*axis] = sign;
      std::rotate(unnamed++, axis, axis + 1);
    }
    return order;
  }
  std::optional<Stencil> pattern(const char* key = "pattern") const {
    return text(key).empty() ? std::nullopt : std::optional(read_pattern(text(key), crystal_.dimension));
  }

  /// "(spai:pattern=9)" holds a base with its own parameters; "(1)/(4)" is a stencil.
  Smoother base() const {
    const std::string words = text("base");
    const bool bracketed = words.size() > 2 && words[0] == '(' && is_letter(words[1]) && words.back() == ')';
    return read_smoother("base", bracketed ? words.substr(1, words.size() - 2) : words, crystal_, notes_);
  }

 private:
  std::string name(const char* key) const { return fmt::format("{} of {}", key, choice_.name); }

  NamedChoice choice_;
  const Crystal& crystal_;
  std::vector<std::string>& notes_;
};

namespace {

using Words = const SmootherWords&;
using Pattern = Relaxation::Pattern;

bool is_reversed(Words words) {
  return !words.text("reverse").empty() && words.one_of("reverse", {"false", "true"}) == 1;
}

Visit direction(Words words) { return is_reversed(words) ? Visit::backward : Visit::forward; }

/// Only Jacobi needs damping.
Smoother relaxation(Words words, Pattern pattern, const Offset& block, bool collective) {
  return smoother_of(Relaxation{pattern, block, collective, is_reversed(words), words.order()},
                     pattern != Pattern::jacobi);
}

auto points(Pattern pattern, bool collective = false) {
  return [=](Words words) { return relaxation(words, pattern, unit_box, collective); };
}

auto lines(Pattern pattern) {
  return [=](Words words) { return relaxation(words, pattern, words.line(), true); };
}

auto planes(Pattern pattern) {
  return [=](Words words) { return relaxation(words, pattern, words.plane(), true); };
}

auto boxes(Pattern pattern) {
  return [=](Words words) { return relaxation(words, pattern, words.sizes("size", 8), true); };
}

Smoother schwarz(Words w) {
  Schwarz parameters{Schwarz::Patch::block};
  if (contains(w.text("patch"), "["))
    parameters.cells = support(*w.pattern("patch"));
  else if (!w.text("patch").empty() && is_digit(w.text("patch")[0]))
    parameters.cells = points_of(w.sizes("patch", 16));
  else
    parameters.patch = static_cast<Schwarz::Patch>(w.one_of("patch", {"cell", "star", "vanka", "coupled"}));
  parameters.stride = w.sizes("stride", 16);
  parameters.order = static_cast<Schwarz::Order>(
      std::min<std::size_t>(w.one_of("order", {"additive", "multiplicative", "colored", "coloured"}), 2));
  const bool is_additive = parameters.order == Schwarz::Order::additive;
  parameters.natural_weights =
      w.text("weights").empty() ? is_additive : w.one_of("weights", {"natural", "none"}) == 0;
  if (parameters.natural_weights && !is_additive) fail("schwarz takes weights only with order=additive");
  parameters.diagonal = w.one_of("local", {"full", "diagonal"}) == 1;
  return smoother_of(parameters, !is_additive);
}

Smoother bddc(Words w) {
  Smoother smoother =
      smoother_of(Bddc{w.integer("elements", 1, 16), w.one_of("kind", {"dirichlet", "lumped"}) == 1});
  smoother.is_two_level = true;
  return smoother;
}

Smoother hiptmair(Words w) {
  const bool jacobi = w.one_of("kind", {"jacobi", "gs"}) == 0;
  return smoother_of(
      Hiptmair{jacobi ? Visit::simultaneous : Visit::forward, w.number("edges", 0).value_or(jacobi ? 0.4 : 1),
               w.number("vertices", 0).value_or(jacobi ? 0.8 : 1)},
      true);
}

std::vector<NamedSmoother> smoothers_with_rules() {
  return {
      {"optimal", "pattern=,objective=smoothing,sweeps=same", "what design finds; also two-grid, distinct",
       [](Words w) {
         return designed_smoother(OptimalStencil{w.pattern(), read_objective(w.text("objective"), false),
                                                 w.one_of("sweeps", {"same", "distinct"}) == 1});
       }},
      {"spai", "pattern=", "least-squares sparse approximate inverse",
       [](Words w) { return smoother_of(Spai{w.pattern()}); }},
      {"vanka", "", "additive, element-wise Vanka", [](Words) { return smoother_of(ElementVanka{}); }},
      {"chebyshev", "degree=2,kind=1,base=jacobi,lower=,upper=,ratio=,roots=real",
       "Chebyshev polynomial of kind 1 or 4; roots=complex for a flow",
       [](Words w) {
         return chebyshev_smoother({w.integer("degree", 1, 16), w.one_of("kind", {"1", "4"}) == 0, w.base(),
                                    w.number("lower", 0), w.number("upper", 1e-60), w.number("ratio", 1),
                                    w.one_of("roots", {"real", "complex"}) == 1});
       }},
      {"ilu0", "", "incomplete LU on the operator's pattern",
       [](Words) { return smoother_of(IncompleteLu{}, true); }},
      {"jacobi", "", "weighted Jacobi", points(Pattern::jacobi)},
      {"gs", "order=", "lexicographic Gauss-Seidel, or in an order such as -x+y; SOR with ω",
       points(Pattern::forward)},
      {"backward-gs", "", "Gauss-Seidel in the reverse order", points(Pattern::backward)},
      {"symmetric-gs", "order=", "a forward and a backward sweep", points(Pattern::symmetric)},
      {"hybrid-gs", "size=4,l1=false,reverse=false",
       "Gauss-Seidel inside blocks, and Jacobi between them; l1=true or truncated",
       [](Words w) {
         return smoother_of(
             HybridStage{w.sizes("size", 64), direction(w),
                         static_cast<HybridStage::L1>(w.one_of("l1", {"false", "true", "truncated"}))},
             true);
       }},
      {"kaczmarz", "reverse=false", "Gauss-Seidel on A A^T, which never diverges",
       [](Words w) { return smoother_of(KaczmarzStage{direction(w)}, true); }},
      {"red-black", "", "even points at once, then odd ones", points(Pattern::red_black)},
      {"black-red", "", "odd points at once, then even ones", points(Pattern::black_red)},
      {"multicolor", "reverse=false", "Gauss-Seidel with radius + 1 colours on each axis",
       points(Pattern::multicolor)},
      {"line-jacobi", "axis=x", "all lines along the axis at once", lines(Pattern::jacobi)},
      {"line-gs", "axis=x,reverse=false,order=", "lines along the axis in lexicographic order",
       lines(Pattern::forward)},
      {"zebra", "axis=x,reverse=false", "even lines along the axis, then odd ones",
       lines(Pattern::red_black)},
      {"alternating-zebra", "reverse=false", "zebra along x, then y, then z",
       points(Pattern::alternating, true)},
      {"plane-gs", "axis=x,reverse=false", "planes across the axis in turn, each solved exactly",
       planes(Pattern::forward)},
      {"plane-zebra", "axis=x,reverse=false", "even planes across the axis, then odd ones",
       planes(Pattern::red_black)},
      {"block-jacobi", "size=2", "all blocks at once; size=2x2", boxes(Pattern::jacobi)},
      {"red-black-block", "size=2,reverse=false", "even blocks, then odd ones; size=2x2",
       boxes(Pattern::red_black)},
      {"collective-jacobi", "", "Jacobi on all fields of a point together", points(Pattern::jacobi, true)},
      {"collective-gs", "reverse=false,order=", "Gauss-Seidel on all fields of a point together",
       points(Pattern::forward, true)},
      {"collective-red-black", "reverse=false", "red-black on all fields of a point together",
       points(Pattern::red_black, true)},
      {"schwarz", "patch=cell,stride=1,order=additive,weights=,local=full",
       "overlapping patches: 3x3, a mask, cell, star, vanka or coupled", schwarz, true},
      {"bddc", "kind=dirichlet,elements=4", "BDDC with primal corners; also lumped", bddc, true},
      {"hiptmair", "kind=jacobi,edges=,vertices=", "relaxation on edges and then on potentials; also gs",
       hiptmair, true}};
}

Smoother stencil_smoother(const StencilText& text) {
  Smoother smoother;
  smoother.parameters = text.names();
  const bool uses_mesh = std::erase_if(smoother.parameters, is_mesh_name) > 0;
  smoother.build = [text, uses_mesh](const SmootherContext& context) {
    const Level& level = context.level;
    const Stencil stencil = text.evaluate(with_mesh(context.variables, level.mesh));
    if (stencil.entries().empty()) fail("{}: the smoother is zero", text.origin);
    return BuiltSmoother{{{stencil_stage(
        SystemStencil::repeated(uses_mesh ? stencil : level.stencil_scale * stencil, level.op.rows()))}}};
  };
  return smoother;
}

}  // namespace

const std::vector<NamedSmoother>& named_smoothers() {
  static const std::vector<NamedSmoother> smoothers = [] {
    std::vector<NamedSmoother> list;
    for (const PublishedStencil& entry : published_stencils())
      list.push_back({entry.name, "", entry.description, [&entry](Words) { return smoother_of(entry); }});
    for (NamedSmoother& entry : smoothers_with_rules()) list.push_back(std::move(entry));
    return list;
  }();
  return smoothers;
}

bool is_named_smoother(const std::string& text) {
  return std::any_of(named_smoothers().begin(), named_smoothers().end(), [&](const NamedSmoother& entry) {
    return same_name(entry.name, text.substr(0, text.find(':')));
  });
}

Smoother read_smoother(const std::string& option, const std::string& value, const Crystal& crystal,
                       std::vector<std::string>& notes) {
  if (value.find("base=") != value.rfind("base="))
    fail("{}: a base smoother cannot have a base itself", option);
  const std::vector<std::string> names = names_of(named_smoothers());
  Source source = open_source(option, value, names);
  if (source.choice) {
    const NamedSmoother& entry = named_smoothers()[find_name("smoother", source.choice->name, names)];
    source.choice->name = entry.name;
    source.choice->require_keys(entry.parameters);
    if (!entry.parameters.empty())
      source.choice->parameters.merge(parse_choice(":" + entry.parameters).parameters);
    return entry.read({*source.choice, crystal, notes});
  }
  if (const std::optional<DesignFile> file = read_design_file(source.bytes, source.origin)) {
    const SystemStencil& op = file->design.op;
    const bool fits_any = file->weights && file->weights->members.empty() && !file->weights->transfers;
    if (!fits_any && (op.dimension() != crystal.dimension || op.rows() != crystal.size()))
      fail("{}: this design is {}D with {} field(s), but the operator is {}D with {}", source.origin,
           op.dimension(), op.rows(), crystal.dimension, crystal.size());
    if (!file->weights) return designed_smoother(file->design);
    if (!is_named_smoother(file->smoother_text)) fail("{}: its smoother has no name", source.origin);
    Smoother smoother =
        with_weights(read_smoother(source.origin, file->smoother_text, crystal, notes), *file->weights);
    if (file->weights->stages.size() > 1)
      smoother.sweep_counts = {file->design.goal.pre, file->design.goal.post};
    return smoother;
  }
  const StencilText text = in_dimension(parse_stencil(source.bytes, source.origin), crystal.dimension);
  notes.insert(notes.end(), text.notes.begin(), text.notes.end());
  return stencil_smoother(text);
}

}  // namespace lfa::detail
