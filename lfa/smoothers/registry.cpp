#include "lfa/smoothers/registry.hpp"

#include "lfa/gallery/operators.hpp"
#include "lfa/support/fail.hpp"
#include "lfa/support/text.hpp"

namespace lfa::detail {
namespace {

Sweep on_each_field(const Stencil& stencil, const Level& level) {
  return {stencil_stage(SystemStencil::repeated(stencil, level.op.rows()))};
}

Sweep published(const PublishedStencil& entry, const Level& level) {
  if (entry.dimension != level.op.dimension())
    fail("the smoother {} is {}D, but the operator is {}D", entry.name, entry.dimension,
         level.op.dimension());
  // Follow the operator's sign, so that ω is the same for Δ as for -Δ.
  const int sign = level.op.at({}, 0, 0).at({}).sign() < 0 ? -1 : 1;
  return on_each_field(sign * level.stencil_scale * entry.stencil(), level);
}

/// "(spai:pattern=9)" holds a base with its own parameters; "(1)/(4)" is a stencil.
std::string without_brackets(const std::string& text) {
  return text.size() > 2 && text[0] == '(' && is_letter(text[1]) && text.back() == ')'
             ? text.substr(1, text.size() - 2)
             : text;
}

Smoother text_smoother(const StencilText& text) {
  Smoother smoother;
  smoother.notes = text.notes;
  smoother.parameters = text.names();
  const bool uses_mesh = std::erase_if(smoother.parameters, is_mesh_name) > 0;
  smoother.build = [text, uses_mesh](const Level& level, const Variables& variables) {
    const Stencil stencil = text.evaluate(with_mesh(variables, level.mesh));
    if (stencil.entries().empty()) fail("{}: the smoother is zero", text.origin);
    return BuiltSmoother{{on_each_field(uses_mesh ? stencil : level.stencil_scale * stencil, level)}};
  };
  return smoother;
}

}  // namespace

const std::vector<NamedSmoother>& named_smoothers() {
  static const std::vector<NamedSmoother> smoothers = [] {
    std::vector<NamedSmoother> list;
    for (const PublishedStencil& entry : published_stencils())
      list.push_back({entry.name, "", entry.description, false,
                      [&entry](const SmootherRequest& r) { return published(entry, r.level); }});
    list.push_back({"optimal", "pattern=,objective=smoothing,sweeps=same",
                    "what design finds; also two-grid, distinct", false, nullptr});
    list.push_back(
        {"spai", "pattern=", "least-squares sparse approximate inverse", false, least_squares_inverse});
    list.push_back({"vanka", "", "additive, element-wise Vanka", false, additive_vanka});
    list.push_back({"chebyshev", "degree=2,kind=1,base=jacobi,lower=,upper=,ratio=",
                    "Chebyshev polynomial of kind 1 or 4", false, chebyshev});
    list.push_back({"ilu0", "", "incomplete LU on the operator's pattern", true, incomplete_lu});
    for (NamedSmoother& entry : block_smoothers()) list.push_back(std::move(entry));
    return list;
  }();
  return smoothers;
}

const Stencil& scalar_operator(const SmootherRequest& request) {
  if (!request.level.op.is_scalar())
    fail("the smoother {} needs a constant scalar operator", request.choice.name);
  return request.level.op.scalar();
}

Smoother read_smoother(const std::string& option, const std::string& value, int dimension,
                       const SmootherExtension& extension) {
  if (value.find("base=") != value.rfind("base="))
    fail("{}: a base smoother cannot have a base itself", option);
  const std::vector<std::string> names = names_of(named_smoothers());
  Source source = open_source(option, value, names);
  const NamedSmoother* entry = nullptr;
  if (source.choice) {
    entry = &named_smoothers()[find_name("smoother", source.choice->name, names)];
    source.choice->name = entry->name;
    source.choice->require_keys(entry->parameters);
    if (!entry->parameters.empty())
      source.choice->parameters.merge(parse_choice(":" + entry->parameters).parameters);
  }
  if (extension)
    if (auto smoother = extension(source)) return *smoother;
  if (entry == nullptr)
    return text_smoother(in_dimension(parse_stencil(source.bytes, source.origin), dimension));
  if (!entry->build) fail("the smoother {} needs the optimiser; use it through a Method", entry->name);

  Smoother base;
  if (source.choice->parameters.contains("base"))
    base = read_smoother("base", without_brackets(source.choice->get("base", "")), dimension, extension);
  const bool has_bounds =
      !(source.choice->get("lower", "") + source.choice->get("upper", "") + source.choice->get("ratio", ""))
           .empty();
  Smoother smoother{{}, entry->unit_weight || has_bounds, base.parameters, base.notes, {}};
  smoother.build = [entry, choice = *source.choice, base](const Level& level, const Variables& variables) {
    const std::vector<Sweep> sweeps =
        base.build ? base.build(level, variables).sweeps : std::vector<Sweep>(1);
    if (sweeps.size() != 1) fail("the base of {} must be a single sweep", choice.name);
    BuiltSmoother built;
    built.sweeps.push_back(entry->build({level, choice, sweeps[0], built.interval}));
    return built;
  };
  return smoother;
}

}  // namespace lfa::detail
