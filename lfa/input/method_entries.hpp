#pragma once

#include "lfa/input/formula.hpp"
#include "lfa/input/toml_reader.hpp"
#include "lfa/model/problem.hpp"
#include "lfa/notations/stencil_text.hpp"

/// The operators of a method file: stencils, named operators, formulas, and tables of those.
namespace lfa::detail {

/// Builds an operator on the grid of a level.
using Builder = std::function<Operator(const FormulaScope&, const Grid&)>;
using Definitions = std::map<std::string, Builder>;

/// Builds an operator in the scope of one level, whose own operator is `a`. Definitions are built on first
/// use, so their order in the file is free.
Operator build_in_scope(const Builder& build, const Definitions& definitions, FormulaScope scope,
                        const Grid& grid, const std::optional<Operator>& a);

class EntryReader {
 public:
  /// `fields` are the unknowns as the file names them: a complex one is one.
  EntryReader(const TomlReader& file, Crystal fields, bool snap)
      : file_(file), fields_(std::move(fields)), snap_(snap) {}

  /// An entry, or a table of entries under the keys row.column.
  Builder read_matrix(const toml::node& node);
  /// A formula on all fields.
  Builder read_formula(const toml::node& node) { return read_formula(node, file_.text(node), false); }

  /// The same, which may hold stencils in brackets.
  Builder read_transfer_formula(const toml::node& node);

  /// What the entries have shown so far.
  std::vector<std::string> notes;
  bool uses_mesh = false;
  bool uses_h = false;
  bool is_complex = false;

 private:
  Builder read_entry(const toml::node& node, const Offset& half_shift);
  Builder read_stencil(const toml::node& node, const std::string& written, const Offset& half_shift);
  Builder read_periodic(const toml::table& table, const Offset& half_shift);
  Builder read_named(const toml::node& node);
  Builder read_formula(const toml::node& node, const std::string& written, bool on_one_field);
  Builder read_stencils_in_formula(const toml::node& node, const Offset& half_shift, bool on_one_field);
  void note_names(const std::set<std::string>& names);

  const TomlReader& file_;
  Crystal fields_;
  bool snap_;
};

}  // namespace lfa::detail
