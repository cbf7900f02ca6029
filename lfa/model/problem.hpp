#pragma once

#include "lfa/core/limits.hpp"
#include "lfa/core/sampling.hpp"
#include "lfa/model/assembled_matrix.hpp"
#include "lfa/model/field.hpp"
#include "lfa/model/smoother.hpp"

namespace lfa::detail {

struct Range {
  Rational low;
  Rational high;
};

using ElementBuilder = std::function<std::shared_ptr<const ElementMatrix>(const Mesh&, const Variables&)>;

/// A coarse grid that may have other unknowns than the one above it. R is Pᵀ over the volume of the
/// coarsening, and the operator is Galerkin.
struct CoarseGrid {
  Crystal crystal;
  Offset coarsening = unit_box;
  std::function<SystemStencil()> interpolation;
  /// If set, it gives the Galerkin operator without the product.
  ElementBuilder element;
};

/// An operator as a function of the mesh and of its parameters.
struct Discretization {
  Crystal crystal;
  std::function<SystemStencil(const Mesh&, const Variables&)> at;
  bool uses_mesh = true;  // if not, `at` scales plain numbers by h^-p where their order p is known
  bool per_axis = true;   // it can tell hx from hy
  std::set<std::string> parameters;
  Variables defaults;
  std::map<std::string, Range> ranges;
  std::vector<std::string> notes;
  /// It is -∇·(k ∇u) + σ u, where k is 1 unless the variables kx, ky, kz or a coefficient say otherwise.
  bool is_diffusion = false;

  ElementBuilder element;
  /// Of elements: the grids below the finest, for these coarse degrees and this coarsening of the mesh. If
  /// the last keeps its unknowns, it repeats.
  std::function<std::vector<CoarseGrid>(const std::vector<int>& degrees, const Offset& coarsening)>
      coarse_grids;
  /// If set, `at` gives the rows that this matrix repeats, or where none do, their mean.
  std::shared_ptr<const AssembledMatrix> matrix;
  bool is_equation = false;  // the user has not seen its stencil
};

/// For an operator that is in its real form already: doubles the unknowns of all its grids, and the
/// transfers.
void make_complex(Discretization& discretization);

/// For Discretization::at: plain numbers, which a scalar operator of known order p scales by h^-p.
std::function<SystemStencil(const Mesh&, const Variables&)> constant_operator(const SystemStencil& numbers);

/// An operator beside the problem's own, on the same kind of grid.
struct SecondOperator {
  std::string label;
  Discretization source;
  /// The parameters whose values are the problem's.
  std::set<std::string> shared;

  SystemStencil at(const Mesh& mesh, const Variables& variables) const;
};

/// The interpolation or the restriction of a level. A restriction may use the level's interpolation.
struct Transfer {
  std::function<SystemStencil(const Level& fine, const Variables&)> on;
  bool cell_centred = false;
  bool follows_operator = false;
  std::set<std::string> parameters;
  bool is_formula = false;  // of a method file
};

struct Weight {
  enum class Rule {
    usual,  // by the smoother: 1, or as for `smoothing`
    given,
    smoothing,  // the least smoothing factor
    cycle       // the least convergence factor
  };

  Rule rule = Rule::usual;
  std::function<Rational(const Variables&)> value;  // if given
};

/// Options with their values; a switch has an empty one.
using OptionWords = std::vector<std::pair<std::string, std::string>>;

/// The words for the parts of a problem, from which results and commands are written.
struct Labels {
  std::string op;
  std::string file;
  std::string smoother;
  std::string post_smoother;
  std::string omega;
  std::string interpolation;
  std::string restriction;
  bool has_formula = false;  // a smoother's label is a formula of a method file
  /// The method file gave these, so a command that names the file leaves them out.
  bool smoother_is_in_file = false;
  bool post_smoother_is_in_file = false;
  bool omega_is_automatic = false;  // --smoother auto chose it
  /// --operator or --method, and the options that say how to read it.
  OptionWords operator_options;
  /// By option: the text of the file or pipe that it names. A matrix has none.
  std::map<std::string, std::string> file_texts;

  /// For a smoother that takes the place of the given one.
  void set_smoother(const std::string& name) {
    smoother = name;
    has_formula = smoother_is_in_file = post_smoother_is_in_file = false;
  }
};

/// A method as the input layer has read it. What remains is to choose ω and designed stencils.
struct Problem {
  Discretization discretization;
  Mesh h{1, 1, 1};
  /// The operator's numbers are the finest matrix itself.
  bool as_given = false;
  Variables variables;
  /// Parameters given as ranges: a robust design covers them, and an analysis tunes them.
  std::map<std::string, Range> ranges;

  std::optional<Smoother> smoother;
  std::optional<Smoother> post_smoother;
  Weight omega;
  int pre = 1;
  int post = 1;

  Offset coarsening = unit_box;
  /// By default, the operator is rediscretised where that is defined.
  std::optional<bool> galerkin;
  /// If set, it is rediscretised in place of the operator.
  std::optional<SecondOperator> coarse_operator;
  /// If set, it is the operator of the equations, and the cycle only serves them.
  std::optional<SecondOperator> outer_operator;
  Transfer interpolation;
  Transfer restriction;
  int levels = 2;
  Cycle cycle = Cycle::v;
  /// The frequencies on which factors are taken, and on which `opt-two-grid` and free parameters are tuned.
  Sampling sampling;

  /// Which of the settings above are the user's, and not defaults that a command may replace.
  struct {
    bool h = false;
    bool sweeps = false;
    bool coarsening = false;
    bool transfers = false;
    bool levels = false;
    bool cycle = false;
  } stated;
  Labels labels;
  std::vector<std::string> reading_notes;

  /// If there are any, they take the place of the transfers and the coarsening.
  std::vector<CoarseGrid> coarse_grids;
  std::vector<int> coarse_degrees;
  /// By the number of a coarse grid, from 1: its own smoother and ω, which hold for the grids below it too.
  std::map<int, std::pair<Smoother, Weight>> coarse_smoothers;

  /// The k of a diffusion operator: none, one, or one for each axis.
  std::vector<Field> coefficient;
  /// Its domain. With any of these, there is a coefficient too.
  std::optional<Field> solid;
  std::optional<Field> fixed;
  std::optional<Field> sigma;
  /// If not 0: the most intervals a side of the last grid, and the sweeps there in place of the exact solve.
  int coarsest = 0;
  int coarsest_sweeps = 0;
  /// What is left to the solver to choose. Nothing else takes such a problem.
  bool automatic_smoother = false;
  bool automatic_coarsening = false;
  /// Of the solver's finest grid, if its coarse grids round N up; their cells are then a little smaller.
  Offset rounded_intervals{};

  const Crystal& crystal() const { return discretization.crystal; }
  int dimension() const { return crystal().dimension; }
  /// Null unless the operator is an assembled matrix.
  const AssembledMatrix* matrix() const { return discretization.matrix.get(); }
  /// Null unless that matrix's rows do not repeat.
  const Variation* variation() const {
    return matrix() != nullptr && matrix()->variation ? &*matrix()->variation : nullptr;
  }
  /// The unknowns are an element's, and nothing says how to interpolate them.
  bool lacks_transfers() const { return crystal().is_element && coarse_grids.empty(); }
};

/// True if the coarse or the outer operator takes this parameter's value from the problem.
bool second_operator_shares(const Problem& problem, const std::string& name);
/// True if an operator, a smoother or a transfer has a parameter of this name.
bool has_parameter(const Problem& problem, const std::string& name);

/// The variables, with h, hx, hy and hz added.
Variables with_mesh(Variables variables, const Mesh& mesh);
bool is_mesh_name(const std::string& name);
inline bool is_uniform(const Mesh& h) { return h[0] == h[1] && h[0] == h[2]; }
/// "1/64", or "12,1,7".
std::string mesh_text(const Mesh& h, int dimension);

SystemStencil finest_operator(const Problem& problem);
/// That of the equations: the outer operator, if there is one.
SystemStencil solved_operator(const Problem& problem);
/// The finest operator, for work that needs one constant stencil. Fails, naming `purpose`, on anything else.
Stencil scalar_operator(const Problem& problem, const std::string& purpose);

/// True if the coarse operator is R A P. Fails if it is to be rediscretised, and cannot be.
bool is_galerkin(const Problem& problem);
/// As --coarse-operator takes it.
std::string coarse_operator_name(const Problem& problem);

/// The notes from reading, and those on the operator's scale and on the coarse operator.
std::vector<std::string> notes_on(const Problem& problem);
/// Fails on settings that contradict each other.
void require_consistent(const Problem& problem);

/// From grid `level` to the next.
Offset coarsening_at(const Problem& problem, int level);
/// The problem's coarsening, or 1 on each axis if all of its first `levels` grids have one mesh.
Offset coarsening_in_effect(const Problem& problem, int levels);
/// Why a problem that lacks transfers has no cycle, and what to give.
std::string missing_transfers_text();
/// False for elements, and for smoothers with a coarse problem.
bool has_smoothing_factor(const Problem& problem);

/// Operators and transfers of `count` levels, with no smoothers yet.
Hierarchy build_levels(const Problem& problem, int count);

/// With this smoother at its usual ω, before and after the correction and on every grid.
Problem with_sole_smoother(Problem problem, std::optional<Smoother> smoother);
/// With its smoother left to the solver.
Problem with_automatic_smoother(const Problem& problem);

/// With the coarsening that `auto` starts from in its place, which can be analysed.
Problem with_fixed_coarsening(Problem problem);
/// True if a smoother is a formula of a method file.
bool has_formula(const Problem& problem);
/// The problem, with the smoother `optimal` if it has none.
Problem or_optimal_smoother(Problem problem);

}  // namespace lfa::detail
