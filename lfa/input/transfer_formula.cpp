#include "lfa/input/transfer_formula.hpp"

#include <algorithm>

#include "lfa/model/operator_node.hpp"

namespace lfa::detail {
namespace {

/// As a formula writes it.
std::string formula_name(const NamedTransfer& transfer) { return replace_all(transfer.name, "-", "_"); }

/// The named transfers, and in a restriction the level's interpolation as P. The file's own names win.
Definitions with_transfers(Definitions definitions, TransferRole role, const Level& fine) {
  const bool interpolates = role == TransferRole::interpolation;
  for (std::size_t i = 0; i < named_transfers().size(); ++i)
    if (const auto kind = static_cast<TransferKind>(i);
        kind != (interpolates ? TransferKind::transpose : TransferKind::operator_dependent))
      definitions.try_emplace(formula_name(named_transfers()[i]),
                              [&fine, role, kind](const FormulaScope&, const Grid& grid) {
                                return stencil_operator(named_transfer(role, kind).on(fine, {}), grid);
                              });
  if (!interpolates)
    definitions.try_emplace("P", [&fine](const FormulaScope&, const Grid& grid) {
      return stencil_operator(fine.interpolation, grid);
    });
  return definitions;
}

}  // namespace

bool is_operator_formula(const std::string& text, const Definitions& definitions) {
  if (definitions.contains(trim(text))) return true;
  if (text.find_first_of("(*+^ ") == std::string::npos) return false;
  std::string words = text;
  std::ranges::replace_if(
      words, [](char c) { return !is_letter(c) && !is_digit(c) && c != '_' && c != '.'; }, ' ');
  return std::ranges::any_of(split(words, " "), [&](const std::string& word) {
    const std::string name = word.substr(0, word.find('.'));
    return std::ranges::count(word, '.') != 1 &&  // as in the name of a file
           (name == "A" || name == "P" || definitions.contains(name) ||
            std::ranges::count(named_transfers(), name, formula_name) > 0);
  });
}

Transfer formula_transfer(TransferRole role, Builder build, std::shared_ptr<const Definitions> definitions,
                          const std::string& place) {
  const auto on = [role, place, build = std::move(build), definitions = std::move(definitions)](
                      const Level& fine, const Variables& variables) {
    const FormulaScope scope{with_mesh(variables, fine.mesh),
                             {},
                             fine.crystal.is_complex,
                             role == TransferRole::interpolation,
                             true};
    Definitions known = with_transfers(*definitions, role, fine);
    std::erase_if(known, [&](const auto& entry) { return variables.contains(entry.first); });
    const SystemStencil stencil = explicit_stencil(
        build_in_scope(build, known, scope, fine.grid(), stencil_operator(fine.op, fine.grid())),
        place + ": a transfer");
    if (stencil.rows() != fine.op.rows()) fail("{}: a transfer acts on all fields", place);
    if (std::ranges::all_of(stencil.blocks(), [](const Stencil& block) { return block.entries().empty(); }))
      fail("{}: the transfer is zero", place);
    return stencil;
  };
  return {.on = on, .is_formula = true};
}

}  // namespace lfa::detail
