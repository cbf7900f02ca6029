#include "tasks/in_terms_of.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <numbers>

#include "lfa/core/fail.hpp"
#include "lfa/core/text.hpp"
#include "lfa/notations/expression.hpp"
#include "optimize/check/surd.hpp"
#include "optimize/proof/closed_form.hpp"

namespace lfa::detail {
namespace {

/// Near a smooth minimum over the weights, the factor is known far better than they are.
constexpr double factor_accuracy = 1e-9;
constexpr double weight_accuracy = 1e-6;

struct Window {
  double low;
  double high;
  int depth = 0;
  std::optional<Formula> factor;

  /// As u runs from 0 to 1. Formulas change most often near 0, so the places crowd there.
  double place(double u) const {
    constexpr double wide = 8;
    if (low > 0 && high > wide * low) return low * std::pow(high / low, u);
    return low + (high - low) * (low == 0 ? u * u : u);
  }
};

/// Where two formulas meet. They may only touch, so |f² - g²| is minimised, in exact arithmetic.
std::optional<Surd> meeting_point(const Formula& f, const Formula& g, const Window& window) {
  constexpr int steps = 400;
  constexpr int digits = 40;
  const auto gap = [&](const Rational& x) {
    const auto square = [&](const Formula& h) {
      return power(h.ratio_at(x).value_or(&h == &f ? 1000 : 0), h.is_root ? 1 : 2);
    };
    return magnitude(square(f) - square(g));
  };
  const auto place = [&](int step) { return Rational::from_double(window.place(1.0 * step / steps)); };
  int best = 1;
  for (int step = 2; step < steps; ++step)
    if (gap(place(step)) < gap(place(best))) best = step;
  Rational low = place(best - 1);
  Rational high = place(best + 1);
  while (high - low > power(10, -digits - 10)) {
    const Rational middle = (low + high) / 2;
    const Rational beside = middle + (high - low) / 1024;
    if (gap(middle) < gap(beside))
      high = beside;
    else
      low = middle;
    const Rational rounding = (high - low) / 4096;
    low = simplest_near(low - rounding, rounding);
    high = simplest_near(high + rounding, rounding);
  }
  if (gap(low) > power(10, -digits)) return std::nullopt;
  if (magnitude(low) < power(10, -digits)) return Surd();
  return closed_form(low, digits, 2).value.value_or(simplest_near(low, power(10, -15) * magnitude(low)));
}

class PieceFinder {
 public:
  explicit PieceFinder(const std::function<SmootherAt(const Rational&)>& smoother_at)
      : smoother_at_(smoother_at) {}

  /// Halves the range until one formula fits each part, and joins equal neighbours.
  std::vector<Window> windows(const Window& whole) {
    constexpr int deepest = 7;
    int budget = 60;
    std::deque open{whole};
    std::vector<Window> done;
    for (; !open.empty(); open.pop_front()) {
      Window window = open.front();
      if (--budget >= 0) window.factor = factor_on(window, done);
      if (window.factor || window.depth == deepest || budget < 0) {
        done.push_back(window);
        continue;
      }
      const double width = window.place(0.5) - window.low;
      const double middle =
          simplest_near(Rational::from_double(window.place(0.5)), Rational::from_double(width / 50))
              .to_double();
      open.push_back({window.low, middle, window.depth + 1});
      open.push_back({middle, window.high, window.depth + 1});
    }
    std::ranges::sort(done, {}, &Window::low);
    std::vector<Window> joined;
    for (const Window& window : done)
      if (!joined.empty() && joined.back().factor == window.factor)
        joined.back().high = window.high;
      else
        joined.push_back(window);
    return joined;
  }

  /// Tests the factor on the whole piece, and fits the rest there.
  void complete(FormulaPiece& piece) {
    const Window window{value_of(piece.from), value_of(piece.to)};
    if (piece.factor && !sampled(window, factor_accuracy, &SmootherAt::factor).agrees_with(*piece.factor))
      piece.factor.reset();
    piece.omega = fit_formula(sampled(window, weight_accuracy, &SmootherAt::omega));
    piece.theorem = theorem_on(piece, window);
    piece.stencil = fitted_stencil(window, weight_accuracy, &SmootherAt::stencil).value_or(FormulaStencil{});
  }

  int dimension() const { return known_.begin()->second.stencil.dimension(); }

 private:
  /// At Chebyshev's points, and at one more very near each end.
  Sampled sampled(const Window& window, double accuracy,
                  const std::function<double(const SmootherAt&)>& value_of) {
    constexpr int count = 14;
    Sampled samples{.accuracy = accuracy};
    for (int i = 0; i < count; ++i) {
      const double u =
          (1 - std::cos(std::numbers::pi * std::clamp(1.0 * i, 0.3, count - 1.3) / (count - 1))) / 2;
      const double x = window.place(u);
      const double room = std::min(x - window.low, window.high - x);
      const Rational place = simplest_near(Rational::from_double(x), Rational::from_double(room / 100));
      if (!known_.contains(place)) known_.emplace(place, smoother_at_(place));
      samples.places.push_back(place.to_double());
      samples.values.push_back(value_of(known_.at(place)));
    }
    return samples;
  }

  /// Empty unless each entry has a formula.
  std::optional<FormulaStencil> fitted_stencil(
      const Window& window, double accuracy,
      const std::function<const Stencil&(const SmootherAt&)>& stencil_of) {
    FormulaStencil stencil;
    for (const auto& known : known_)
      for (const auto& entry : stencil_of(known.second).entries()) stencil[entry.first];
    for (auto& entry : stencil) {
      const auto fitted = fit_formula(sampled(window, accuracy, [&](const SmootherAt& one) {
        return stencil_of(one).at(entry.first).to_double();
      }));
      if (!fitted) return std::nullopt;
      entry.second = *fitted;
    }
    return stencil;
  }

  /// Formulas that give a stencil exactly, at every value that was tried in the window.
  std::optional<FormulaStencil> family_on(const Window& window, Stencil Claim::*part) {
    constexpr double accuracy = 1e-12;
    const auto stencil_of = [part](const SmootherAt& one) -> const Stencil& { return *one.claim.*part; };
    std::optional<FormulaStencil> family = fitted_stencil(window, accuracy, stencil_of);
    if (!family) return std::nullopt;
    for (const auto& [place, one] : known_)
      for (const auto& [offset, formula] : *family)
        if (window.low < place.to_double() && place.to_double() < window.high &&
            formula.ratio_at(place) != stencil_of(one).at(offset))
          return std::nullopt;
    return family;
  }

  std::optional<FamilyTheorem> theorem_on(const FormulaPiece& piece, const Window& window) {
    if (!piece.factor || !piece.omega || !piece.from.is_rational() || !piece.to.is_rational() ||
        !std::ranges::all_of(known_, [](const auto& known) { return known.second.claim.has_value(); }))
      return std::nullopt;
    const Claim& any = *known_.begin()->second.claim;
    const std::optional<FormulaStencil> op = family_on(window, &Claim::op);
    const std::optional<FormulaStencil> smoother = family_on(window, &Claim::family);
    if (!op || !smoother || std::ranges::max(any.coarsening) != 2) return std::nullopt;
    const FamilyTheorem theorem{any.op.dimension(),
                                any.coarsening,
                                piece.from.rational_part(),
                                piece.to.rational_part(),
                                *op,
                                *smoother,
                                *piece.omega,
                                *piece.factor};
    try {
      check_family(theorem);
      return theorem;
    } catch (const Refuted&) {
      return std::nullopt;
    } catch (const Work::Exhausted&) {
      return std::nullopt;
    }
  }

  std::optional<Formula> factor_on(const Window& window, const std::vector<Window>& others) {
    const Sampled samples = sampled(window, factor_accuracy, &SmootherAt::factor);
    for (const Window& other : others)
      if (other.factor && samples.agrees_with(*other.factor)) return other.factor;
    return fit_formula(samples);
  }

  const std::function<SmootherAt(const Rational&)>& smoother_at_;
  std::map<Rational, SmootherAt> known_;
};

/// A part without a formula goes if it only holds the point where its neighbours meet.
std::vector<FormulaPiece> pieces_of(const std::vector<Window>& windows, const ParameterRange& range) {
  constexpr int narrow = 5;  // halvings
  std::vector<FormulaPiece> pieces;
  Surd from = range.low;
  for (std::size_t i = 0; i < windows.size(); ++i) {
    const Window& own = windows[i];
    const std::size_t next =
        i + 2 < windows.size() && !windows[i + 1].factor && windows[i + 1].depth >= narrow ? i + 2 : i + 1;
    std::optional<Surd> to;
    if (next < windows.size() && own.factor && windows[next].factor && own.factor != windows[next].factor)
      to = meeting_point(*own.factor, *windows[next].factor, {own.place(0.9), windows[next].place(0.1)});
    if (to) i = next - 1;
    if (!to) to = i + 1 == windows.size() ? range.high : intended_value(own.high);
    pieces.push_back({std::exchange(from, *to), *to, own.factor});
  }
  return pieces;
}

void require_one_operator(const Problem& problem) {
  if (!problem.ranges.empty() || !problem.coefficient.empty() || problem.matrix() != nullptr ||
      problem.sampling.samples != 0)
    fail("formulas take no matrix, no --coefficient, no --samples and no other parameter with a range");
  if (problem.lacks_transfers() || !has_smoothing_factor(problem))
    fail("this method has no smoothing factor");
}

}  // namespace

SmootherAt analysed_smoother(const Problem& problem) {
  require_one_operator(problem);
  const TunedMethod method = tune(problem, 2);
  const Level& fine = method.hierarchy.levels[0];
  SmootherAt result{smoothing_peak(fine, {}).value, method.omega};
  if (method.stencil && !problem.post_smoother)
    result.claim = {fine.op.scalar(), fine.coarsening, *method.stencil, false};
  return result;
}

SmootherAt designed_smoother(DesignRequest request) {
  require_one_operator(request.problem);
  if (request.goal.whole_cycle || request.goal.distinct_sweeps || request.goal.rounding_loss)
    fail(
        "formulas are for one stencil of least smoothing factor; drop --objective, --distinct-sweeps and "
        "--round");
  request.goal.prove = false;
  const DesignResult result = design_method(request);
  const SystemStencil& best = result.stencils.sweeps[0];
  return {result.smoothing.value, 1,
          best.rows() == 1 && best.period() == unit_box ? best.scalar() : Stencil(best.dimension())};
}

ParameterRange read_parameter_range(const std::string& text) {
  const std::size_t equals = text.find('=');
  const std::size_t dots = text.find("..");
  if (equals == 0 || equals == std::string::npos || dots == std::string::npos || dots < equals)
    fail("--in-terms-of takes NAME=LOW..HIGH, such as eps=0..4, not '{}'", excerpt(text));
  const ParameterRange range{text.substr(0, equals),
                             read_number("--in-terms-of", text.substr(equals + 1, dots - equals - 1)),
                             read_number("--in-terms-of", text.substr(dots + 2))};
  const Rational size = std::max(magnitude(range.low), magnitude(range.high));
  if (range.high - range.low <= power(10, -6) * size || size > power(10, 15) || size < power(10, -15))
    fail(
        "--in-terms-of needs LOW below HIGH by a millionth of their size or more, and a size from 1e-15 to "
        "1e15");
  return range;
}

InTermsOf in_terms_of(const ParameterRange& range,
                      const std::function<SmootherAt(const Rational&)>& smoother_at) {
  PieceFinder finder(smoother_at);
  InTermsOf result{
      .name = range.name,
      .pieces = pieces_of(finder.windows({range.low.to_double(), range.high.to_double()}), range)};
  result.dimension = finder.dimension();
  for (FormulaPiece& piece : result.pieces) {
    finder.complete(piece);
    if (!piece.factor || !piece.omega)
      result.notes.push_back(fmt::format(
          "for {} from {} to {}, no short ratio of polynomials, nor its root, fits {}", range.name,
          to_string(piece.from), to_string(piece.to), piece.factor ? "ω" : "the smoothing factor"));
  }
  return result;
}

}  // namespace lfa::detail
